"""Engines other than DuckDB. They run the same macros, expanded and translated by sqlglot, which is imported on use."""

from collections.abc import Iterable
from typing import Any

from duckdb import DuckDBPyConnection

from coincide._source import Source

DIALECTS = ("postgres", "spark", "trino", "bigquery", "snowflake")


def open_source(data: Any, con: DuckDBPyConnection | None, **options: Any) -> Source:
    """The data on the engine where it lives."""
    if type(data).__module__.startswith("pyspark.sql."):
        from coincide._engines.spark import SparkSource

        return SparkSource(data, **options)
    return Source(data, con, **options)


def to_sql(
    table: str,
    basket: str = "basket",
    item: str = "item",
    *,
    dialect: str,
    analysis: str = "counts",
    measures: Iterable[str] | None = None,
    **options: Any,
) -> str:
    """One self-contained query that counts order lines where they are.

    `dialect` is postgres, spark, trino, bigquery or snowflake. `analysis` is items, counts, metrics or occurrences,
    with that macro's options; `measures` adds closed-form measures to counts. Spell columns as the engine does.
    """
    from coincide._engines.warehouse import emit

    return emit(table, dialect, analysis, measures, {"basket": basket, "item": item, **options})
