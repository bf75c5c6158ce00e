"""Coincide's functions for a DuckDB connection: the SQL macros, and the UDFs that some of them call."""

from duckdb import DuckDBPyConnection

from coincide_extension._udfs import CTRL_C, attach, register
from coincide_sql import _macros

__all__ = ["load"]


def load(con: DuckDBPyConnection) -> None:
    """Add every `coin_` function to a connection or cursor. Repeatable, and writes nothing to the database.

    The macros are temporary, so each cursor needs its own call. `con.interrupt()` then stops Coincide's kernels too,
    and so does Ctrl-C if the main thread made this call.
    """
    register(con)
    attach(con)
    CTRL_C.start()
    statements = "".join(macro.statements(temporary=True) for macro in _macros().values())
    # A macro keeps the meaning that `/` had when it was created.
    if con.execute("SELECT current_setting('integer_division')").fetchall() == [(True,)]:
        con.execute("SET integer_division = false")
        statements += "SET integer_division = true"
    con.execute(statements)
