"""Items in baskets: each method calls the SQL macro of its name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._engines import open_source
from coincide._errors import unknown, warn
from coincide._matrix import square_matrix
from coincide._network.from_pairs import pair_network
from coincide._network.objects import Network, Networks
from coincide._null_model import shuffle
from coincide._options import (
    AffinityOptions,
    CountOptions,
    DataOptions,
    ItemOptions,
    NetworkOptions,
    PairOptions,
    ShapeOptions,
)
from coincide._shapes.layout import Layout
from coincide._shapes.lines import ROLES, long_form
from coincide._source import ReadOptions, Source
from coincide._sql import call, identifier, literal, texts

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class BasketOptions(DataOptions, ShapeOptions, ReadOptions, total=False):
    """What `baskets` takes."""


class Baskets:
    """Baskets of items, ready to analyse. Made by `coincide.baskets`.

    Methods take the options of their SQL macros, run at once, and return DuckDB relations, or Spark
    DataFrames if the data is one.
    """

    def __init__(self, source: Source, layout: Layout, options: Mapping[str, Any]) -> None:
        self._source, self._layout = source, layout
        self._options = self._resolved(options)
        for name in (layout.basket, layout.item, layout.field):
            if name:
                source.column(name)
        self._long_forms: dict[frozenset[tuple[str, str]], tuple[Source, dict[str, Any]]] = {}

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
        from coincide._plots.baskets import plot_heatmap

        return plot_heatmap(self, measure, scale, values, mask, options)

    def plot_forest(self, top: int = 20, **options: Unpack[AffinityOptions]) -> Figure:
        """Alpha with its interval for the `top` pairs by p-value. Capped estimates are open diamonds."""
        from coincide._plots.baskets import plot_forest

        return plot_forest(self, top, dict(options))

    def plot_dendrogram(self, measure: str = "jaccard", *, linkage: str = "average", **options: Any) -> Figure:
        """A tree of the items, by the distance that any measure gives. `linkage` is one of SciPy's methods."""
        from coincide._plots.baskets import plot_dendrogram

        return plot_dendrogram(self, measure, linkage, options)

    def shuffled(self, seed: int = 0) -> Baskets:
        """A null model: the same baskets with items traded at random.

        Every basket keeps its size and every item its number of baskets, within each group. Unobserved items stay
        where they are.
        """
        source, options = shuffle(*self._lines({}), seed)
        return Baskets(source, Layout("long", "basket", "item"), options)

    def __repr__(self) -> str:
        lines, options = self._lines({})
        basket, item = (identifier(options[name]) for name in ("basket", "item"))
        query = f"SELECT count(DISTINCT {basket}), count(DISTINCT {item}) FROM query_table({literal(lines.name)})"
        [(baskets, items)] = lines.rows(query)
        given = "".join(f", {name}={value!r}" for name, value in self._options.items())
        return f"Baskets: {baskets:,} baskets of {items:,} items{given}"

    def _lines(self, options: Mapping[str, Any]) -> tuple[Source, dict[str, Any]]:
        """The data in long form, read once for each choice of columns, and all the options for a macro."""
        given = {**self._options, **self._resolved(options)}
        roles = {role: given.pop(role) for role in ROLES if role in given}
        key = frozenset(roles.items())
        if key not in self._long_forms:
            self._long_forms[key] = long_form(self._source, self._layout, roles)
        lines, columns = self._long_forms[key]
        return lines, {**columns, **given}

    def _query(self, macro: str, options: Mapping[str, Any]) -> str:
        lines, given = self._lines(options)
        if given.get("focus"):
            _note_unknown_focus(lines, given["item"], given["focus"])
        return "FROM " + call(macro, lines.name, **given)

    def _run(self, macro: str, options: Mapping[str, Any]) -> DuckDBPyRelation:
        return self._source.run(self._query(macro, options))  # type: ignore[no-any-return]

    def _resolved(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Options with columns as the source spells them, and focus items as text."""
        resolved = {name: value for name, value in options.items() if value is not None}
        for name in resolved.keys() & set(ROLES):
            resolved[name] = self._source.column(resolved[name])
        if "focus" in resolved:
            resolved["focus"] = texts(resolved["focus"])
        return resolved


def _note_unknown_focus(lines: Source, item: str, focus: list[str]) -> None:
    text, table = f"{identifier(item)}::VARCHAR", f"query_table({literal(lines.name)})"
    found = lines.rows(f"SELECT DISTINCT {text} AS name FROM {table} WHERE list_contains({literal(focus)}, {text})")
    if missing := sorted(set(focus) - {name for (name,) in found}):
        warn(f"No item is called {', '.join(map(repr, missing))}. focus takes names exactly as `items` lists them.")


def baskets(
    data: Any,
    basket: str = "basket",
    item: str = "item",
    *,
    con: DuckDBPyConnection | None = None,
    **options: Unpack[BasketOptions],
) -> Baskets:
    """Baskets from data in any shape. What is not given is taken from the data if obvious, with a warning that says so.

    `data` is a path, a table name (with `con`), a DuckDB relation, a pandas, Polars or Arrow table, or a NumPy or
    SciPy matrix. `shape` is "long" (a row for each `item` of each `basket`), "lists" (a line a basket, or several
    items in each cell of `field`), "matrix" (a column an item) or "survey" (a column a question).
    per, weight, present, missing and max_basket_size hold for every analysis, unless a method is given its own.
    """
    for name in options.keys() - BasketOptions.__annotations__.keys():
        raise unknown("option", name, BasketOptions.__annotations__)
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    said = {name: given.pop(name) for name in ShapeOptions.__annotations__ if name in given}
    reading = {name: given.pop(name) for name in ReadOptions.__annotations__ if name in given}
    said |= {name: texts(said[name]) for name in ("fields", "answers") if name in said}
    said |= {"transpose": said.get("transpose") or None}
    layout = Layout(basket=None if basket == "basket" else basket, item=None if item == "item" else item, **said)
    whole_lines = layout.possible_shapes() == ["lists"] and not layout.field
    if whole_lines and layout.sep:
        reading["delimiter"] = layout.sep
    return Baskets(open_source(data, con, ragged=whole_lines, **reading), layout, given)
