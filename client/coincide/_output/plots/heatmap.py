"""Pictures of a square matrix: a heat map, and a dendrogram."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from coincide._base.errors import CoincideError, unknown
from coincide._output.plots.canvas import COLOURS, GREY, Figure, canvas, matplotlib, shortened

_LINKAGES = ("average", "complete", "single", "weighted", "ward", "centroid", "median")
_EVIDENCE = ("p_value", "q_value", "log10_p")
# The value that means "no association", for the measures that can lie on either side of one.
_NEUTRAL = {
    **dict.fromkeys(["alpha", "alpha_low", "alpha_high", "median_low", "median_high", "pearson", "haberman"], 0),
    **dict.fromkeys(["yule", "hamann", "tetrachoric", "leverage", "zhang", "pmi", "npmi"], 0),
    **dict.fromkeys(["lift", "odds_ratio", "conviction"], 1),
}


def heatmap(
    matrix: pd.DataFrame,
    measure: str,
    scale: str,
    values: bool,
    hidden: pd.DataFrame | None,
    reason: str,
    capped: pd.DataFrame | None,
) -> Figure:
    """`hidden` cells are grey, for the `reason`. `capped` ones lie past the end of the scale, and do not stretch it."""
    if scale not in ("balanced", "data"):
        raise unknown("scale", scale, ("balanced", "data"))
    cells = matrix.to_numpy(float, copy=True)
    np.fill_diagonal(cells, np.nan)
    free = cells if capped is None else np.where(capped.to_numpy(float) == 1, np.nan, cells)
    norm, colours = _scale(free if np.isfinite(free).any() else cells, _NEUTRAL.get(measure), scale)
    if measure in _EVIDENCE:
        norm, colours = _evidence_scale(cells, measure)
        cells = np.maximum(cells, 1e-300) if measure != "log10_p" else cells
    if hidden is not None:
        cells[hidden.to_numpy(bool)] = np.nan
    shown = np.clip(cells, norm.vmin, norm.vmax)
    order = _clustered(np.log10(shown) if measure in _EVIDENCE[:2] else shown, _NEUTRAL.get(measure, 0))
    cells, labels = cells[np.ix_(order, order)], shortened(matrix.index[order])

    size = len(labels)
    cell = max(0.085, min(0.5, 7 / size), 0.34 * values)  # inches, so that a label or a value fits
    font = min(9, 62 * cell)
    margin = 0.6 + font / 125 * max(map(len, labels))
    with canvas(size * cell + margin + 1.1, size * cell + margin + 0.3) as figure:
        axes = figure.subplots()
        image = axes.imshow(cells, colours.with_extremes(bad="#d5d8dd"), norm, interpolation="nearest")
        axes.set_xticks(range(size), labels, rotation=90, fontsize=font)
        axes.set_yticks(range(size), labels, fontsize=font)
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        axes.set_title(measure)
        if np.count_nonzero(np.isnan(cells)) > size:
            figure.supxlabel(f"Grey: {reason}undefined", fontsize=9, color="dimgrey")
        beyond = bool((cells > norm.vmax).any() or (cells < norm.vmin).any())
        ticks = _ratio_ticks(norm.vmin, norm.vmax) if _NEUTRAL.get(measure) == 1 else None
        bar = figure.colorbar(
            image, shrink=min(0.8, 4 / (size * cell)), extend="both" if beyond else "neither", ticks=ticks
        )
        bar.outline.set_visible(False)
        for row, column in np.argwhere(np.isfinite(cells)) if values else ():
            value = cells[row, column]
            dark = np.dot(image.to_rgba(value)[:3], [0.3, 0.6, 0.1]) < 0.5
            text = (
                f"{value:.0f}"
                if abs(value) >= 100 or value % 1 == 0
                else f"{value:.2g}"
                if abs(value) >= 10
                else f"{value:.2f}"
            )
            axes.text(column, row, text, ha="center", va="center", fontsize=6.5, color="white" if dark else "black")
    return figure


def _scale(cells: Any, neutral: float | None, scale: str) -> tuple[Any, Any]:
    finite = cells[np.isfinite(cells)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    if neutral is None:
        return matplotlib.colors.Normalize(low if scale == "data" else min(low, 0), high), matplotlib.colormaps["Blues"]
    colours, below, above = matplotlib.colormaps["RdBu_r"], max(neutral - low, 1e-9), max(high - neutral, 1e-9)
    if neutral:  # a ratio ends at 0 on one side, and not on the other
        return matplotlib.colors.TwoSlopeNorm(1, 0 if scale == "balanced" else 1 - below, 1 + above), colours
    reach = max(below, above)
    low, high = (-reach, reach) if scale == "balanced" else (low, high)
    # A part of the same scale, so that white is still zero and a weak avoidance does not look strong.
    # The darkest colours are kept for what lies past the ends.
    part = matplotlib.colors.ListedColormap(colours(0.5 + 0.36 * np.linspace(low, high, 256) / reach))
    return matplotlib.colors.Normalize(low, high), part.with_extremes(under=colours(0.0), over=colours(1.0))


def _evidence_scale(cells: Any, measure: str) -> tuple[Any, Any]:
    """White is no evidence. Past a p-value of 1e-10 the colour stays."""
    least, colours = np.nanmin(cells, initial=0 if measure == "log10_p" else 1), matplotlib.colormaps["Blues_r"]
    if measure == "log10_p":
        return matplotlib.colors.Normalize(np.clip(least, -10, -3), 0), colours
    return matplotlib.colors.LogNorm(np.clip(least, 1e-10, 1e-3), 1), colours


def _ratio_ticks(least: float, most: float) -> list[float]:
    """Ticks for each half of a ratio's scale. Evenly spaced ones would leave the half below 1 bare."""
    locator = matplotlib.ticker.MaxNLocator(4, steps=[1, 2, 5, 10])
    ticks = {1.0}
    for low, high in [(least, 1), (1, most)]:
        if high - low > 1e-6:
            ticks.update(tick for tick in locator.tick_values(low, high) if low <= tick <= high)
    return sorted(ticks)


