"""A still picture of a network."""

from itertools import product
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd

from coincide._output.graph import Graph
from coincide._output.looks import community_names, is_apart, link_ranks, opening
from coincide._output.plots.canvas import GREY, RED, Figure, canvas, matplotlib, shortened

_MOST_LABELS = 150
_MOST_ARROWS = 500
_SIDES = [
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
    ((0, 1), "center", "bottom"),
    ((0, -1), "center", "top"),
]
# The page's colours, for the commonest category first. Only communities go on past the twelfth.
PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255", "#44aa99"),
    *("#ddcc77", "#117733", "#aa4499", "#8c564b", "#ee6677", "#7b6fd0", "#66a61e", "#1b6a7a", "#b8860b", "#f781bf"),
)
_SEQUENTIAL = ("#b5dfc3", "#56b7be", "#2a80b9", "#28479a", "#161f55")
_DIVERGING = ("#a8480a", "#e9a55b", "#d9dadc", "#68a9d4", "#14548f")


def picture(networks: dict[str, Graph], title: str | None) -> Figure:
    """A panel for each network, with its label, size, color and link_width."""
    columns = min(len(networks), 2)
    rows = -(-len(networks) // columns)
    with canvas(11 if columns == 1 else 16, 7 * rows) as figure:
        panels = figure.subplots(rows, columns, squeeze=False).ravel()
        for axes in panels:
            axes.set_axis_off()
        shared = {network.title for network in networks.values()}
        if title := title or (shared.pop() if len(shared) == 1 < len(networks) else None):
            figure.suptitle(title, fontsize=14, x=0.01, ha="left")
        for axes, (name, network) in zip(panels, networks.items(), strict=False):
            few = _draw(axes, network, list(networks.values()))
            axes.set_title(name, fontsize=12)
            thinned = f"Each node's {few} strongest links are drawn." if few else None
            note = " ".join(filter(None, [network.message or network._manner.rule, thinned, network.note]))
            axes.text(0, -0.01, fill(note, 120), transform=axes.transAxes, color="dimgrey", va="top")
        figure.draw_without_rendering()  # labels are placed by where the panels end up
        for axes, network in zip(panels, networks.values(), strict=False):
            _label(axes, network)
    return figure


def _shares(table: pd.DataFrame, column: str | None, from_zero: bool = False) -> Any:
    """A column from 0 to 1."""
    values = table[column].to_numpy(float, na_value=np.nan) if column else np.array([])
    if not np.isfinite(values).any() or np.nanmin(values) == np.nanmax(values):
        return np.full(len(table), 0.3)
    low = min(0, np.nanmin(values)) if from_zero else np.nanmin(values)
    return np.nan_to_num((values - low) / (np.nanmax(values) - low))


def _areas(network: Graph) -> Any:
    shares = _shares(network.nodes, network.style["size"], from_zero=True)
    return (30 + 340 * shares) * min(1, 12 / np.sqrt(len(network.nodes) or 1))


def _palette(column: str, networks: list[Graph]) -> dict[Any, str]:
    """As the page ranks the categories, over all its networks."""
    values = pd.concat([network.nodes[column] for network in networks if column in network.nodes]).value_counts()
    ranked = sorted(
        values.index, key=lambda value: (-values[value], value if column == "community" else str(value).casefold())
    )
    return dict(zip(ranked, PALETTE if column == "community" else PALETTE[:12], strict=False))


def _draw(axes: Any, network: Graph, networks: list[Graph]) -> int | None:
    """Gives how many of each node's links are drawn, if not all."""
    nodes, column = network.nodes, network.style["color"]
    dots = {"s": _areas(network), "edgecolors": "white", "linewidths": 0.8, "zorder": 2}
    is_numeric = column and column != "community" and nodes[column].dtype.kind in "iuf"
    palette = _palette(column, networks) if column and not is_numeric else {}
    colours = [palette.get(value, GREY) for value in nodes[column]] if column else [PALETTE[0]] * len(nodes)
    few = _draw_links(axes, network, np.array(colours if column == "community" else [GREY] * len(nodes)))
    word = network._manner.words.get(column or "", column)
    if is_numeric:
        values = nodes[column].astype(float)
        is_signed = values.min() < 0 < values.max()
        ramp = matplotlib.colors.LinearSegmentedColormap.from_list("", _DIVERGING if is_signed else _SEQUENTIAL)
        dots |= {"cmap": ramp.with_extremes(bad=GREY), "norm": matplotlib.colors.CenteredNorm() if is_signed else None}
        axes.figure.colorbar(
            axes.scatter(nodes["x"], nodes["y"], c=values, plotnonfinite=True, **dots), label=word, shrink=0.4
        )
    else:
        axes.scatter(nodes["x"], nodes["y"], c=colours, **dots)
        if shown := sorted(palette.keys() & set(nodes[column].dropna())) if column else []:
            names = community_names(network) if column == "community" else {}
            marks = [axes.plot([], [], "o", color=palette[value])[0] for value in shown]
            labels = shortened(names.get(value, value) for value in shown)
            axes.legend(marks, labels, title=word, loc="upper left", bbox_to_anchor=(1, 1), alignment="left")
    axes.set_aspect("equal", "datalim")
    axes.margins(0.1)
    return few


def _draw_links(axes: Any, network: Graph, tints: Any) -> int | None:
    nodes, links = network.nodes, network.links
    ends = np.column_stack([pd.Index(nodes["name"]).get_indexer(links[end]) for end in ("source", "target")])
    shares, apart = _shares(links, network.style["link_width"]), is_apart(links)
    few = opening(len(nodes), len(links))
    kept = link_ranks(ends, shares) <= (few or len(links))
    ends, widths, apart = ends[kept], 0.5 + 2.2 * shares[kept], apart[kept]
    colours = np.where(apart, RED, np.where(tints[ends[:, 0]] == tints[ends[:, 1]], tints[ends[:, 0]], GREY))
    points, gaps = nodes[["x", "y"]].to_numpy(float), np.sqrt(_areas(network)) / 2 + 2
    if network.directed and len(ends) <= _MOST_ARROWS:
        for (start, end), width, colour in zip(ends, widths, colours, strict=True):
            style = {"arrowstyle": "-|>", "color": colour, "lw": width, "connectionstyle": "arc3,rad=0.1", "alpha": 0.7}
            style |= {"shrinkA": gaps[start], "shrinkB": gaps[end], "mutation_scale": 14}
            axes.annotate("", points[end], points[start], arrowprops=style, zorder=1)
    elif len(ends):
        style = {"linestyles": ["--" if one else "-" for one in apart], "alpha": min(0.6, 9 / np.sqrt(len(ends)))}
        axes.add_collection(
            matplotlib.collections.LineCollection(
                list(points[ends]), linewidths=widths, colors=list(colours), zorder=1, **style
            )
        )
    return few


def _label(axes: Any, network: Graph) -> None:
    """Label the largest nodes first, each on a side where it covers no other label, nor a node if there are few."""
    if not network.style["label"] or not len(nodes := network.nodes):
        return
    areas, frame = _areas(network), axes.get_window_extent().padded(6)
    centres = axes.transData.transform(nodes[["x", "y"]].to_numpy(float))
    dots = [matplotlib.transforms.Bbox([centre - 3, centre + 3]) for centre in centres] * (len(nodes) <= 60)
    texts, taken = shortened(nodes[network.style["label"]].astype(object).fillna("")), list[Any]()
    away = _away_from_links(network)
    for i in np.argsort(-areas, kind="stable")[:_MOST_LABELS]:
        gap, size = np.sqrt(areas[i]) / 2 + 2, network._manner.cex * (7.5 + 4 * np.sqrt(areas[i] / areas.max()))
        sides = sorted(_SIDES, key=lambda side: -(away[i] @ side[0]))
        for obstacles, (direction, across, up) in product((dots, []), sides):
            place, offset = (nodes["x"][i], nodes["y"][i]), gap * np.array(direction)
            text = axes.annotate(
                texts[i], place, offset, textcoords="offset points", ha=across, va=up, fontsize=size, zorder=4
            )
            text.set(in_layout=False, path_effects=[matplotlib.patheffects.withStroke(linewidth=2, foreground="white")])
            box = text.get_window_extent()
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken + obstacles):
                taken.append(box)
                break
            text.remove()


def _away_from_links(network: Graph) -> Any:
    points = network.nodes.set_index("name")[["x", "y"]]
    first, second = (points.index.get_indexer(network.links[end]) for end in ("source", "target"))
    along, away = points.to_numpy(float)[second] - points.to_numpy(float)[first], np.zeros(points.shape)
    along /= np.linalg.norm(along, axis=1, keepdims=True) + 1e-9
    np.add.at(away, first, -along)
    np.add.at(away, second, along)
    return away
