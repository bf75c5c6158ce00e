"""DuckDB as an engine, on a database of our own.

An engine names the steps that lead from a user's data to an analysis. A view is only text, which each query that
names it gets as a CTE; an Arrow table is registered for the length of a query. So a connection is left as it was.
"""

from __future__ import annotations

import os
import re
import threading
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._base.errors import translated
from coincide._base.sql import identifier, literal, temporary_name
from coincide._engines.connection import provide, rows, workspace
from coincide_extension._base.version import IS_DUCKDB_1
from coincide_extension._udfs import running

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

_OUR_NAME = re.compile(r"_coin_[0-9a-f]{12}")
_BUSY: set[DuckDBPyConnection] = set()


def interrupt() -> None:
    """Stop every query that an engine is running."""
    for con in list(_BUSY):
        con.interrupt()


class DuckDB:
    """Each thread has a cursor of its own. Stored tables go when the engine does."""

    def __init__(self) -> None:
        self._views: dict[str, str] = {}
        self._arrows: dict[str, pa.Table] = {}
        self._stored: list[str] = []
        self._labels: dict[tuple[str, str], str] = {}
        self._thread = threading.local()
        weakref.finalize(self, _drop, self._stored, os.getpid()).atexit = False

    def columns(self, query: str) -> dict[str, str]:
        return {name: kind for name, kind, *_ in self.statement("DESCRIBE", query)}

    def run(self, query: str) -> DuckDBPyRelation:
        """Run a query now, so that bad data raises here and each later look at the result is free."""
        self._provide(None)  # the user may go on from the result with any function
        with self._ready(query) as (con, sql):
            return con.from_arrow(con.sql(sql).to_arrow_table()) if IS_DUCKDB_1 else con.sql(sql).materialize()

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        return self.statement("", query)

    def fetch(self, query: str) -> pd.DataFrame:
        with self._ready(query) as (con, sql):
            return con.sql(sql).df()

    def arrow(self, query: str) -> pa.Table:
        with self._ready(query) as (con, sql):
            return con.sql(sql).to_arrow_table()

    def statement(self, before: str, query: str = "", after: str = "") -> list[tuple[Any, ...]]:
        """Run a statement that holds a query, such as COPY."""
        with self._ready(query) as (con, sql):
            return rows(con, f"{before} {sql}\n{after}")

    def view(self, query: str) -> str:
        """A name for a query."""
        self._views[name := temporary_name()] = query
        return name

    def register(self, table: pa.Table) -> str:
        """A name for an Arrow table."""
        self._arrows[name := temporary_name()] = table
        return name

    def keep(self, query: str) -> str:
        """A name for the rows that a query gives now. They spill to disk when memory is short."""
        self.statement(f"CREATE TABLE {(name := temporary_name())} AS", query)
        self._stored.append(name)
        return name

    def read(self, query: str) -> str:
        """As `keep`, for a query that reads only files, and that may fail."""
        return self.keep(query)

    def labels(self, table: str, column: str) -> str:
        """A name for a column's distinct values, as `label`. Those of a stored table are found once."""
        query = f"SELECT DISTINCT {identifier(column)} AS label FROM query_table({literal(table)})"
        if table not in self._stored and table not in self._arrows:
            return self.view(query)
        if (table, column) not in self._labels:
            self._labels[table, column] = self.keep(query)
        return self._labels[table, column]

    def store(self, batches: Iterable[pa.Table]) -> str:
        """As `keep`, from one or more batches, holding one at a time."""
        name = ""
        for batch in batches:
            part = self.register(batch)
            if name:
                self.statement(f"INSERT INTO {name}", f"FROM {part}")
            else:
                name = self.keep(f"FROM {part}")
            del self._arrows[part]
        return name

    def _provide(self, sql: str | None) -> None:
        provide(sql)

    @contextmanager
    def _connection(self, query: str) -> Iterator[DuckDBPyConnection]:
        if not hasattr(self._thread, "cursor"):
            self._thread.cursor = workspace()
        yield self._thread.cursor

    @contextmanager
    def _ready(self, query: str) -> Iterator[tuple[DuckDBPyConnection, str]]:
        """A connection that has the Arrow tables which a query reads, and the query with its views."""
        names = self._named_by(query)
        views = ", ".join(f"{n} AS NOT MATERIALIZED ({self._views[n]}\n)" for n in names if n in self._views)
        sql = re.sub(r"\A\s*(WITH\b)?", lambda own: f"WITH {views}{',' * bool(own[1])} ", query) if views else query
        arrows = [name for name in names if name in self._arrows]
        self._provide(sql)
        with self._connection(query) as con, translated(sql), running(con):
            _BUSY.add(con)
            try:
                for name in arrows:
                    con.register(name, self._arrows[name])
                yield con, sql
            finally:
                _BUSY.discard(con)
                for name in arrows:
                    with suppress(duckdb.Error):  # an aborted transaction takes them along
                        con.unregister(name)

    def _named_by(self, query: str) -> list[str]:
        """The names that a query needs, each after those that it needs."""
        names = dict.fromkeys(_OUR_NAME.findall(query))
        return list(dict.fromkeys(n for name in names for n in (*self._named_by(self._views.get(name, "")), name)))


def _drop(tables: list[str], process: int) -> None:
    if tables and process == os.getpid():
        with suppress(duckdb.Error), workspace() as cursor:
            cursor.execute("".join(f"DROP TABLE {name};" for name in tables))
