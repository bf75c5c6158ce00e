"""Fetches what the plots of baskets show."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from coincide._errors import CoincideError, unknown, warn
from coincide._matrix import AFFINITY_COLUMNS
from coincide._plots import affinity, heatmap
from coincide._plots.canvas import Figure
from coincide._sql import defaults

if TYPE_CHECKING:
    from coincide._baskets import Baskets

MOST_ITEMS = 200
USUAL_ITEMS = 50  # of the most frequent, when there are too many


def plot_heatmap(
    baskets: Baskets, measure: str, scale: str, values: bool, mask: float | None, options: dict[str, Any]
) -> Figure:
    options = _few_items(baskets, options)
    counting = _taken_by("coin_counts", options)
    is_affinity = measure in AFFINITY_COLUMNS
    own = _taken_by(
        "coin_affinity" if is_affinity else "coin_pairs" if measure.endswith(("_value", "_p")) else "coin_counts",
        options,
    )
    hidden = capped = None
    if mask is not None:
        if not isinstance(mask, int | float) or not 0 < mask <= 1:
            raise CoincideError(f"mask cannot be {mask!r}. Give the largest q_value to show, such as 0.05.")
        test = {"test": "blaker" if options.get("method", "blaker") == "blaker" else "midp"} if is_affinity else {}
        q_values = baskets.matrix("q_value", **{"alternative": "two-sided", **test, **_taken_by("coin_pairs", options)})
        hidden = ~(q_values <= mask)
    if is_affinity:
        capped = baskets.matrix("alpha_capped", cap=options.get("cap"), **counting)
    return heatmap.heatmap(baskets.matrix(measure, **own), measure, scale, values, hidden, capped)


def plot_dendrogram(baskets: Baskets, measure: str, linkage: str, options: dict[str, Any]) -> Figure:
    options = _taken_by("coin_affinity" if measure in AFFINITY_COLUMNS else "coin_counts", _few_items(baskets, options))
    return heatmap.dendrogram(baskets.matrix(measure, **options), measure, linkage)


def plot_forest(baskets: Baskets, top: int, options: dict[str, Any]) -> Figure:
    _refuse_groups(baskets, options)
    if not 1 <= top <= MOST_ITEMS:
        raise CoincideError(f"top cannot be {top}. Use a whole number from 1 to {MOST_ITEMS}.")
    strongest = f"WHERE alpha IS NOT NULL ORDER BY log10_p, n_ab DESC, item_a, item_b LIMIT {int(top)}"
    pairs = baskets._source.fetch(f"{baskets._query('coin_affinity', options)} {strongest}")
    if pairs.empty:
        raise CoincideError("There is no pair with an alpha to plot. Check the columns and loosen the filters.")
    chosen = {**defaults("coin_affinity"), **{name: value for name, value in options.items() if value is not None}}
    return affinity.forest(pairs, chosen["method"], chosen["level"])


def _taken_by(macro: str, options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in defaults(macro) and value is not None}


def _refuse_groups(baskets: Baskets, options: dict[str, Any]) -> None:
    if options.get("per") or "per" in baskets._options:
        raise CoincideError("This plot shows one analysis, and per makes several. Keep one group's rows, without per.")


def _few_items(baskets: Baskets, options: dict[str, Any]) -> dict[str, Any]:
    known = {**defaults("coin_pairs"), **defaults("coin_affinity")}
    for name in options.keys() - known.keys():
        raise unknown("option", name, known)
    _refuse_groups(baskets, options)
    [(items,)] = baskets._source.rows(
        f"SELECT count(*) {baskets._query('coin_items', _taken_by('coin_items', options))}"
    )
    if items < 2:
        raise CoincideError("There are fewer than two items to plot. Check the columns and loosen the filters.")
    if items > MOST_ITEMS:
        warn(f"Plotting the {USUAL_ITEMS} most frequent of {items:,} items. max_items chooses up to {MOST_ITEMS}.")
        return {**options, "max_items": USUAL_ITEMS}
    return options
