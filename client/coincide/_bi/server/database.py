"""The served file: opened read-only, given the functions and PostgreSQL's catalog, then locked."""

import tempfile
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from coincide._base.errors import translated
from coincide._base.sql import identifier, literal
from coincide._bi.server.catalog import HOME, Catalog
from coincide._bi.server.guard import Guard
from coincide_extension._udfs import register
from coincide_sql import _macros

_SPARE_CURSORS = 32
_LOCK = """
    SET GLOBAL arrow_lossless_conversion = true; SET GLOBAL TimeZone = 'UTC';
    SET GLOBAL python_enable_replacements = false; SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false; SET enable_external_access = false;
"""


class Database:
    def __init__(self, path: Path, user: str) -> None:
        self._spill = tempfile.TemporaryDirectory(prefix="coincide-")
        self._spare: list[DuckDBPyConnection] = []
        with translated():
            self._con = con = duckdb.connect(path, read_only=True, config={"temp_directory": self._spill.name})
            self.name: str = con.execute("SELECT current_database()").fetchall()[0][0]
            listing = "SELECT function_name FROM duckdb_functions() WHERE database_name = current_database()"
            stored = {name.lower() for (name,) in con.execute(listing).fetchall()}
            macros = _macros().values()
            # Only a TEMP macro, which each cursor must make for itself, wins over one stored beside a view.
            self._overrides = "".join(macro.statements(temporary=True) for macro in macros if macro.name in stored)
            register(con)
            con.execute(f"ATTACH ':memory:' AS {HOME} (READ_WRITE); USE {HOME}")
            con.execute("".join(macro.statements(temporary=False) for macro in macros))
            self.catalog = Catalog(con, self.name, user)
            self.guard = Guard(con)
            con.execute(_LOCK + "SET allowed_configs = ['TimeZone']; SET lock_configuration = true")
            # Formats results, which cannot be done on the cursor that is still streaming them.
            self.formatter = duckdb.connect(config={"threads": 1})
            self.formatter.execute(_LOCK)

    def take(self) -> DuckDBPyConnection:
        """A cursor with every function. Clients can leave nothing on one, so they are used again."""
        try:
            return self._spare.pop()
        except IndexError:
            cursor = self._con.cursor()
            cursor.execute(self.search_path([]) + self._overrides)
            return cursor

    def give_back(self, cursor: DuckDBPyConnection) -> None:
        if len(self._spare) < _SPARE_CURSORS:
            self._spare.append(cursor)
        else:
            cursor.close()

    def search_path(self, schemas: list[str]) -> str:
        """The statement that has a cursor look in those of `schemas` that exist, then in main and among ours."""
        known = [self.catalog.schemas[name] for name in schemas if name in self.catalog.schemas]
        path = [f"{identifier(self.name)}.{identifier(name)}" for name in dict.fromkeys([*known, "main"])]
        path += [f"{HOME}.main", *([f"{HOME}.public"] if self.catalog.main == "public" else [])]
        return f"SET search_path = {literal(','.join(path))};"

    def close(self) -> None:
        self.formatter.close()
        self._con.close()
        self._spill.cleanup()
