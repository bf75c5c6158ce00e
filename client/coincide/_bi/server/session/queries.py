"""Runs one client's queries on cursors of the served data, and stops them when asked."""

import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from coincide._base.sql import identifier, literal
from coincide._bi.server import lexer
from coincide._bi.server.data.cache import Entry
from coincide._bi.server.data.database import Database
from coincide._bi.server.data.versions import Versions
from coincide._bi.server.errors import Refusal
from coincide._bi.server.sql import dialect, inference, names, pushdown
from coincide._bi.server.sql.rewrite import for_duckdb
from coincide._bi.server.sql.syntax import Node, Scope, Syntax, used, walk
from coincide._bi.server.state.activity import Backend
from coincide._bi.server.wire.kinds import Column, column
from coincide._bi.server.wire.parameters import without_offset
from coincide_extension._base.version import IS_DUCKDB_1

_BATCH_CELLS = 1 << 18
_EXPLAIN = re.compile(r"(explain\s+(analy[sz]e\s+)?)?", re.IGNORECASE)
_FAILURES = (duckdb.Error, OSError, pa.ArrowException)


@dataclass
class Lease:
    """What one query holds until it has ended."""

    database: Database
    cursor: DuckDBPyConnection
    setup: str
    entries: list[Entry] = field(default_factory=list)


@dataclass
class Result:
    """A query whose rows are still to be sent."""

    lease: Lease | None
    columns: list[Column]
    reader: pa.RecordBatchReader
    left: pa.RecordBatch | None = None
    position: int = 0


