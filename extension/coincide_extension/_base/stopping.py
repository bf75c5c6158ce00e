"""Lets a long kernel be stopped on any thread. DuckDB itself looks for an interrupt only between two calls of a UDF.

Each call runs under the token of the connection that made it, and has a flag of its own. So a stop ends the calls of
one query, and the next query starts afresh. Python code looks at the flag with `check`; for compiled code, see
`long_kernel`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field


@dataclass(eq=False)
class Call:
    token: int | None
    flag: bytearray = field(default_factory=lambda: bytearray(1))


_CALLS: set[Call] = set()
_NO_CALL = Call(None)
_CURRENT = ContextVar("call", default=_NO_CALL)


@contextmanager
def call(token: int | None) -> Iterator[None]:
    """Work on this thread that `stop(token)` ends with KeyboardInterrupt."""
    before = _CURRENT.set(own := Call(token))
    try:
        _CALLS.add(own)
        yield
        check()
    finally:
        _CALLS.discard(own)
        _CURRENT.reset(before)


def current() -> Call:
    return _CURRENT.get()


def stop(token: int) -> None:
    for running in list(_CALLS):
        if running.token == token:
            running.flag[0] = 1


def check() -> None:
    if current().flag[0]:
        raise KeyboardInterrupt
