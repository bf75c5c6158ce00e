"""Items in baskets."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._analyses import plotting
from coincide._analyses.matrix import incidence
from coincide._analyses.null_model import shuffle
from coincide._analyses.pair_data import BasketData
from coincide._analyses.pair_methods import PairMethods
from coincide._analyses.reports.pairs import report
from coincide._base.errors import CoincideError, noting, unknown
from coincide._base.options import (
    CompareOptions,
    CountOptions,
    CScoreOptions,
    DataOptions,
    ItemOptions,
    ItemsetOptions,
    PartnerOptions,
    ReportOptions,
    RuleOptions,
    ShapeOptions,
    SubstituteOptions,
)
from coincide._input.datasets import open_data
from coincide._input.layout import Layout
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.plain import basket_table
from coincide._output.report.objects import Report

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class BasketOptions(DataOptions, ShapeOptions, ReadOptions, total=False):
    """What `baskets` takes."""

    across: str | None
    within: str | Iterable[str] | None
    customer: str | None
    amount: str | None
    only_items: Iterable[Any] | None


class Baskets(PairMethods):
    """Baskets of items, ready to analyse. Made by `coincide.baskets`.

    Methods take the options of their SQL macros, run at once, and return DuckDB relations, or Spark
    DataFrames if the data is one.
    """

    _data: BasketData

    def __init__(self, data: BasketData) -> None:
        self._data = data

    def occurrences(self, quantity: str = "quantity", **options: Unpack[CountOptions]) -> DuckDBPyRelation:
        """As `counts`, from quantities: n_ab sums the smaller of the two over the baskets.

        Without a column of quantities, an item counts as often as it is named, or by its cell of a matrix.
        """
        return self._run("coin_occurrences", {"quantity": quantity, **options})

    def incidence(self, **options: Unpack[ItemOptions]) -> pd.DataFrame:
        """The 0/1 table, with a row a basket and a column an item. A cell that is not observed is NA."""
        return incidence(self._data, options)

    def report(self, **options: Unpack[ReportOptions]) -> Report:
        """The main findings in plain words, with a search and a map, as one page to send on.

        Its `kind` is shop, sites or survey, and is taken from the data unless given. With `per`, it also says how
        each group differs from the rest, or two `groups` from each other.
        """
        return report(self._data, options)

    def partners(self, **options: Unpack[PartnerOptions]) -> DuckDBPyRelation:
        """For each item, what it goes with and what it avoids, ranked."""
        return self._run("coin_partners", options)

    def substitutes(self, **options: Unpack[SubstituteOptions]) -> DuckDBPyRelation:
        """For each item, what the same customers buy on other trips, ranked."""
        return self._run("coin_substitutes", options)

    def baskets_with(
        self,
        items: Iterable[Any],
        without: Iterable[Any] | None = None,
        *,
        present: str | None = None,
        per: str | None = None,
    ) -> DuckDBPyRelation:
        """The data's own rows, for the baskets that hold all of some items and none of some others.

        Data that has no row for each item of a basket gives its lines: basket, item and the column of each role.
        """
        return self._run("coin_baskets_with", {"items": items, "without": without, "present": present, "per": per})

    def itemsets(self, **options: Unpack[ItemsetOptions]) -> DuckDBPyRelation:
        """The sets of items, of any size, that many baskets hold: frequent, closed, maximal or productive."""
        return self._run("coin_itemsets", options)

    def rules(self, **options: Unpack[RuleOptions]) -> DuckDBPyRelation:
        """Rules of the form "baskets with these items often hold that one", without the redundant ones."""
        return self._run("coin_rules", options)

    def compare(self, **options: Unpack[CompareOptions]) -> DuckDBPyRelation:
        """Which pairs' affinity differs between two values of `per`, or each and the rest, by an exact test."""
        return self._run("coin_compare", options)

    def plot_changes(self, top: int = 20, **options: Unpack[CompareOptions]) -> Figure:
        """The `top` pairs of `compare` by p-value: alpha in each group, and the change with its interval."""
        return plotting.plot_changes(self._data, top, dict(options))

    def c_score(self, **options: Unpack[CScoreOptions]) -> DuckDBPyRelation:
        """Whether the items keep apart on the whole: the C-score, beside shuffles that keep both margins."""
        return self._run("coin_c_score", options)

    def shuffled(self, seed: int = 0) -> Baskets:
        """A null model: the same baskets with items traded at random.

        Every basket keeps its size and every item its number of baskets, within each group and each stratum of
        `within`. Unobserved items stay where they are.
        """
        return Baskets(shuffle(self._data, seed))

    def __repr__(self) -> str:
        query = f"SELECT count(DISTINCT basket), count(DISTINCT item) FROM {self._data.cells({})}"
        [(baskets, items)] = self._data.engine.rows(query)
        given = "".join(f", {name}={value!r}" for name, value in self._data.options.items())
        return f"Baskets: {baskets:,} baskets of {items:,} items{given}"


def baskets(
    data: Any,
    basket: str | Iterable[str] = "basket",
    item: str = "item",
    *,
    con: DuckDBPyConnection | None = None,
    **options: Unpack[BasketOptions],
) -> Baskets:
    """Baskets from data in any shape. What is not given is taken from the data if obvious, with a warning that says so.

    `data` is a path, a table name (with `con`), a DuckDB relation, a pandas, Polars or Arrow table, a NumPy or SciPy
    matrix, or a list, dictionary or Series of baskets. `basket` may be a list of columns.

    `shape` is "long" (a row for each `item` of each `basket`), "lists" (a line a basket, or several
    items in each cell of `field`), "matrix" (a column an item) or "survey" (a column a question).
    per, weight, present, missing and max_basket_size hold for every analysis, within and customer for every test, and
    across and amount wherever they apply, unless a method is given its own. `lookup` is a table of products, customers
    or stores, or a list of such files and frames, whose columns any option can then name.
    """
    opened = open_baskets(data, con, {"basket": basket, "item": item, **options})
    if isinstance(data, DuckDBPyRelation):  # its connection may be closed by the time of the first analysis
        with suppress(CoincideError):
            opened.lines({})
    return Baskets(opened)


def open_baskets(data: Any, con: DuckDBPyConnection | None, options: Mapping[str, Any]) -> BasketData:
    """What `baskets` holds."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() - {"basket", "item", *BasketOptions.__annotations__}:
        raise unknown("option", name, BasketOptions.__annotations__)
    layout = Layout.of(
        {name: given.pop(name) for name in ("basket", "item", *ShapeOptions.__annotations__) if name in given}
    )
    reading = {name: given.pop(name) for name in ReadOptions.__annotations__ if name in given}
    whole_lines = layout.possible_shapes() == ["lists"] and not layout.field
    if whole_lines and layout.sep:
        reading["delimiter"] = layout.sep.strip() or layout.sep[0]
    data = basket_table(data, [*(layout.basket or ["basket"]), layout.item or "item"])
    notes: list[str] = []
    with noting(notes):
        opened = BasketData(open_data(data, con, ragged=whole_lines, **reading), layout, given)
    opened.notes += notes
    opened.opening_notes = notes
    return opened
