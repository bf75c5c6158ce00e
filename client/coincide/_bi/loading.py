"""Adds the functions to whatever a user connects with."""

from typing import Any

from duckdb import DuckDBPyConnection

import coincide_extension
from coincide._base.errors import CoincideError, translated


def load(con: Any) -> None:
    """Add every `coin_` function to a DuckDB connection or cursor of yours. Repeatable, and writes nothing.

    A SQLAlchemy engine gets them on each of its connections, and a Spark session gets the scalar functions.
    """
    if isinstance(con, DuckDBPyConnection):
        with translated():
            coincide_extension.load(con)
    elif type(con).__module__.startswith("sqlalchemy."):
        from coincide._bi.sqlalchemy import attach

        attach(con)
    elif type(con).__module__.startswith("pyspark.") and hasattr(con, "udf"):
        from coincide._engines.spark import load_scalars

        load_scalars(con)
    else:
        raise CoincideError(f"load takes a DuckDB connection, not {type(con).__name__}. Try coincide.connect().")
