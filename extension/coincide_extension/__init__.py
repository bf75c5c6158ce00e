"""Coincide's functions for a DuckDB connection: the SQL macros, and the UDFs that some of them call."""

from duckdb import DuckDBPyConnection

from coincide_extension._udfs import register
from coincide_sql import _macros

__all__ = ["load"]


def load(con: DuckDBPyConnection) -> None:
    """Add every `coin_` function to a connection or cursor. Repeatable, and writes nothing to the database.

    The macros are temporary, so each cursor needs its own call.
    """
    register(con)
    con.execute("".join(macro.statements(temporary=True) for macro in _macros().values()))
