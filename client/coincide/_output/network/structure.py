"""Communities and centralities."""

from collections import Counter
from typing import Any

import igraph

from coincide._output.network.methods import Method, choose, seeded

COMMUNITIES = {
    # Without weights: igraph would read them as distances, and cut the strongest links first.
    "edge_betweenness": Method("ed", lambda g: g.community_edge_betweenness().as_clustering(), 500, 1_000),
    "fast_greedy": Method("fa", lambda g: g.community_fastgreedy("weight").as_clustering(), 10_000),
    "label_prop": Method("la", lambda g: g.community_label_propagation("weight")),
    "leading_eigen": Method("le", lambda g: g.community_leading_eigenvector(weights="weight"), 10_000, connected=True),
    "louvain": Method("lo", lambda g: g.community_multilevel("weight")),
    "optimal": Method("op", lambda g: g.community_optimal_modularity("weight"), 35, 100),
    "spinglass": Method("sp", lambda g: g.community_spinglass("weight"), 1_000, 10_000, connected=True),
    "walktrap": Method("wa", lambda g: g.community_walktrap("weight").as_clustering(), 10_000, 100_000),
    "leiden": Method("leiden", lambda g: g.community_leiden("modularity", "weight", n_iterations=4)),
}

# Paths are counted in links, whatever their weights.
CENTRALITIES = {
    "degree": Method("degree", lambda g: g.degree()),
    "strength": Method("strength", lambda g: g.strength(weights="weight")),
    "closeness": Method("closeness", lambda g: g.closeness(), 20_000, 100_000),
    "betweenness": Method("betweenness", lambda g: g.betweenness(), 10_000, 100_000),
    "eigenvector": Method("eigenvector", lambda g: undirected(g).eigenvector_centrality(weights="weight")),
}


def undirected(graph: igraph.Graph) -> igraph.Graph:
    """One link for each linked pair, with the sum of their weights."""
    return graph.as_undirected(mode="each").simplify(combine_edges="sum")


def communities(graph: igraph.Graph, name: str, seed: int) -> list[int | None]:
    """Each node's community, numbered from 1 by size. A node without links has none."""
    return seeded(seed, _communities, undirected(graph), name)


def _communities(graph: igraph.Graph, name: str) -> list[int | None]:
    method = choose("community method", name, COMMUNITIES, graph, "louvain or leiden")
    linked = [node for node, degree in enumerate(graph.degree()) if degree]
    found: dict[int, tuple[int, int]] = {}
    for number, part in enumerate(graph.connected_components() if method.connected else [linked]):
        if len(part) > 1:
            membership = method.run(graph.induced_subgraph(part)).membership
            found |= {node: (number, member) for node, member in zip(part, membership, strict=True)}
    by_size = {key: rank for rank, (key, _) in enumerate(Counter(found.values()).most_common(), 1)}
    return [by_size[found[node]] if node in found else None for node in range(graph.vcount())]


def centrality(graph: igraph.Graph, name: str, seed: int) -> Any:
    return seeded(seed, _centrality, graph, name)


def _centrality(graph: igraph.Graph, name: str) -> Any:
    return choose("centrality", name, CENTRALITIES, graph, "degree, strength or eigenvector").run(graph)
