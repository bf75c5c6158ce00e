"""Counting where the data is: an analysis as the text of a warehouse's query."""

from collections.abc import Iterable
from typing import Any

from coincide._base.errors import CoincideError, unknown
from coincide._base.options import ChanceOptions
from coincide._base.roles import ROLES
from coincide._base.sql import call, defaults, identifier, listed_by, measure_names, texts

_ANALYSES = ("items", "counts", "metrics", "occurrences")
_COLUMNS = ("basket", "item", *ROLES)
_COUNTS = ("n_ab", "n_a", "n_b", "n", "n_item")


def to_sql(
    table: str,
    basket: str | Iterable[str] = "basket",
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
    from coincide._engines.warehouse import Warehouse

    if analysis not in _ANALYSES:
        raise unknown("analysis that SQL alone can do,", analysis, _ANALYSES)
    macro = f"coin_{analysis}" if analysis != "metrics" else "coin_counts"
    if options.get("amount") and macro == "coin_counts":
        macro = "coin_metrics"
    options = {name: value for name, value in options.items() if value is not None} | {"basket": basket, "item": item}
    options |= {name: texts(options[name]) for name in ("focus", "only_items") if name in options}
    named = {**defaults(macro), **options}
    engine = Warehouse(table, (name for role in _COLUMNS for name in texts(named.get(role) or ()) or ()), dialect)
    wanted = texts(measures) or (measure_names() if analysis == "metrics" else [])
    _refuse(engine.dialect, macro, wanted, options)

    counted = f"FROM {call(macro, engine.table, **options)}"
    result = [name for name in engine.columns(counted) if name not in measure_names() or name == named.get("per")]
    amounts = [name for name in result if name.startswith("amount_") and name != named.get("per")]

    def select(kind: str, names: list[str]) -> str:
        plain = {name: identifier(name) if name == named.get("per") else name for name in names}
        return ", ".join(f"{name}::{kind} AS {name}" if name in _COUNTS else plain[name] for name in names)

    kind = "BIGINT" if "weight" not in options and analysis != "occurrences" else "DOUBLE"
    last = select(kind, [name for name in result if name not in amounts])
    added = "".join(f", coin_{name}(n_ab, n_a, n_b, n) AS {name}" for name in dict.fromkeys(wanted))
    added += "".join(f", {name}" for name in amounts)
    reals = f"SELECT {select('DOUBLE', result)} FROM pairs" if wanted else "FROM pairs"
    return engine.run(f"WITH pairs AS ({counted}), reals AS ({reals}) SELECT {last}{added} FROM reals")


def _refuse(dialect: str, macro: str, measures: list[str], options: dict[str, Any]) -> None:
    elsewhere = "Count there, then give the result to coincide.from_counts."
    for name in options:
        if name == "max_pairs":
            raise CoincideError(f"max_pairs cannot be expressed in {dialect} SQL. Use max_basket_size or max_items.")
        if name in ChanceOptions.__annotations__:
            raise CoincideError(
                f"{name} needs a fitted model, which {dialect} SQL cannot express. Use DuckDB or Spark."
            )
        if (
            name not in defaults(macro)
            and name in {**defaults("coin_pairs"), **defaults("coin_affinity")}
            and macro != "coin_items"
        ):
            raise CoincideError(f"{name} needs a distribution, which {dialect} SQL cannot express. {elsewhere}")
    for name in measures:
        if name in listed_by("_coin_measure_names"):
            raise CoincideError(f"{name} needs a distribution, which {dialect} SQL cannot express. {elsewhere}")
        if name not in measure_names():
            raise unknown("measure", name, measure_names())
        if macro not in ("coin_counts", "coin_metrics"):
            raise CoincideError("measures go with the analyses counts and metrics only.")