def _clustered(cells: Any, neutral: float) -> Any:
    """An order in which items with like rows stand together."""
    rows = np.nan_to_num(cells, nan=neutral)
    np.fill_diagonal(rows, rows.max(axis=1))
    return hierarchy.leaves_list(hierarchy.linkage(pdist(rows), "average", optimal_ordering=True))


def dendrogram(similarity: pd.DataFrame, measure: str, linkage: str) -> Figure:
    """The distance is 1 - measure, or for a measure that passes 1, its greatest value less the measure."""
    if linkage not in _LINKAGES:
        raise unknown("linkage", linkage, _LINKAGES)
    cells = similarity.to_numpy(float)
    pairs = squareform((cells + cells.T) / 2, checks=False)
    if not np.isfinite(pairs).any():
        raise CoincideError(f"{measure} is undefined for every pair. Choose another measure.")
    top = max(1, np.nanmax(pairs))
    distances = top - np.nan_to_num(pairs, nan=_NEUTRAL.get(measure, 0))
    tree = hierarchy.linkage(np.maximum(distances, 0), linkage, optimal_ordering=True)

    labels = shortened(similarity.index)
    with canvas(7.5, 1 + 0.17 * len(labels)) as figure:
        axes = figure.subplots()
        drawn = hierarchy.dendrogram(
            tree, no_plot=True, color_threshold=np.median(tree[:, 2]) * 0.35 + tree[-1, 2] * 0.65
        )
        for heights, places, colour in zip(drawn["dcoord"], drawn["icoord"], drawn["color_list"], strict=True):
            cluster = int(colour[1:])
            axes.plot(heights, places, color=COLOURS[(cluster - 1) % len(COLOURS)] if cluster else GREY, lw=1.3)
        axes.set_yticks(5 + 10 * np.arange(len(labels)), [labels[leaf] for leaf in drawn["leaves"]])
        axes.set(xlabel=f"{top:.3g} - {measure} ({linkage} linkage)", ylim=(10 * len(labels), 0), xlim=(0, None))
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
    return figure
