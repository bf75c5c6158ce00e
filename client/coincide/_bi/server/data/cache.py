"""Results that are computed once, and shared by all clients of one version of the data."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from coincide._base.sql import identifier, temporary_name
from coincide._bi.server.catalog.contents import HOME

SCHEMA = f"{HOME}._cache"
_LEAST_BYTES = 1 << 18  # what even an empty table is taken to cost


@dataclass(eq=False)
class Entry:
    table: str = field(default_factory=lambda: f"{SCHEMA}.{temporary_name()}")
    size: int = 0  # until it is computed
    users: int = 1
    is_kept: bool = True
    ended: threading.Event = field(default_factory=threading.Event)


class Cache:
    """The least recently used entries go first. One that a query still reads is dropped when that has ended."""

    def __init__(self, con: DuckDBPyConnection, limit: int) -> None:
        self.limit = limit
        self._entries: OrderedDict[Hashable, Entry] = OrderedDict()
        self._lock, self._con = threading.RLock(), con.cursor()
        con.execute(f"CREATE SCHEMA {SCHEMA}")

    def peek(self, key: Hashable) -> Entry | None:
        """An entry that is ready. The caller must `release` it."""
        with self._lock:
            if not (entry := self._entries.get(key)) or not entry.size:
                return None
            entry.users += 1
            self._entries.move_to_end(key)
            return entry

    def get(
        self, key: Hashable, cursor: DuckDBPyConnection, sql: str, values: dict[str, Any], check: Callable[[], None]
    ) -> Entry:
        """As `peek`, computing it or waiting for the client that does. `check` raises when the caller should stop."""
        while True:
            with self._lock:
                if entry := self.peek(key):
                    return entry
                own = Entry()
                if (entry := self._entries.setdefault(key, own)) is own:
                    break
                entry.users += 1
            try:
                while not entry.ended.wait(0.05):
                    check()
            except BaseException:
                self.release(entry)
                raise
            if entry.size:
                return entry
            self.release(entry)  # it failed or was cancelled, so try again
        try:
            check()
            cursor.execute(f"CREATE TABLE {own.table} AS {sql}", values).fetchall()
            size = _bytes(cursor, own.table)
        except BaseException:
            self._remove(key)
            self.release(own)
            own.ended.set()
            raise
        with self._lock:
            own.size = size
            if size > self.limit:
                self._remove(key)
            while sum(entry.size for entry in self._entries.values()) > self.limit:
                self._remove(next(old for old, entry in self._entries.items() if entry.size))
        own.ended.set()
        return own

    def release(self, entry: Entry) -> None:
        with self._lock:
            entry.users -= 1
            self._drop_if_unused(entry)

    def _remove(self, key: Hashable) -> None:
        with self._lock:
            entry = self._entries.pop(key)
            entry.is_kept = False
            self._drop_if_unused(entry)

    def _drop_if_unused(self, entry: Entry) -> None:
        if not entry.users and not entry.is_kept:
            with suppress(duckdb.Error):
                self._con.execute(f"DROP TABLE IF EXISTS {entry.table}")


def _bytes(cursor: DuckDBPyConnection, table: str) -> int:
    """Eight for a number, and the length of anything longer."""
    sizes = [
        f"16 + coalesce(strlen({identifier(name)}::VARCHAR), 0)"
        if kind.endswith(("]", ")", "VARCHAR", "BLOB"))
        else "8"
        for name, kind, *_ in cursor.execute(f"DESCRIBE {table}").fetchall()
    ]
    return max(_LEAST_BYTES, int(cursor.execute(f"SELECT sum({' + '.join(sizes)}) FROM {table}").fetchall()[0][0] or 0))
