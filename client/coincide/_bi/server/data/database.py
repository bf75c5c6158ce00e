"""One version of the served file: opened read-only, given the functions and PostgreSQL's catalog, then locked."""

import shutil
import weakref
from collections.abc import Sequence
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from coincide._base.errors import translated
from coincide._base.sql import identifier, literal
from coincide._bi.server.catalog import udfs
from coincide._bi.server.catalog.contents import HOME, Catalog
from coincide._bi.server.data.cache import Cache
from coincide._bi.server.sql.calls import Calls
from coincide._bi.server.sql.guard import Guard
from coincide._bi.server.state.activity import Activity
from coincide._bi.server.state.freshness import Freshness
from coincide._engines.connection import LIMITS
from coincide_extension._udfs import UDFS, attach, create, release
from coincide_sql import _macros

_SPARE_CURSORS = 32
LOCK = """
    SET GLOBAL arrow_lossless_conversion = true; SET GLOBAL TimeZone = 'UTC';
    SET GLOBAL python_enable_replacements = false; SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false; SET enable_external_access = false;
"""
_UNITS = {"bytes": 0, "KiB": 10, "MiB": 20, "GiB": 30, "TiB": 40, "PiB": 50}


class Database:
    """It closes, and its `folder` goes, when the last query or transaction lets go of it."""

    def __init__(
        self, path: Path, folder: Path, user: str, activity: Activity, freshness: Freshness, cache_bytes: int | None
    ) -> None:
        self._spare: list[tuple[DuckDBPyConnection, str]] = []
        with translated():
            # Attached, since `connect` would give a file that was replaced its old contents again.
            self._con = con = duckdb.connect(config={"temp_directory": str(folder / "spill"), **LIMITS})
            self.close = weakref.finalize(self, _close, con, folder)
            self.close.atexit = False
            self.name = _name_of(path)
            con.execute(f"ATTACH ':memory:' AS {HOME}; USE {HOME}; DETACH memory")
            con.execute(f"ATTACH {literal(str(path))} AS {identifier(self.name)} (TYPE duckdb, READ_ONLY)")
            for udf in UDFS:
                create(con, udf)
            udfs.register(con, activity, freshness)
            listing = "SELECT function_name, database_name, parameter_types FROM duckdb_functions()"
            self._functions = con.execute(listing).fetchall()
            stored = {name.lower() for name, database, _ in self._functions if database == self.name}
            macros = _macros().values()
            # Only a TEMP macro, which each cursor must make for itself, wins over one stored beside a view.
            self._overrides = "".join(macro.statements(temporary=True) for macro in macros if macro.name in stored)
            con.execute("".join(macro.statements(temporary=False) for macro in macros))
            self.catalog = Catalog(con, self.name, user)
            self.guard = Guard(con)
            self.calls = Calls(con, self.catalog, self.guard)
            amount, unit = con.execute("SELECT current_setting('memory_limit')").fetchall()[0][0].split()
            self.cache = Cache(con, int(float(amount) * 2 ** _UNITS[unit]) // 4 if cache_bytes is None else cache_bytes)
            con.execute(LOCK + "SET allowed_configs = ['TimeZone']; SET lock_configuration = true")

    def signatures(self, function: str, position: int) -> set[str]:
        """The types that a function takes in a position."""
        return {kinds[position] for name, _, kinds in self._functions if name == function and position < len(kinds)}

    def take(self, setup: str) -> DuckDBPyConnection:
        """A cursor with every function, that has run `setup`. Clients can leave nothing on one, so they are reused."""
        try:
            cursor, applied = self._spare.pop()
        except IndexError:
            cursor, applied = self._con.cursor(), ""
            cursor.execute(self.search_path(["main"]) + self._overrides)
            attach(cursor)
        if applied != setup:
            cursor.execute(setup)
        return cursor

    def give_back(self, cursor: DuckDBPyConnection, setup: str) -> None:
        release(cursor)
        if len(self._spare) < _SPARE_CURSORS:
            self._spare.append((cursor, setup))
        else:
            cursor.close()

    def schemas(self, listed: Sequence[str]) -> list[str]:
        """Those of a client's schemas that exist, by their names in the file, and then main."""
        known = [self.catalog.schemas[name] for name in listed if name in self.catalog.schemas]
        return list(dict.fromkeys([*known, "main"]))

    def search_path(self, schemas: Sequence[str]) -> str:
        """The statement that has a cursor look in these schemas, and then among ours."""
        path = [f"{identifier(self.name)}.{identifier(name)}" for name in schemas]
        path += [f"{HOME}.main", *([f"{HOME}.public"] if self.catalog.main == "public" else [])]
        return f"SET search_path = {literal(','.join(path))};"


def _name_of(path: Path) -> str:
    """As DuckDB names a file that it opens."""
    name = next(filter(None, path.name.split(".")), "data")
    return f"{name}_db" if name.lower() in ("main", "temp", "system") else name


def _close(con: DuckDBPyConnection, folder: Path) -> None:
    con.close()
    shutil.rmtree(folder, ignore_errors=True)
