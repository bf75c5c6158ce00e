"""DuckDB as an engine, on a user's connection. Nothing stays on it, and its transaction is spared."""

from __future__ import annotations

import mmap
import re
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._base.errors import CoincideError, translated, unknown
from coincide._base.sql import identifier
from coincide._engines.connection import ensure_loaded, in_transaction, provide, rows, workspace
from coincide._engines.local import DuckDB

if TYPE_CHECKING:
    import pyarrow as pa

_LOCKS: WeakKeyDictionary[DuckDBPyConnection, threading.RLock] = WeakKeyDictionary()


class Borrowed(DuckDB):
    """Threads take turns on the connection."""

    def __init__(self, con: DuckDBPyConnection) -> None:
        super().__init__()
        ensure_loaded(con)
        self._con, self._owner = con, threading.get_ident()
        self._lock = _LOCKS.setdefault(con, threading.RLock())
        self._stand_ins: dict[str, str] = {}  # for each of the user's tables, a query of its columns without rows

    def table(self, name: str) -> str:
        """A name for one of the user's tables or views, which is read anew by each query."""
        with self._lock:
            known = rows(self._con, "SELECT table_catalog, table_schema, table_name FROM information_schema.tables")
            parts = _parts(name, known)
            query = f"FROM {'.'.join(map(identifier, parts))}"
            described = rows(self._con, f"DESCRIBE {query}")
        columns = ", ".join(f"NULL::{kind} AS {identifier(column)}" for column, kind, *_ in described)
        self._stand_ins[view := self.view(query)] = f"SELECT {columns} LIMIT 0"
        return view

    def run(self, query: str) -> DuckDBPyRelation:
        if threading.get_ident() == self._owner:
            return super().run(query)
        with self._lock:  # the thread will fetch while others query
            return self._con.cursor().from_arrow(self.arrow(query))

    def keep(self, query: str) -> str:
        with self._ready(query) as (con, sql):
            return self.store(batches_of(con.sql(sql)))

    def read(self, query: str) -> str:
        """On a connection of ours, where a failure aborts no transaction."""
        provide(query)
        with workspace() as cursor, translated(query):
            return self.store(batches_of(cursor.sql(query)))

    def store(self, batches: Iterable[pa.Table]) -> str:
        """In a temporary file that is mapped into memory, and that goes with its last reader."""
        import pyarrow as pa

        first = next(batches := iter(batches))
        with tempfile.TemporaryFile(prefix="coincide-") as file:
            with pa.ipc.new_stream(file, first.schema) as writer:
                for batch in chain([first], batches):
                    writer.write_table(batch)
            file.flush()
            mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return self.register(pa.ipc.open_stream(pa.py_buffer(mapped)).read_all())

    def _provide(self, sql: str | None) -> None:
        """Their connection has every function already."""

    @contextmanager
    def _connection(self, query: str) -> Iterator[DuckDBPyConnection]:
        with self._lock:
            ensure_loaded(self._con)
            if not query or not in_transaction(self._con):
                yield self._con
                return
            self._rehearse(query)
            try:
                yield self._con
            except CoincideError as error:
                raise CoincideError(
                    f"{error}\nDuckDB aborts an open transaction at an error, and a commit then discards it. "
                    "Roll back, and repeat its changes.",
                    sql=error.sql,
                ) from error

    def _rehearse(self, query: str) -> None:
        """Bind a query elsewhere first, so that a wrong option cannot abort the user's transaction."""
        stage = DuckDB()
        stage._views, stage._arrows = self._views | self._stand_ins, self._arrows
        try:
            stage.columns(query)
        except CoincideError as error:
            if not isinstance(error.__cause__, duckdb.CatalogException):  # a condition may name what only they have
                raise


def batches_of(relation: DuckDBPyRelation) -> Iterator[pa.Table]:
    """A relation's rows in parts, of which there is at least one."""
    import pyarrow as pa

    reader = relation.to_arrow_reader(250_000)
    yield reader.schema.empty_table()
    yield from (pa.Table.from_batches([batch]) for batch in reader)


def _parts(name: str, known: list[tuple[str, str, str]]) -> list[str]:
    """A table's name, split at its dots unless a table is called just so."""
    split = [
        part[1:-1].replace('""', '"') if part[0] == '"' else part for part in re.findall(r'"(?:[^"]|"")+"|[^.]+', name)
    ]
    for parts in ([name], split):
        wanted = [part.lower() for part in parts]
        for catalog, schema, table in ([part.lower() for part in row] for row in known):
            if wanted in ([table], [schema, table], [catalog, table], [catalog, schema, table]):
                return parts
    raise unknown("file or table", name, sorted({table for *_, table in known}))
