"""Where the nodes go."""

from collections.abc import Sequence

import igraph
import numpy as np
from numpy.typing import NDArray

from coincide._output.network.gem import gem
from coincide._output.network.islands import Points, apart, islands, off_the_links, pulls, springs_with_gravity
from coincide._output.network.methods import Method, choose, seeded
from coincide._output.network.structure import undirected

_FEW = 30  # nodes, which need no islands


def _hub(graph: igraph.Graph) -> int:
    return int(np.argmax(graph.degree()))


def _scaling(graph: igraph.Graph) -> igraph.Layout:
    """Classical scaling puts many nodes on one line. Lowering the stress from there parts them."""
    start = np.array(graph.layout_mds().coords) + 0.1 * np.array(graph.layout_circle().coords)
    return graph.layout_kamada_kawai(seed=start.tolist())


def _downward(layout: igraph.Layout) -> Points:
    """Layers from the top down, stretched to the shape of a page."""
    points = np.array(layout.coords, dtype=float)
    return np.asarray(points / np.maximum(np.ptp(points, axis=0), 1) * [1.5, -1])


LAYOUTS = {
    "random": Method("ra", lambda g: g.layout_random()),
    "grid": Method("gr", lambda g: g.layout_grid()),
    "circle": Method("ci", lambda g: g.layout_circle()),
    "star": Method("st", lambda g: g.layout_star(_hub(g))),
    "fruchterman_reingold": Method("fr", springs_with_gravity, connected=True),
    "kamada_kawai": Method("ka", lambda g: g.layout_kamada_kawai(), 2_000, connected=True),
    "gem": Method("ge", gem, 1_000, connected=True),
    "davidson_harel": Method("da", lambda g: g.layout_davidson_harel(), 200, 400, connected=True),
    "mds": Method("md", _scaling, 2_000, connected=True),
    "reingold_tilford": Method("re", lambda g: _downward(g.layout_reingold_tilford(root=[_hub(g)])), connected=True),
    "sugiyama": Method("su", lambda g: _downward(g.layout_sugiyama()), 1_000, 2_000),
    "drl": Method("dr", lambda g: g.layout_drl(weights="weight"), 1_500, 15_000, connected=True),
    "lgl": Method("lg", lambda g: g.layout_lgl(root=_hub(g)), 5_000, 50_000, connected=True),
}


def lay_out(graph: igraph.Graph, name: str, pins: Points, seed: int, communities: Sequence[int | None] = ()) -> Points:
    """x and y for each node. Rows of `pins` that are not NaN are kept, and springs place the others around them."""
    return seeded(seed, _placed, graph, name, pins, communities)


def _placed(graph: igraph.Graph, name: str, pins: Points, communities: Sequence[int | None]) -> Points:
    pinned = np.isfinite(pins[:, 0] + pins[:, 1])
    method = choose("layout", name, LAYOUTS, igraph.Graph() if pinned.any() else graph, "fruchterman_reingold")
    if pinned.all():
        return pins
    if pinned.any():
        return _around_pins(undirected(graph), pins, pinned)
    if not method.connected:
        return np.array(list(method.run(graph)))[: graph.vcount()]
    graph = undirected(graph)
    if method.abbreviation != "fr" or len(communities) <= _FEW:
        return _by_component(graph, method)
    if graph.maxdegree() <= 8 and _is_even(points := _by_component(graph, method), graph):
        return points
    parted = islands(graph, communities)
    return _by_component(graph, method) if parted is None else parted


def _is_even(points: Points, graph: igraph.Graph) -> bool:
    """Whether all links have about one length, as in a mesh. Islands would only tear such a picture."""
    lengths = [np.linalg.norm(points[a] - points[b]) for a, b in graph.get_edgelist()]
    return not lengths or bool(np.std(lengths) < 0.25 * np.mean(lengths))


def _around_pins(graph: igraph.Graph, pins: Points, pinned: NDArray[np.bool_]) -> Points:
    reach = np.sqrt(graph.vcount())  # the size that the springs like
    centre = pins[pinned].mean(axis=0)
    scale = reach / (np.abs(pins[pinned] - centre).max() or reach)
    low, high = (np.where(pinned[:, None], (pins - centre) * scale, bound * reach).T.tolist() for bound in (-1.3, 1.3))
    layout = graph.layout_fruchterman_reingold(pulls(graph), minx=low[0], maxx=high[0], miny=low[1], maxy=high[1])
    return np.where(pinned[:, None], pins, np.array(layout.coords) / scale + centre)


def _by_component(graph: igraph.Graph, method: Method) -> Points:
    """Lay out each component, give it room by its size, and put them in rows, the largest first."""
    parts = sorted(graph.connected_components(), key=len, reverse=True)
    shapes = [_fitted(graph.induced_subgraph(part), method) for part in parts]
    boxes = np.array([np.ptp(shape, axis=0) + 1 for shape in shapes])
    width = max(boxes[:, 0].max(), np.sqrt(1.6 * boxes.prod(axis=1).sum()))
    rows: list[list[int]] = [[]]
    filled = 0.0
    for i, box in enumerate(boxes):
        if rows[-1] and filled + box[0] > width:
            rows, filled = [*rows, []], 0.0
        rows[-1].append(i)
        filled += box[0]

    points, top = np.zeros((graph.vcount(), 2)), 0.0
    for row in rows:
        left, height = -boxes[row, 0].sum() / 2, boxes[row, 1].max()
        for i in row:
            points[parts[i]] = shapes[i] + [left + boxes[i, 0] / 2, top - height / 2]
            left += boxes[i, 0]
        top -= height
    return points


def _fitted(component: igraph.Graph, method: Method) -> Points:
    """A component's layout about the origin, with an area that grows with its nodes."""
    size = component.vcount()
    if size <= 2:
        return np.array([[-0.6, 0.0], [0.6, 0.0]] if size == 2 else [[0.0, 0.0]])
    points = np.array(list(method.run(component)))
    if method.abbreviation != "re":  # lay the long axis flat, as screens are
        points -= points.mean(axis=0)
        axes = np.linalg.eigh(points.T @ points).eigenvectors[:, ::-1]
        points = points @ (axes * np.where(axes[0] < 0, -1, 1))
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    width, height = np.ptp(points, axis=0)
    side = np.sqrt(width * max(height, width / 4) + height**2 / 4) or 1
    points = apart(points / side * 1.6 * (np.sqrt(size) - 1))
    return off_the_links(points, component) if size <= _FEW and method.abbreviation != "re" else points
