"""A still picture of a network."""

from typing import Any

import numpy as np
import pandas as pd

from coincide._output.graph import Graph
from coincide._output.plots.canvas import COLOURS, GREY, Figure, canvas, matplotlib, shortened

_MOST_LABELS = 150
_MOST_ARROWS = 500


def picture(networks: dict[str, Graph]) -> Figure:
    """A panel for each network, with its label, size, color and link_width."""
    columns = min(len(networks), 2)
    rows = -(-len(networks) // columns)
    with canvas(9 if columns == 1 else 14, 7 * rows) as figure:
        panels = figure.subplots(rows, columns, squeeze=False).ravel()
        for axes in panels:
            axes.set_axis_off()
        for axes, (name, network) in zip(panels, networks.items(), strict=False):
            _draw(axes, network)
            axes.set_title(name, fontsize=12)
            axes.text(
                0, -0.02, network.message or network.note or "", transform=axes.transAxes, color="dimgrey", wrap=True
            )
        figure.draw_without_rendering()  # labels are placed by where the panels end up
        for axes, network in zip(panels, networks.values(), strict=False):
            _label(axes, network)
    return figure


def _shares(table: pd.DataFrame, column: str | None) -> Any:
    """A column from 0 to 1."""
    values = table[column].to_numpy(float, na_value=np.nan) if column else np.array([])
    if not np.isfinite(values).any() or np.nanmin(values) == np.nanmax(values):
        return np.full(len(table), 0.3)
    return np.nan_to_num((values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values)))


def _areas(network: Graph) -> Any:
    return (35 + 260 * _shares(network.nodes, network.style["size"])) * min(1, 10 / np.sqrt(len(network.nodes) or 1))


def _draw(axes: Any, network: Graph) -> None:
    nodes, links = network.nodes, network.links
    points = nodes.set_index("name")[["x", "y"]]
    ends = np.stack([points.loc[links[end]].to_numpy() for end in ("source", "target")], axis=1)
    widths = 0.5 + 2.2 * _shares(links, network.style["link_width"])
    if network.directed and len(links) <= _MOST_ARROWS:
        for (start, end), width in zip(ends, widths, strict=True):
            style = {
                "arrowstyle": "-|>",
                "color": GREY,
                "lw": width,
                "shrinkA": 8,
                "shrinkB": 8,
                "connectionstyle": "arc3,rad=0.1",
            }
            axes.annotate("", end, start, arrowprops=style, zorder=1)
    else:
        axes.add_collection(
            matplotlib.collections.LineCollection(
                list(ends), linewidths=widths, colors=GREY, alpha=min(0.7, 12 / np.sqrt(len(links) or 1))
            )
        )

    column = network.style["color"]
    dots = {"s": _areas(network), "edgecolors": "white", "linewidths": 0.8, "zorder": 2}
    if column and column != "community" and nodes[column].dtype.kind in "iuf":
        colours = matplotlib.colormaps["viridis"].with_extremes(bad=GREY)
        drawn = axes.scatter(
            nodes["x"], nodes["y"], c=nodes[column].astype(float), cmap=colours, plotnonfinite=True, **dots
        )
        axes.figure.colorbar(drawn, label=column, shrink=0.4)
    else:
        commonest = list(nodes[column].value_counts().index[: len(COLOURS)]) if column else []
        palette = dict(zip(sorted(commonest), COLOURS, strict=False))
        axes.scatter(
            nodes["x"], nodes["y"], c=[palette.get(v, GREY) for v in nodes[column]] if column else COLOURS[0], **dots
        )
        if palette:
            marks = [axes.plot([], [], "o", color=colour)[0] for colour in palette.values()]
            axes.legend(marks, shortened(palette), title=column, loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_aspect("equal", "datalim")
    axes.margins(0.08)


def _label(axes: Any, network: Graph) -> None:
    """Label the largest nodes first, each on a side where it covers no other label, nor a node if there are few."""
    if not network.style["label"]:
        return
    nodes, areas = network.nodes, _areas(network)
    centres = axes.transData.transform(nodes[["x", "y"]].to_numpy(float)) if len(nodes) <= _MOST_LABELS else []
    taken = [matplotlib.transforms.Bbox([centre - 3, centre + 3]) for centre in centres]
    texts = shortened(nodes[network.style["label"]].astype(object).fillna(""))
    for i in np.argsort(-areas, kind="stable")[:_MOST_LABELS]:
        gap = np.sqrt(areas[i]) / 2 + 1
        for offset, across, up in [
            ((gap, 0), "left", "center"),
            ((-gap, 0), "right", "center"),
            ((0, gap), "center", "bottom"),
            ((0, -gap), "center", "top"),
        ]:
            place = nodes["x"][i], nodes["y"][i]
            text = axes.annotate(
                texts[i], place, offset, textcoords="offset points", ha=across, va=up, fontsize=8, zorder=4
            )
            text.set(in_layout=False, path_effects=[matplotlib.patheffects.withStroke(linewidth=2, foreground="white")])
            if not (box := text.get_window_extent()).count_overlaps(taken):
                taken.append(box)
                break
            text.remove()
