"""Ties a DuckDB connection to the kernels that its query runs, so that an interrupt or Ctrl-C ends just those.

DuckDB tells a UDF neither who called it nor that the query was interrupted. So each connection has a random token in
a variable, which the macros pass to every UDF, and `interrupt` is extended to stop the calls that carry it.
"""

import secrets
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache

import duckdb
from duckdb import DuckDBPyConnection

from coincide_extension._base import handover, stopping
from coincide_extension._udfs.ctrl_c import Listener
from coincide_sql import _TOKEN_VARIABLE


@dataclass
class _Attached:
    token: int
    thread: threading.Thread  # that is taken to run its queries
    query: object | None = None  # while `running`
    was_stopped: bool = False


_ATTACHED: weakref.WeakKeyDictionary[DuckDBPyConnection, _Attached] = weakref.WeakKeyDictionary()


def attach(con: DuckDBPyConnection) -> None:
    """Give a connection its token, if it has none. From then on its `interrupt` reaches kernels too."""
    if con not in _ATTACHED:
        _extend_interrupt()
        con.execute(f"SET VARIABLE {_TOKEN_VARIABLE} = {(token := secrets.randbits(62))}::BIGINT")
        _ATTACHED[con] = _Attached(token, threading.current_thread())
        weakref.finalize(con, handover.drop, token).atexit = False


def release(con: DuckDBPyConnection) -> None:
    """Stop the kernels of a connection's query, and free what they left for each other."""
    if attached := _ATTACHED.get(con):
        end(attached.token)


def end(token: int) -> None:
    stopping.stop(token)
    handover.drop(token)


@contextmanager
def running(con: DuckDBPyConnection) -> Iterator[None]:
    """A query of this thread, that leaves nothing behind. An interrupt or Ctrl-C ends it in KeyboardInterrupt."""
    attach(con)
    own = _ATTACHED[con]
    before = own.thread, own.query
    with CTRL_C.deferring(con.interrupt):
        try:
            own.thread, own.query, own.was_stopped = threading.current_thread(), object(), False
            yield
        except (duckdb.Error, OSError):  # Arrow's readers raise OSError
            if own.was_stopped:
                raise KeyboardInterrupt from None
            raise
        finally:
            own.thread, own.query = before
            release(con)


@cache
def _extend_interrupt() -> None:
    native = DuckDBPyConnection.interrupt

    def interrupt(self: DuckDBPyConnection) -> None:
        if attached := _ATTACHED.get(self):
            attached.was_stopped = True
        native(self)
        release(self)

    interrupt.__doc__ = native.__doc__
    DuckDBPyConnection.interrupt = interrupt  # type: ignore[method-assign]


def _stop_main_thread() -> None:
    cons = [con for reference in _ATTACHED.keyrefs() if (con := reference())]
    queries = {con: _ATTACHED[con].query for con in cons if _ATTACHED[con].thread is threading.main_thread()}
    for con in queries:
        release(con)
    for con, query in queries.items():
        while query and _ATTACHED[con].query is query:  # again and again, since a kernel may be about to start
            with suppress(duckdb.Error):
                con.interrupt()
            time.sleep(0.05)


CTRL_C = Listener(_stop_main_thread)