def _open(lease: Lease, sql: str, query: Node, given: Sequence[Any]) -> Result:
    values = used(query, given)
    # With parameters, only a relation streams in DuckDB 2, and only `execute` in 1.5.
    source = lease.cursor.execute(sql, values) if IS_DUCKDB_1 else lease.cursor.sql(sql, params=values)
    columns = [column(dialect.heading(name, query), str(kind)) for name, kind, *_ in source.description]
    reader: pa.RecordBatchReader = source.to_arrow_reader(max(2048, _BATCH_CELLS // max(len(columns), 4)))
    first = next(reader, None)
    return Result(lease, columns, reader, first)


class Queries:
    def __init__(self, versions: Versions, backend: Backend, seconds: float, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._versions, self._backend, self._settings, self._seconds = versions, backend, backend.settings, seconds
        self.formatter, self._formatter_zone = versions.formatter.cursor(), ""
        self._syntax = Syntax(self.formatter)
        self._pinned: Database | None = None  # the version that a transaction with repeatable reads has begun on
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
        except _FAILURES as error:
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
        with self._leased() as lease:
            text, query = self._read(lease, sql)
            found = self._described(lease, text, query, values)
            return [column(dialect.heading(name, query), kind) for name, kind in found]

    def infer(self, sql: str, stand_ins: list[Any], *, fully: bool) -> inference.Inferred:
        """The types of the parameters. Unless `fully`, only what can be told without binding anything."""
        found = inference.by_casts(sql)
        with self._leased() as lease:
            _, query = self._read(lease, sql[len(_explained(sql)) :])
            inference.by_options(query, found)
            if fully:
                values = [found.stand_ins.get(place, value) for place, value in enumerate(stand_ins)]
                inference.by_neighbours(query, found, partial(self._type_of, lease, values), lease.database.signatures)
        return found

    def start(self, sql: str, values: list[Any]) -> Result:
        lease, explain = self._take(), _explained(sql)
        if notice := self._versions.notice():
            self._notify(notice)

        def run(given: list[Any]) -> Result:
            text, query = self._read(lease, sql[len(explain) :])
            return _open(lease, explain + self._with_cache(lease, text, query, given, not explain), query, given)

        try:
            try:
                return run(values)
            except _FAILURES as error:
                dates = list(map(without_offset, values))
                if "Conversion Error" not in str(error) or dates == values:
                    raise
                return run(dates)
        except BaseException:
            self._release(lease)
            raise

    def fetch(self, result: Result, limit: float) -> Iterator[pa.RecordBatch]:
        """Up to `limit` rows. The result is closed once it has no more."""
        self._use(result.lease.cursor if result.lease else None)
        while limit > 0 and result.lease:
            self._check()
            batch = result.left or next(result.reader, None)
            if batch is None:
                self.finish(result)
            elif count := int(min(limit, batch.num_rows)):
                result.left, result.position, limit = batch.slice(count), result.position + count, limit - count
                yield batch.slice(0, count)

    def finish(self, result: Result) -> None:
        if lease := result.lease:
            result.lease = result.left = None
            self._use(None)
            with suppress(*_FAILURES):
                result.reader.close()
                lease.cursor.execute("SELECT 1").fetchall()  # a stream holds its memory until the next statement
            self._release(lease)

    def end_transaction(self) -> None:
        self._pinned = None

    def close(self) -> None:
        self.end_transaction()
        self.formatter.close()

    def _read(self, lease: Lease, sql: str) -> tuple[str, Node]:
        """A client's query as DuckDB's, and its tree. The text is empty if the tree has left it behind."""
        if name := self._settings.shown(sql):
            sql = f"SELECT {literal(self._settings.values[name])} AS {identifier(name)}"
        elif self._settings.status != b"I":
            self._settings.has_read = True
            self._pinned = lease.database if self._settings.keeps_version else None
        sql = for_duckdb(sql, lease.database.catalog) if sql else sql
        query = lease.database.guard.check(self._syntax, sql := dialect.respelled(sql))
        changed = dialect.adapt(query, self._syntax, lease.database.catalog, self._backend)
        changed |= names.adapt_columns(query, lease.database.catalog)
        if self._settings.is_foreign_server:
            type_of = partial(self._type_of, lease, [None] * lexer.parameter_count(sql), grouped=True)
            changed |= pushdown.adapt(query, self._syntax, type_of)
        return "" if changed else sql, query

    def _with_cache(self, lease: Lease, sql: str, query: Node, values: Sequence[Any], compute: bool) -> str:
        """The text to run. Whatever was written anew is guarded anew."""
        database, store = lease.database, partial(self._stored, lease, compute)
        path = database.schemas(self._settings.schemas)
        sql = "" if names.adapt_sources(query, values, self._syntax, database.catalog) else sql
        if (database.cache.limit and database.calls.replace(query, values, path, self._syntax, store)) or not sql:
            database.guard.check(self._syntax, sql := self._syntax.text(query))
        return sql

    def _stored(self, lease: Lease, compute: bool, sql: str, values: dict[str, Any], path: Sequence[str]) -> str | None:
        cache, setup = lease.database.cache, self._setup(lease.database, list(dict.fromkeys(path)))
        key = sql, repr(sorted((name, type(v), getattr(v, "object", v)) for name, v in values.items())), setup
        if not (entry := cache.peek(key)) and compute:
            cursor = lease.database.take(setup)
            self._use(cursor)
            try:
                entry = cache.get(key, cursor, sql, values, self._check)
            except duckdb.BinderException:  # it may lean on the query around it
                return None
            finally:
                self._use(lease.cursor)
                lease.database.give_back(cursor, setup)
        lease.entries += [entry] if entry else []
        return entry.table if entry else None

    def _described(self, lease: Lease, sql: str, query: Node, values: Sequence[Any]) -> list[tuple[str, str]]:
        sql = self._with_cache(lease, sql, query, values, compute=False)
        return [row[:2] for row in lease.cursor.execute(f"DESCRIBE {sql}", used(query, values)).fetchall()]

    def _type_of(
        self, lease: Lease, values: list[Any], part: Node, scope: Scope, select: Node | None, grouped: bool = False
    ) -> str | None:
        """If `grouped` by its own columns, an expression may mix them with aggregates."""
        probe = self._syntax.parse("SELECT 1")
        probe |= {"select_list": [part | {"alias": ""}], "from_table": (select or probe)["from_table"]}
        if grouped and (columns := [node for node in walk(part) if node.get("class") == "COLUMN_REF"]):
            probe |= {"group_expressions": columns, "group_sets": [list(range(len(columns)))]}
        with suppress(Refusal, duckdb.BinderException, duckdb.CatalogException, duckdb.InvalidInputException):
            return self._described(lease, "", deepcopy(self._syntax.within(probe, scope)), values)[0][1]
        return None

    def _setup(self, database: Database, schemas: Sequence[str]) -> str:
        return f"SET SESSION TimeZone = {literal(self._settings.values['timezone'])};" + database.search_path(schemas)

    @contextmanager
    def _leased(self) -> Iterator[Lease]:
        lease = self._take()
        try:
            yield lease
        finally:
            self._release(lease)

    def _take(self) -> Lease:
        database = self._pinned or self._versions.current
        if self._formatter_zone != (zone := self._settings.values["timezone"]):
            self.formatter.execute(f"SET SESSION TimeZone = {literal(zone)}")
            self._formatter_zone = zone
        setup = self._setup(database, database.schemas(self._settings.schemas))
        self._use(cursor := database.take(setup))
        return Lease(database, cursor, setup)

    def _check(self) -> None:
        if self._reason:
            raise self._reason

    def _use(self, cursor: DuckDBPyConnection | None) -> None:
        with self._lock:
            self._running = cursor

    def _release(self, lease: Lease) -> None:
        self._use(None)
        for entry in lease.entries:
            lease.database.cache.release(entry)
        lease.database.give_back(lease.cursor, lease.setup)


def _explained(sql: str) -> str:
    """The EXPLAIN that a statement starts with, if any."""
    return "".join(_EXPLAIN.findall(sql[:200])[0][:1])
