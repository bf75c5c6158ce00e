"""Keeps rows in the order of their files, which a join or a union in DuckDB does not."""

from collections.abc import Sequence

from coincide._engines.local import DuckDB

PLACE = "_coin_row"


def kept_in_order(db: DuckDB, select: str, tables: Sequence[str], joins: str = "") -> str:
    """A stored table of `SELECT select FROM tables joins`, where the tables are stacked by the names of their columns.

    `joins` starts with the alias of the stack. That has one more column, PLACE, which a `*` should exclude.
    """
    # One number sorts faster than two, and no table has 2^40 rows.
    stack = " UNION ALL BY NAME ".join(
        f"SELECT *, {i << 40} + row_number() OVER () AS {PLACE} FROM {table}" for i, table in enumerate(tables)
    )
    return db.keep(f"SELECT {select} FROM ({stack}) {joins} ORDER BY {PLACE} ASC")
