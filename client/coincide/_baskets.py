"""Items in baskets: each method calls the SQL macro of its name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._connection import run
from coincide._errors import unknown
from coincide._matrix import square_matrix
from coincide._network.from_pairs import pair_network
from coincide._network.objects import Network, Networks
from coincide._null_model import shuffle
from coincide._options import AffinityOptions, CountOptions, DataOptions, ItemOptions, NetworkOptions, PairOptions
from coincide._source import Source
from coincide._sql import call

if TYPE_CHECKING:
    import pandas as pd

_COLUMN_OPTIONS = ("basket", "item", "per", "weight", "present", "quantity")


class Baskets:
    """Baskets of items, ready to analyse. Made by `coincide.baskets`.

    Methods take the options of their SQL macros, run at once, and return DuckDB relations.
    """

    def __init__(self, source: Source, options: Mapping[str, Any]) -> None:
        self._source = source
        self._options = self._resolved(options)

    def items(self, **options: Unpack[ItemOptions]) -> DuckDBPyRelation:
        """Each item with the number and share of the baskets that hold it."""
        return self._run("coin_items", options)

    def counts(self, **options: Unpack[CountOptions]) -> DuckDBPyRelation:
        """Each pair with its four counts: n_ab, n_a, n_b and n."""
        return self._run("coin_counts", options)

    def metrics(self, **options: Unpack[CountOptions]) -> DuckDBPyRelation:
        """Each pair with its counts and every measure that has a closed form."""
        return self._run("coin_metrics", options)

    def occurrences(self, quantity: str = "quantity", **options: Unpack[CountOptions]) -> DuckDBPyRelation:
        """As `counts`, from quantities: n_ab sums the smaller of the two over the baskets."""
        return self._run("coin_occurrences", {"quantity": quantity, **options})

    def pairs(self, **options: Unpack[PairOptions]) -> DuckDBPyRelation:
        """Each pair with its counts, measures, p_value, log10_p and q_value."""
        return self._run("coin_pairs", options)

    def affinity(self, **options: Unpack[AffinityOptions]) -> DuckDBPyRelation:
        """Each pair with its affinity alpha, exact intervals and a two-sided test."""
        return self._run("coin_affinity", options)

    def matrix(self, measure: str = "jaccard", *, distance: bool = False, **options: Any) -> pd.DataFrame:
        """A square, labelled table of a measure or of any number that `pairs` or `affinity` gives.

        Rows are item_a and columns item_b. `distance=True` gives 1 - measure. With `per`, the groups' matrices
        are stacked, under a two-level index.
        """
        return square_matrix(self, measure, distance, options)

    def network(self, where: str | None = None, **options: Unpack[NetworkOptions]) -> Network | Networks:
        """The network of the pairs that meet `where`, a SQL condition on any column, measure or affinity of a pair.

        By default, pairs that meet more often than expected with q_value <= 0.05. With `per`, a network for each
        group. Takes the options of `pairs` and of `coincide.network`.
        """
        return pair_network(self, where, dict(options))

    def shuffled(self, seed: int = 0) -> Baskets:
        """A null model: the same baskets with items traded at random.

        Every basket keeps its size and every item its number of baskets, within each group. Unobserved items stay
        where they are.
        """
        source, options = shuffle(self._source, self._options, seed)
        return Baskets(source, options)

    def __repr__(self) -> str:
        return f"Baskets({', '.join(f'{name}={value!r}' for name, value in self._options.items())})"

    def _query(self, macro: str, options: Mapping[str, Any]) -> str:
        return "FROM " + call(macro, self._source.name, **{**self._options, **self._resolved(options)})

    def _run(self, macro: str, options: Mapping[str, Any]) -> DuckDBPyRelation:
        return run(self._source.con, self._query(macro, options))

    def _resolved(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Options with columns as the source spells them, and focus items as text."""
        resolved = {name: value for name, value in options.items() if value is not None}
        for name in resolved.keys() & _COLUMN_OPTIONS:
            resolved[name] = self._source.column(resolved[name])
        if "focus" in resolved:
            focus = resolved["focus"]
            several = isinstance(focus, Iterable) and not isinstance(focus, str)
            resolved["focus"] = [str(item) for item in (focus if several else [focus])]
        return resolved


def baskets(
    data: Any,
    basket: str = "basket",
    item: str = "item",
    *,
    con: DuckDBPyConnection | None = None,
    **options: Unpack[DataOptions],
) -> Baskets:
    """Baskets from order lines: a row for each item of each basket.

    `data` is a path, a table name (with `con`), a DuckDB relation, or a pandas, Polars or Arrow table.
    `options` hold for every analysis of these baskets, unless a method is given its own.
    """
    for name in options.keys() - DataOptions.__annotations__.keys():
        raise unknown("option", name, DataOptions.__annotations__)
    return Baskets(Source(data, con), {"basket": basket, "item": item, **options})
