"""The methods that need only the counts of pairs, and so serve both `Baskets` and `Counts`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyRelation

from coincide._analyses import plotting
from coincide._analyses.matrix import square_matrix
from coincide._analyses.pair_data import PairData
from coincide._analyses.pair_network import pair_network
from coincide._base.options import (
    AffinityOptions,
    CountOptions,
    ItemAmountOptions,
    MetricOptions,
    NetworkOptions,
    PairOptions,
)
from coincide._output.network.objects import Network, Networks

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class PairMethods:
    """Each method that gives rows calls the SQL macro of its name."""

    _data: PairData

    def items(self, **options: Unpack[ItemAmountOptions]) -> DuckDBPyRelation:
        """Each item with the number and share of the baskets that hold it."""
        return self._run("coin_items", options)

    def counts(self, **options: Unpack[CountOptions]) -> DuckDBPyRelation:
        """Each pair with its four counts: n_ab, n_a, n_b and n."""
        return self._run("coin_counts", options)

    def metrics(self, **options: Unpack[MetricOptions]) -> DuckDBPyRelation:
        """Each pair with its counts and every measure that has a closed form."""
        return self._run("coin_metrics", options)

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
        return square_matrix(self._data, measure, distance, options)

    def network(self, where: str | None = None, **options: Unpack[NetworkOptions]) -> Network | Networks:
        """The network of the pairs that meet `where`, a SQL condition on any column, measure or affinity of a pair.

        By default, pairs that meet more often than expected with q_value <= 0.05. With `per`, a network for each
        group. Takes the options of `pairs` and of `coincide.network`.
        """
        return pair_network(self._data, where, dict(options))

    def plot_heatmap(
        self,
        measure: str = "alpha",
        *,
        scale: str = "balanced",
        values: bool = False,
        mask: float | None = None,
        **options: Any,
    ) -> Figure:
        """A heat map of `matrix(measure)`, with like items together.

        A signed measure's `scale` is "balanced" on zero, or fitted to the "data". `values` writes the numbers in, and
        `mask=0.05` blanks the pairs whose two-sided q_value is above that.
        """
        return plotting.plot_heatmap(self._data, measure, scale, values, mask, options)

    def plot_forest(self, top: int = 20, **options: Unpack[AffinityOptions]) -> Figure:
        """Alpha with its interval for the `top` pairs by p-value. Capped estimates are open diamonds."""
        return plotting.plot_forest(self._data, top, dict(options))

    def plot_dendrogram(self, measure: str = "jaccard", *, linkage: str = "average", **options: Any) -> Figure:
        """A tree of the items, by the distance that any measure gives. `linkage` is one of SciPy's methods."""
        return plotting.plot_dendrogram(self._data, measure, linkage, options)

    def _run(self, macro: str, options: Mapping[str, Any]) -> DuckDBPyRelation:
        return self._data.engine.run(self._data.query(macro, options))  # type: ignore[no-any-return]
