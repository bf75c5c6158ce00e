"""Counts that were made elsewhere, such as in a warehouse."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from duckdb import DuckDBPyConnection

from coincide._baskets import Baskets
from coincide._engines import open_source
from coincide._errors import CoincideError, warn
from coincide._shapes.layout import Layout
from coincide._source import ReadOptions, Source
from coincide._sql import call, defaults, identifier, literal, measure_names

_COUNTS = ("n_ab", "n_a", "n_b", "n")
# For each macro, the private one that goes on from counts, and the options that it takes in order.
_FROM_COUNTS = {
    "coin_pairs": ("_coin_test_pairs", ("measures", "test", "alternative", "adjust")),
    "coin_affinity": ("_coin_affinity_pairs", ("adjust", "method", "level", "cap", "all_intervals")),
}


class Counts(Baskets):
    """Pair counts, ready to analyse. Made by `coincide.from_counts`.

    It has the methods of `Baskets`, less the options that need the baskets themselves.
    """

    def __init__(self, source: Source, n_items: str, per: str | None) -> None:
        super().__init__(source, Layout(), {"per": per})
        self._n_items = n_items

    def __repr__(self) -> str:
        [(pairs,)] = self._source.rows(f"SELECT count(*) FROM query_table({literal(self._source.name)})")
        return f"Counts: {pairs:,} pairs"

    def _lines(self, options: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
        raise CoincideError("That needs the baskets themselves, and these are counts. Use coincide.baskets.")

    def _query(self, macro: str, options: Mapping[str, Any]) -> str:
        step, names = _FROM_COUNTS.get(macro, ("", ()))
        given = {name: value for name, value in options.items() if value is not None}
        for name in given.keys() - {"min_count", "directed", *names}:
            raise CoincideError(f"{name} needs the baskets, and these are counts. Give it where they are counted.")
        chosen = {"min_count": 0, "directed": False, **defaults(macro), "test": "fisher", **given}
        per = self._options.get("per")
        group = f"grp AS {identifier(per)}, " if per else ""
        if step:
            last = f"FROM {call(step, 'pair_counts', per, *(chosen[name] for name in names))}"
        elif macro == "coin_items":
            ends = " UNION ALL ".join(
                f"SELECT grp, item_{x} AS item, n_{x} AS n_item, n FROM pair_counts" for x in "ab"
            )
            last = f"SELECT {group}item, max(n_item) AS n_item, max(n) AS n, max(n_item) / max(n) AS share "
            last += f"FROM ({ends}) GROUP BY grp, item"
        else:
            measures = measure_names() if macro == "coin_metrics" else []
            added = "".join(f", coin_{name}({', '.join(_COUNTS)}) AS {name}" for name in measures)
            last = f"SELECT {group}item_a, item_b, {', '.join(_COUNTS)}{added} FROM pair_counts"
        counts = call(
            "_coin_given_counts", self._source.name, per, self._n_items, chosen["min_count"], chosen["directed"]
        )
        return f"FROM (WITH pair_counts AS (FROM {counts}) {last})"


def from_counts(
    data: Any,
    n_items: int | str,
    *,
    per: str | None = None,
    con: DuckDBPyConnection | None = None,
    **reading: Unpack[ReadOptions],
) -> Counts:
    """Tests, affinity and networks from a table of item_a, item_b, n_ab, n_a, n_b and n.

    `n_items` is how many items were counted, or a column that says so for each group. q-values correct over all their
    pairs, and a pair that the table lacks counts as p = 1.
    """
    source = open_source(data, con, **reading)
    per = per and source.column(per)
    if not per and (first := next(iter(source.columns))).lower() not in ("item_a", "row"):
        warn(f"Taking all rows as one analysis. If {first!r} tells groups apart, give it as per.")
    column = source.column(n_items) if isinstance(n_items, str) else None
    if not column and not (hasattr(n_items, "__index__") and int(n_items) >= 0):
        raise CoincideError(f"n_items cannot be {n_items!r}. Give the number of items, or a column that holds it.")
    typed = source.typed(labels=["item_a", "item_b", *filter(None, [per])], numbers=[*_COUNTS, *filter(None, [column])])
    if type(typed) is Source:  # numbers are read as DOUBLE; whole counts go back to BIGINT
        table = f"query_table({literal(typed.name)})"
        if typed.rows(f"SELECT bool_and({' AND '.join(f'{name} % 1 = 0' for name in _COUNTS)}) FROM {table}")[0][0]:
            typed = typed.derive(f"SELECT * REPLACE ({', '.join(f'{c}::BIGINT AS {c}' for c in _COUNTS)}) FROM {table}")
    return Counts(typed, identifier(column) if column else str(int(n_items)), per)
