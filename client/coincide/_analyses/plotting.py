"""Fetches what the plots of baskets show."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from coincide._analyses.matrix import AFFINITY_COLUMNS, TEST_COLUMNS, square_matrix
from coincide._analyses.pair_data import STRONGEST_FIRST, BasketData, PairData
from coincide._base.errors import CoincideError, unknown, warn
from coincide._base.sql import ascending, defaults, taken_by

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ITEMS = 200
USUAL_ITEMS = 50  # of the most frequent, when there are too many


def plot_heatmap(
    data: PairData, measure: str, scale: str, values: bool, mask: float | None, options: dict[str, Any]
) -> Figure:
    from coincide._output.plots.heatmap import heatmap

    options = _few_items(data, options)
    is_affinity = measure in AFFINITY_COLUMNS
    hidden = capped = None
    if mask is not None:
        if not isinstance(mask, int | float) or not 0 < mask <= 1:
            raise CoincideError(f"mask cannot be {mask!r}. Give the largest q_value to show, such as 0.05.")
        test = {"test": "blaker" if options.get("method", "blaker") == "blaker" else "midp"} if is_affinity else {}
        q_values = square_matrix(
            data, "q_value", False, {"alternative": "two-sided", **test, **taken_by("coin_pairs", options)}
        )
        hidden = ~(q_values <= mask)
    reason = f"q above {mask:g}, or " if mask else ""
    if is_affinity:
        capped = square_matrix(data, "alpha_capped", False, _for(data, measure, options))
        if hidden is None:  # a pair that meets as seldom, or as often, as it can, yet may do so by chance
            reason = "alpha has no limit, but chance explains that (p above 0.05); or "
            p_values = square_matrix(
                data, "p_value", False, {"alternative": "two-sided", **taken_by("coin_pairs", options)}
            )
            hidden = (capped == 1) & ~(p_values <= 0.05)
    matrix = square_matrix(data, measure, False, _for(data, measure, options))
    return heatmap(matrix, measure, scale, values, hidden, reason, capped)


def plot_dendrogram(data: PairData, measure: str, linkage: str, options: dict[str, Any]) -> Figure:
    from coincide._output.plots.heatmap import dendrogram

    options = _for(data, measure, _few_items(data, options))
    return dendrogram(square_matrix(data, measure, False, options), measure, linkage)


def plot_forest(data: PairData, top: int, options: dict[str, Any]) -> Figure:
    from coincide._output.plots.affinity import forest

    _refuse_groups(data, options)
    options = data.across_questions(options)
    pairs = data.engine.fetch(f"{data.query('coin_affinity', options)} WHERE alpha IS NOT NULL {_first(top)}")
    if pairs.empty:
        raise CoincideError("There is no pair with an alpha to plot. Check the columns and loosen the filters.")
    chosen = {**defaults("coin_affinity"), **{name: value for name, value in options.items() if value is not None}}
    return forest(pairs, chosen["method"], chosen["level"])


def plot_changes(data: BasketData, top: int, options: dict[str, Any]) -> Figure:
    from coincide._output.plots.changes import changes

    surest = _first(top, ascending("log10_p", "item_a", "item_b", *['"group"'] * bool(options.get("against"))))
    pairs = data.engine.fetch(f"{data.query('coin_compare', options)} WHERE change IS NOT NULL {surest}")
    if pairs.empty:
        raise CoincideError("There is no pair with a change to plot. Lower min_count, or check the groups.")
    if options.get("against"):
        groups = ["the rest", f"each {data.per(options)}"]
    else:
        groups = [f"{data.per(options)} = {value}" for value in data.groups(options)]
    return changes(pairs, groups, options.get("level") or defaults("coin_compare")["level"])


def _first(top: int, order: str = STRONGEST_FIRST) -> str:
    if not 1 <= top <= MOST_ITEMS:
        raise CoincideError(f"top cannot be {top}. Use a whole number from 1 to {MOST_ITEMS}.")
    return f"ORDER BY {order} LIMIT {int(top)}"


def _for(data: PairData, measure: str, options: dict[str, Any]) -> dict[str, Any]:
    """Those of the options that bear on a measure."""
    if measure in AFFINITY_COLUMNS:
        return taken_by("coin_affinity", options)
    if measure in TEST_COLUMNS or data.model("coin_pairs", options).changes(measure):
        return taken_by("coin_pairs", options)
    return taken_by("coin_counts", options)


def _refuse_groups(data: PairData, options: dict[str, Any]) -> None:
    if data.per(options):
        raise CoincideError("This plot shows one analysis, and per makes several. Keep one group's rows, without per.")


def _few_items(data: PairData, options: dict[str, Any]) -> dict[str, Any]:
    known = {**defaults("coin_pairs"), **defaults("coin_affinity")}
    for name in options.keys() - known.keys():
        raise unknown("option", name, known)
    _refuse_groups(data, options)
    [(items,)] = data.engine.rows(f"SELECT count(*) {data.query('coin_items', taken_by('coin_items', options))}")
    if items < 2:
        raise CoincideError("There are fewer than two items to plot. Check the columns and loosen the filters.")
    if items > MOST_ITEMS:
        warn(f"Plotting the {USUAL_ITEMS} most frequent of {items:,} items. max_items chooses up to {MOST_ITEMS}.")
        return {**options, "max_items": USUAL_ITEMS}
    return options
