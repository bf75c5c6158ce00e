"""Runs one client's queries on its own cursors, and stops them when asked."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from coincide._base.sql import identifier, literal
from coincide._bi.server import rows
from coincide._bi.server.database import Database
from coincide._bi.server.errors import Refusal
from coincide._bi.server.kinds import Column, column
from coincide._bi.server.parameters import without_offset
from coincide._bi.server.rewrite import for_duckdb
from coincide._bi.server.settings import Settings

_BATCH_CELLS = 1 << 18


@dataclass
class Result:
    """A query whose rows are still to be sent. It has its cursor to itself until it is closed."""

    cursor: DuckDBPyConnection | None
    columns: list[Column]
    reader: pa.RecordBatchReader
    left: pa.RecordBatch | None = None


def _open(cursor: DuckDBPyConnection, sql: str, values: list[Any]) -> Result:
    # With parameters, only a relation streams in DuckDB 2, and only `execute` in 1.5.
    modern = hasattr(duckdb.DuckDBPyRelation, "materialize")
    source = cursor.sql(sql, params=values) if modern else cursor.execute(sql, values)
    columns = [column(name, str(kind)) for name, kind, *_ in source.description]
    reader: pa.RecordBatchReader = source.to_arrow_reader(max(2048, _BATCH_CELLS // max(len(columns), 4)))
    first = next(reader, None)
    return Result(cursor, columns, reader, first)


class Queries:
    def __init__(self, database: Database, settings: Settings, seconds: float) -> None:
        self._database, self._settings, self._seconds = database, settings, seconds
        self._idle: list[DuckDBPyConnection] = []
        self._applied: dict[DuckDBPyConnection, str] = {}
        self._formatter = database.formatter.cursor()
        self._lock = threading.Lock()
        self._running: DuckDBPyConnection | None = None
        self._reason: Refusal | None = None
        self._began: float | None = None

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Work that `stop` and the time limit may end."""
        with self._lock:
            self._began, self._reason = time.monotonic(), None
        try:
            yield
        except (duckdb.Error, OSError, pa.ArrowException) as error:
            raise self._reason or error from None
        finally:
            with self._lock:
                self._began = self._running = None

    def stop(self, reason: Refusal) -> None:
        """End the running query, if there is one. For other threads."""
        with self._lock:
            if self._began is not None:
                self._reason = self._reason or reason
                if self._running:
                    self._running.interrupt()

    def watch(self) -> float:
        """Enforce the time limit, and return by how many seconds it is overrun. For other threads."""
        limit = min(self._seconds, self._settings.timeout)
        with self._lock:
            overrun = 0 if self._began is None else time.monotonic() - self._began - limit
            if overrun > 0 and not self._reason:
                self._reason = Refusal("57014", f"The query ran past the time limit of {limit:g} s.")
            if self._reason and self._running:  # again, since DuckDB forgets an interrupt that comes between calls
                self._running.interrupt()
        return overrun

    def describe(self, sql: str, values: list[Any]) -> list[Column]:
        if sql[:7].lower() == "explain":
            return [column("explain_key", "VARCHAR"), column("explain_value", "VARCHAR")]
        cursor = self._take()
        try:
            found = cursor.execute(f"DESCRIBE {self._checked(cursor, sql)}", values).fetchall()
            return [column(name, kind) for name, kind, *_ in found]
        finally:
            self._release(cursor)

    def start(self, sql: str, values: list[Any]) -> Result:
        cursor = self._take()
        try:
            sql = self._checked(cursor, sql)
            try:
                return _open(cursor, sql, values)
            except (duckdb.Error, OSError, pa.ArrowException) as error:
                dates = list(map(without_offset, values))
                if "Conversion Error" not in str(error) or dates == values:
                    raise
                return _open(cursor, sql, dates)
        except BaseException:
            self._release(cursor)
            raise

    def fetch(self, result: Result, binary: list[bool], limit: float) -> Iterator[tuple[int, bytes]]:
        """Up to `limit` rows, as counts and DataRow messages. The result is closed once it has no more."""
        self._use(result.cursor)
        while limit > 0 and result.cursor:
            if self._reason:
                raise self._reason
            batch = result.left or next(result.reader, None)
            if batch is None:
                self.finish(result)
            elif count := int(min(limit, batch.num_rows)):
                result.left, limit = batch.slice(count), limit - count
                yield count, rows.encode(self._formatter, batch.slice(0, count), result.columns, binary)

    def finish(self, result: Result) -> None:
        if cursor := result.cursor:
            result.cursor = result.left = None
            self._use(None)
            with suppress(duckdb.Error, OSError, pa.ArrowException):
                result.reader.close()
                cursor.execute("SELECT 1").fetchall()  # a stream holds its memory until the next statement
            self._release(cursor)

    def close(self) -> None:
        self._formatter.close()
        for cursor in self._idle:
            self._database.give_back(cursor)

    def _checked(self, cursor: DuckDBPyConnection, sql: str) -> str:
        if name := self._settings.shown(sql):
            return f"SELECT {literal(self._settings.values[name])} AS {identifier(name)}"
        sql = for_duckdb(sql, self._database.catalog, self._settings)
        self._database.guard.check(cursor, sql)
        return sql

    def _take(self) -> DuckDBPyConnection:
        cursor = self._idle.pop() if self._idle else self._database.take()
        zone = f"SET SESSION TimeZone = {literal(self._settings.values['timezone'])};"
        wanted = zone + self._database.search_path(self._settings.schemas)
        if self._applied.get(cursor) != wanted:
            cursor.execute(wanted)
            self._formatter.execute(zone)
            self._applied[cursor] = wanted
        self._use(cursor)
        return cursor

    def _use(self, cursor: DuckDBPyConnection | None) -> None:
        with self._lock:
            self._running = cursor

    def _release(self, cursor: DuckDBPyConnection) -> None:
        self._use(None)
        self._idle.append(cursor)
