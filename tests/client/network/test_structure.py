import html
import itertools

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

import coincide
from coincide._output.network.layouts import LAYOUTS
from coincide._output.network.structure import COMMUNITIES


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_seeded_and_keeps_nodes_apart(two_cliques, layout):
    by_name = coincide.network(*two_cliques, layout=layout, seed=3).nodes[["x", "y"]]
    by_abbreviation = coincide.network(*two_cliques, layout=LAYOUTS[layout].abbreviation, seed=3).nodes[["x", "y"]]
    pd.testing.assert_frame_equal(by_name, by_abbreviation)
    assert pdist(by_name).min() > 0


@pytest.mark.parametrize("layout", ["fr", "ka", "ge", "md"])
def test_force_layouts_unfold_a_lattice(layout):
    lattice = igraph.Graph.Lattice([6, 6], circular=False)
    points = coincide.network(lattice, layout=layout).nodes[["x", "y"]]
    hops = np.array(lattice.distances())[np.triu_indices(36, 1)]
    assert np.corrcoef(pdist(points), hops)[0, 1] > 0.9


@pytest.mark.parametrize("method", COMMUNITIES)
def test_each_community_method_finds_the_cliques(two_cliques, method):
    nodes = coincide.network(*two_cliques, community=COMMUNITIES[method].abbreviation).nodes
    found = {"".join(sorted(part["name"])) for _, part in nodes.groupby("community")}
    assert found == {"a0a1a2a3a4", "b0b1b2b3b4", "pq"}


def test_centralities_equal_networkx(shop):
    network = shop.network(centrality=["closeness", "betweenness", "eigenvector"], isolated=False)
    graph, nodes = network.to_networkx(), network.nodes.set_index("name")
    eigenvector = nx.eigenvector_centrality(graph, weight="jaccard", max_iter=10**5, tol=1e-13)
    expected = {
        "degree": dict(graph.degree),
        "strength": dict(graph.degree(weight="jaccard")),
        "closeness": nx.closeness_centrality(graph, wf_improved=False),
        "betweenness": nx.betweenness_centrality(graph, normalized=False),
        "eigenvector": {name: value / max(eigenvector.values()) for name, value in eigenvector.items()},
    }
    for name, values in expected.items():
        assert nodes[name].to_dict() == pytest.approx(values, abs=1e-6), name


def test_given_positions_are_pinned_and_others_gather_round_them(two_cliques):
    nodes = coincide.network(*two_cliques, positions={"a1": (-500, 7), "b1": (500, 7)}).nodes.set_index("name")
    assert nodes.loc[nodes["pinned"], ["x", "y"]].to_numpy().tolist() == [[-500, 7], [500, 7]]
    assert nodes.loc["a3", "x"] < 0 < nodes.loc["b3", "x"]


@pytest.mark.parametrize(("option", "instead"), [({"layout": "da"}, "fruchterman"), ({"community": "op"}, "louvain")])
def test_a_method_too_slow_for_the_graph_is_refused(option, instead):
    with pytest.raises(coincide.CoincideError, match=f"too slow for 300 nodes.*{instead}"):
        coincide.network(igraph.Graph.Ring(300), **option)


def test_other_programs_read_back_what_we_write(tmp_path):
    names = ['say "hi"', "</script> & é", "007"]
    links = pd.DataFrame([(a, b, 1.5) for a, b in itertools.pairwise(names)], columns=["from", "to", "weight"])
    network = coincide.network(links, pd.DataFrame({"name": names, "kind": ["x", None, "y"]}), directed=True)
    expected = list(links.itertuples(index=False, name=None))

    graphml = nx.read_graphml(network.save(tmp_path / "n.graphml"))
    label = dict(graphml.nodes(data="name"))
    assert [(label[a], label[b], w) for a, b, w in graphml.edges(data="weight")] == expected
    assert list(network.to_networkx().edges(data="weight")) == expected
    pajek = igraph.Graph.Read_Pajek(str(network.save(tmp_path / "n.net")))
    assert (pajek.get_edgelist(), pajek.es["weight"], html.unescape(pajek.vs["name"][0])) == (
        [(0, 1), (1, 2)],
        [1.5, 1.5],
        names[0],
    )
    again = coincide.network(network.to_igraph())
    assert again.directed
    pd.testing.assert_frame_equal(again.links, network.links)
    assert again.to_igraph().vs["kind"] == ["x", None, "y"]
    pd.testing.assert_frame_equal(again.nodes[["name", "x", "y"]], network.nodes[["name", "x", "y"]])


def test_images_are_embedded_and_other_files_are_not(tmp_path):
    (tmp_path / "dot.svg").write_text('<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>')
    (tmp_path / "notes.png").write_text("private")
    links = pd.DataFrame({"source": ["a"], "target": ["b"]})

    def with_image(value):
        return coincide.network(links, pd.DataFrame({"name": ["a"], "file": [value]}), image="file")

    page = with_image(str(tmp_path / "dot.svg")).to_html()
    assert "svg+xml;base64" in page
    assert tmp_path.name not in page
    for value, message in [
        (str(tmp_path / "notes.png"), "no PNG"),
        ("https://example.org/a.png", "nothing is downloaded"),
    ]:
        with pytest.raises(coincide.CoincideError, match=message):
            with_image(value)
