"""The default layout: springs within each community, and the communities as islands, near those they are linked to."""

from collections.abc import Sequence

import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from coincide._output.looks import link_ranks

Points = NDArray[np.float64]

_GRAVITY = 0.04
_SHAPE = 1.85  # of the whole: width over height
_MOST_ISLANDS = 300


def pulls(graph: igraph.Graph) -> list[float] | None:
    """Weights as shares of their two nodes' strengths, so that a well-linked core does not collapse to a point."""
    if not graph.ecount():
        return None
    strengths = np.array(graph.strength(weights="weight"))[np.array(graph.get_edgelist())]
    return list(np.array(graph.es["weight"]) / np.sqrt(strengths.prod(axis=1)))


def springs_with_gravity(graph: igraph.Graph) -> Points:
    """A faint spring from each node to one hub keeps chains and loose ends from flying outward."""
    size = graph.vcount()
    held = igraph.Graph(size + 1, [*graph.get_edgelist(), *((node, size) for node in range(size))])
    weights = [*(pulls(graph) or ()), *[_GRAVITY / np.sqrt(size)] * size]
    return np.array(held.layout_fruchterman_reingold(weights=weights, niter=800, grid=size > 3_000).coords)[:size]


def apart(points: Points, gap: float = 0.5) -> Points:
    """Nudge nodes that would hide each other. Scaling, for one, puts nodes with the same neighbours on one spot."""
    angles = np.arange(len(points))
    points += 1e-3 * np.column_stack([np.cos(angles), np.sin(angles)])
    for _ in range(40):
        first, second = KDTree(points).query_pairs(gap, output_type="ndarray").T
        between = points[first] - points[second]
        distance = np.linalg.norm(between, axis=1, keepdims=True) + 1e-9
        push = between / distance * (gap - distance) / 3
        np.add.at(points, first, push)
        np.add.at(points, second, -push)
    return points


def off_the_links(points: Points, graph: igraph.Graph, gap: float = 0.3) -> Points:
    """Nudge nodes that a link would run through."""
    first, second = np.array(graph.get_edgelist()).T
    nodes = np.arange(len(points))[:, None]
    for _ in range(60):
        along, offsets = points[second] - points[first], points[:, None] - points[first]
        across = along[:, ::-1] * [-1, 1] / (np.linalg.norm(along, axis=1, keepdims=True) + 1e-9)
        place, side = (offsets * along).sum(2) / ((along**2).sum(1) + 1e-9), (offsets * across).sum(2)
        is_crossed = (nodes != first) & (nodes != second) & (place > 0) & (place < 1) & (np.abs(side) < gap)
        points = points + (is_crossed * np.where(side < 0, -1, 1) * (gap - np.abs(side)) / 3) @ across
    return points


def islands(graph: igraph.Graph, communities: Sequence[int | None]) -> Points | None:
    """None if there are too few communities, or too many. Nodes without one stand in rows beneath."""
    keys = np.array([0 if key is None else key for key in communities])
    names, own = np.unique(keys[keys > 0], return_inverse=True)
    if not 2 <= len(names) <= _MOST_ISLANDS:
        return None
    linked = np.flatnonzero(keys > 0)
    whole = graph.induced_subgraph(linked.tolist())
    members = [np.flatnonzero(own == i) for i in range(len(names))]
    shapes = [_island(whole.induced_subgraph(part.tolist())) for part in members]
    ends, weights = np.array(whole.get_edgelist()), np.array(pulls(whole))
    crossing = own[ends[:, 0]] != own[ends[:, 1]]
    ends, weights = np.concatenate([ends[crossing], ends[crossing, ::-1]]), np.tile(weights[crossing], 2)
    ties = np.zeros((len(names), len(names)))
    np.add.at(ties, tuple(own[ends].T), weights)
    centres = _centres(ties, np.array([np.linalg.norm(shape, axis=1).max() + 0.75 for shape in shapes]))

    towards = np.zeros((len(linked), 2))
    np.add.at(towards, ends[:, 0], weights[:, None] * (centres[own[ends[:, 1]]] - centres[own[ends[:, 0]]]))
    points = np.zeros((len(keys), 2))
    for part, shape, centre in zip(members, shapes, centres, strict=True):
        left, _, right = np.linalg.svd(shape.T @ towards[part])  # turned to face its neighbours
        points[linked[part]] = shape @ (left @ right) + centre
    low, high = points[linked].min(axis=0), points[linked].max(axis=0)
    across = max(1, int((high[0] - low[0]) / 1.5))
    row, column = np.divmod(np.arange(len(keys) - len(linked)), across)
    points[keys == 0] = np.column_stack([low[0] + 1.5 * column, low[1] - 2 - row])
    return points


def _island(graph: igraph.Graph) -> Points:
    """About the origin, and filled evenly, at about one node to a unit of area."""
    size = graph.vcount()
    if size <= 2:
        return np.array([[0.0, -0.6], [0.0, 0.6]] if size == 2 else [[0.0, 0.0]])  # labels go beside
    strong = np.flatnonzero(link_ranks(graph.get_edgelist(), graph.es["weight"] if graph.ecount() else []) <= 4)
    points = springs_with_gravity(graph.subgraph_edges(list(strong), delete_vertices=False))
    points -= points.mean(axis=0)
    distance = np.linalg.norm(points, axis=1) + 1e-9
    even = np.sqrt((np.argsort(np.argsort(distance)) + 0.5) / size)
    reach = (0.75 * even + 0.25 * distance / distance.max()) * 0.62 * np.sqrt(size)
    points = apart(points * (reach / distance)[:, None], 0.9)
    return np.asarray(points - (points.min(axis=0) + points.max(axis=0)) / 2)


def _centres(ties: Points, radii: Points) -> Points:
    """Discs that do not overlap, drawn together by their ties and into the shape of a screen."""
    shares = ties / np.sqrt(np.outer(ties.sum(0), ties.sum(0)) + 1e-12)
    centres = springs_with_gravity(igraph.Graph.Weighted_Adjacency(np.triu(shares).tolist(), "upper"))
    centres -= centres.mean(axis=0)
    centres *= np.sqrt((radii**2).sum()) / (centres.std(axis=0) + 1e-9) * [0.7 * _SHAPE, 0.7]
    wanted, masses = radii[:, None] + radii, radii**2 / (radii[:, None] ** 2 + radii**2)
    for heat in [*np.linspace(1, 0, 300), *[0] * 60]:
        between = centres[:, None] - centres
        distance = np.linalg.norm(between, axis=2) + 1e-9
        gap = distance - wanted
        step = np.where(gap < 0, -0.5 * gap * masses, -0.04 * heat * shares * gap)
        centres += (between * (step / distance)[:, :, None]).sum(axis=1) - heat * centres * [0.06 / _SHAPE**2, 0.06]
    return centres
