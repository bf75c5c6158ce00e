"""A network as other programs want it: igraph, NetworkX, GraphML, Pajek, and the page's data."""

from __future__ import annotations

import math
from pathlib import Path, PurePath
from typing import Any

import igraph
import numpy as np
import pandas as pd

from coincide._base.errors import CoincideError
from coincide._output.graph import Graph
from coincide._output.looks import community_names, is_apart, opening
from coincide._output.xml_text import writable

_ENDS = ["source", "target"]
_PLACE = ["x", "y", "pinned"]


def structure_of(nodes: pd.DataFrame, links: pd.DataFrame, directed: bool, weight: str | None) -> igraph.Graph:
    """The bare graph, with positive weights. A link whose weight is 0 or missing pulls next to nothing."""
    weights = links[weight].to_numpy(float, na_value=0) if weight else np.ones(len(links))
    if not (np.isfinite(weights) & (weights >= 0)).all():
        raise CoincideError(
            f"link_weight must be 0 or more, but {weight!r} reaches {weights.min():g}. Choose another column."
        )
    weights = np.maximum(weights, 1e-6 * (weights.max(initial=0) or 1))
    return igraph.Graph(len(nodes), _row_numbers(nodes, links), directed, edge_attrs={"weight": weights.tolist()})


def to_igraph(network: Graph) -> igraph.Graph:
    return igraph.Graph(
        len(network.nodes),
        _row_numbers(network.nodes, network.links),
        network.directed,
        vertex_attrs=_plain(network.nodes),
        edge_attrs=_plain(network.links.drop(columns=_ENDS)),
    )


def from_igraph(graph: igraph.Graph) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Links and nodes. Nodes without a name are called by their number."""
    nodes = pd.DataFrame({"name": range(graph.vcount()), **{key: graph.vs[key] for key in graph.vs.attributes()}})
    nodes["name"] = nodes["name"].astype(str)
    ends = nodes["name"].to_numpy()[np.array(graph.get_edgelist(), dtype=int).reshape(-1, 2)]
    attributes = {key: graph.es[key] for key in graph.es.attributes() if key not in _ENDS}
    return pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], **attributes}), nodes


def to_networkx(network: Graph) -> Any:
    try:
        import networkx as nx
    except ImportError as error:
        raise CoincideError("NetworkX is not installed. Install it with: pip install networkx") from error
    repeated = to_igraph(network).has_multiple()
    graph = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]][repeated][network.directed]()
    graph.add_nodes_from((row.pop("name"), row) for row in _records(network.nodes))
    graph.add_edges_from((row.pop("source"), row.pop("target"), row) for row in _records(network.links))
    return graph


def write_graphml(network: Graph, path: Path) -> None:
    graph = to_igraph(network)
    for elements in (graph.vs, graph.es):
        for key in elements.attributes():
            values = elements[key]
            if any(isinstance(value, str) for value in values):  # igraph would write None as "None"
                values = ["" if value is None else writable(str(value)) for value in values]
            del elements[key]
            elements[writable(key)] = values
    graph.write_graphml(str(path))


def write_pajek(network: Graph, path: Path) -> None:
    """Names, positions (which Pajek wants within 0..1, y downward) and weights."""
    graph = structure_of(network.nodes, network.links, network.directed, network.style["link_weight"])
    points = network.nodes[["x", "y"]] * [1, -1]
    points = 0.05 + 0.9 * (points - points.min()) / ((points.max() - points.min()).max() or 1)
    names = [name.replace("\0", "\ufffd") for name in network.nodes["name"]]  # igraph would end the name there
    graph.vs["name"], graph.vs["x"], graph.vs["y"] = names, list(points["x"]), list(points["y"])
    graph.vs["id"] = graph.vs["name"]  # the label, before igraph 1.0
    graph.write_pajek(str(path))


def page_data(network: Graph, name: str) -> dict[str, Any]:
    nodes, links = _plain(network.nodes), _plain(network.links)
    ends = _row_numbers(network.nodes, network.links)
    links["source"], links["target"] = [end[0] for end in ends], [end[1] for end in ends]
    # The page calls a picture by its file's name, so that it gives away no folder of this machine.
    keys = {
        value: f"{i + 1}: {'image' if value == uri else PurePath(value).name}"
        for i, (value, uri) in enumerate(network._images.items())
    }
    if column := network.style["image"]:
        nodes[column] = [keys.get(str(value)) for value in nodes[column]]
    return {
        "name": name,
        **{key: getattr(network, key) for key in ("title", "directed", "omitted", "message", "style")},
        **{key: getattr(network._manner, key) for key in ("heading", "rule", "cex")},
        "words": dict(network._manner.words),
        "controls": list(network._manner.controls),
        "turnable": network._manner.is_free,
        "communities": community_names(network),
        "apart": np.flatnonzero(is_apart(network.links)).tolist(),
        "opening": opening(len(network.nodes), len(network.links)),
        "note": " ".join(filter(None, [network.note, network._caveat])) or None,
        "nodes": nodes,
        "links": links,
        "node_types": _types(network.nodes.drop(columns=_PLACE)),
        "link_types": _types(network.links.drop(columns=_ENDS)),
        "images": {keys[value]: uri for value, uri in network._images.items()},
    }


def _row_numbers(nodes: pd.DataFrame, links: pd.DataFrame) -> list[list[int]]:
    index = pd.Index(nodes["name"])
    numbers = np.column_stack([index.get_indexer(links[end]) for end in _ENDS])
    if (numbers < 0).any():
        raise CoincideError("A link ends at a node that `nodes` lacks. Rebuild with coincide.network(links, nodes).")
    return list(numbers.tolist())


def _types(table: pd.DataFrame) -> dict[str, str]:
    return {name: "number" if table[name].dtype.kind in "iuf" and name != "community" else "category" for name in table}


def _plain(table: pd.DataFrame) -> dict[str, list[Any]]:
    """Columns of finite numbers, booleans, text and None."""

    def plain(value: Any) -> Any:
        if (
            value is None
            or value is pd.NA
            or value is pd.NaT
            or (isinstance(value, float) and not math.isfinite(value))
        ):
            return None
        return value if isinstance(value, bool | int | float | str) else str(value)

    return {name: [plain(value) for value in table[name].tolist()] for name in table}


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    columns = _plain(table)
    return [
        {k: v for k, v in zip(columns, row, strict=True) if v is not None}
        for row in zip(*columns.values(), strict=True)
    ]
