"""DuckDB connections that have Coincide's functions."""

import os
import tempfile
import uuid
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

import coincide_extension
from coincide._errors import CoincideError, translated
from coincide_extension._udfs import register
from coincide_sql import _macros

# The oldest file format that holds typed macros, so DuckDB 1.5 opens what 2.x creates for us.
STORAGE_VERSION = "v1.4.0"
# DuckDB would fetch an extension for a file type that it cannot read.
NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}


def connect(
    database: str | os.PathLike[str] = ":memory:", *, read_only: bool = False, config: dict[str, Any] | None = None
) -> DuckDBPyConnection:
    """Open a plain DuckDB connection that has every `coin_` function. `config` holds DuckDB settings."""
    name = os.fspath(database)
    settings = dict(config or {})
    if name in ("", ":memory:"):
        settings.setdefault("temp_directory", _spill_folder())
    with translated():
        if ":" not in Path(name).name and name and not read_only and not Path(name).exists():
            # On a connection of its own: a file's connections must all have one configuration.
            duckdb.connect(name, config={"storage_compatibility_version": STORAGE_VERSION, **settings}).close()
        con = duckdb.connect(name, read_only=read_only, config=settings)
    load(con)
    return con


def _spill_folder() -> str:
    """DuckDB would spill into the working directory, which may be read-only or shared."""
    return str(Path(tempfile.gettempdir(), f"coincide-{uuid.uuid4().hex}"))


def load(con: Any) -> None:
    """Add every `coin_` function to a DuckDB connection or cursor of yours. Repeatable, and writes nothing.

    A SQLAlchemy engine gets them on each of its connections, and a Spark session gets the scalar functions.
    """
    if isinstance(con, DuckDBPyConnection):
        with translated():
            coincide_extension.load(con)
    elif type(con).__module__.startswith("sqlalchemy."):
        from coincide._sqlalchemy import attach

        attach(con)
    elif type(con).__module__.startswith("pyspark.") and hasattr(con, "udf"):
        from coincide._engines.spark import load_scalars

        load_scalars(con)
    else:
        raise CoincideError(f"load takes a DuckDB connection, not {type(con).__name__}. Try coincide.connect().")


def ensure_loaded(con: DuckDBPyConnection | None) -> DuckDBPyConnection:
    """`con` with the functions, or a connection of the caller's own, whose temporary tables go when it does."""
    if con is None:
        return _workspace(os.getpid()).cursor()
    try:
        con.execute("SELECT temp.main.coin_eca_p(NULL, NULL, NULL, NULL, NULL) LIMIT 0")  # needs a macro and a UDF
    except (duckdb.Error, AttributeError):
        load(con)
    return con


@cache
def _workspace(process: int) -> DuckDBPyConnection:
    """A database in memory that holds the macros itself, so its cursors need no loading. A fork gets its own."""
    con = duckdb.connect(config={"temp_directory": _spill_folder(), **NO_DOWNLOADS})
    register(con)
    con.execute("".join(macro.statements(temporary=False) for macro in _macros().values()))
    return con


def run(con: DuckDBPyConnection, sql: str) -> DuckDBPyRelation:
    """Run a query now, so that bad data raises here and each later look at the result is free."""
    with translated(sql):
        relation = con.sql(sql)
        if hasattr(DuckDBPyRelation, "materialize"):
            return relation.materialize()
        return con.from_arrow(relation.to_arrow_table())  # DuckDB 1.5


def rows(con: DuckDBPyConnection, sql: str) -> list[tuple[Any, ...]]:
    with translated(sql):
        return con.execute(sql).fetchall()


def columns_of(con: DuckDBPyConnection, sql: str) -> dict[str, str]:
    """The names and types of a query's columns."""
    return {name: kind for name, kind, *_ in rows(con, f"DESCRIBE {sql}")}


def temporary_name() -> str:
    return f"_coin_{uuid.uuid4().hex[:12]}"
