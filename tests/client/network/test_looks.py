"""Maps and plots that show structure, and claim no more than the data does."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from scipy.spatial import KDTree

import coincide
from coincide._output.plots.canvas import GREY
from coincide._output.plots.network import PALETTE
from support.shops import pooled

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
# Padgett and Ansell's business ties among Florentine families, by number.
BUSINESS = [(2, 4), (2, 5), (2, 8), (2, 10), (3, 6), (3, 7), (3, 10), (4, 7), (4, 10), (5, 8), (6, 7), (7, 10)]
BUSINESS += [(8, 9), (8, 13), (8, 15)]


def test_communities_lie_apart_and_the_picture_names_them_in_the_pages_colours():
    network = coincide.baskets(pooled()).network(title="Aisles")
    points, communities = network.nodes[["x", "y"]].to_numpy(), network.nodes["community"].to_numpy()
    assert (communities[KDTree(points).query(points, 3)[1]] == communities[:, None]).all()
    [axes] = network.plot().axes
    assert axes.get_title("left") == "Aisles"
    assert (
        sum(
            bool(re.fullmatch(r"([w-z])[0-3], \1[0-3] \+10", text.get_text())) for text in axes.get_legend().get_texts()
        )
        == 4
    )
    assert {to_hex(colour) for colour in axes.collections[1].get_facecolors()} == set(PALETTE[:5])
    theme = (Path(__file__).parents[3] / "client/viewer/src/theme.js").read_text()
    first, more = (re.search(f"(?s){name}(.*?)]", theme)[1] for name in ("categories:", "MORE ="))
    assert tuple(re.findall(r"#\w{6}", first + more)) == PALETTE


@pytest.mark.parametrize("layout", ["mds", "fr"])
def test_no_link_runs_through_a_node_and_few_nodes_are_in_line(layout):
    network = coincide.network(pd.DataFrame(BUSINESS, columns=["source", "target"]), layout=layout)
    places = {name: complex(x, y) for name, x, y in network.nodes[["name", "x", "y"]].to_numpy()}
    links = set(zip(network.links["source"], network.links["target"], strict=True))
    for a, b in combinations(places, 2):
        along = [(place - places[a]) / (places[b] - places[a]) for name, place in places.items() if name not in (a, b)]
        in_line = [point for point in along if abs(point.imag) * abs(places[b] - places[a]) < 0.15]
        assert len(in_line) <= 3
        assert not ({(a, b), (b, a)} & links and any(0 < point.real < 1 for point in in_line))


def test_nodes_of_the_table_stay_though_they_never_occur():
    baskets, nodes = coincide.baskets([["a", "b"], ["a"]]), pd.DataFrame({"name": ["a", "b", "c"]})
    assert baskets.network("n_ab > 0", nodes=nodes).nodes["n_item"].tolist() == [2, 1, 0]
    assert len(baskets.network("n_ab > 0", nodes=nodes, max_items=2).nodes) == 2


def test_a_heat_map_gives_no_colour_to_no_evidence():
    baskets = coincide.baskets([["a", "b"]] * 9 + [["a", "c"], ["b", "rare"]] + [["c", "d"]] * 9 + [["d"]])
    [axes, _] = baskets.plot_heatmap(scale="data").axes
    names, image = [label.get_text() for label in axes.get_xticklabels()], axes.images[0]
    cells = pd.DataFrame(image.get_array().filled(np.nan), names, names)
    assert np.isnan(cells.loc["rare", "d"]) and "Grey" in axes.figure.get_supxlabel()
    assert cells.loc["a", "d"] < image.norm.vmin and image.to_rgba(cells.loc["a", "d"]) != image.to_rgba(
        image.norm.vmin
    )
    p_values = baskets.plot_heatmap("p_value").axes[0].images[0]
    assert min(p_values.to_rgba(np.array([1.0]))[0]) > 0.95 > max(p_values.to_rgba(np.array([1e-4]))[0][:3])


def test_a_forest_plot_says_when_nothing_is_found_and_keeps_to_different_questions():
    answers = pd.DataFrame(np.random.default_rng(0).choice(["y1", "n2"], (80, 3)), columns=list("pqr"))
    figure = coincide.baskets(answers, shape="survey").plot_forest()
    assert "none beyond chance" in figure.get_suptitle()
    assert {to_hex(colour) for colour in figure.axes[0].collections[0].get_colors()} == {GREY}
    assert all(label.get_text()[0] != label.get_text()[7] for label in figure.axes[0].get_yticklabels())


def test_series_are_drawn_with_their_thresholds(cli, tmp_path):
    days = pd.DataFrame({"time": range(21), "rain": range(21), "wind": np.arange(21)[::-1] * 2})
    rain, wind = coincide.events(days, fields=["rain", "wind"], quantile=0.9).plot_series().axes
    assert (list(rain.lines[1].get_xdata()), rain.lines[2].get_ydata()[0]) == ([18, 19, 20], 18)
    assert wind.get_title("left") == "wind, with 3 events at or beyond 36"
    days.to_csv(tmp_path / "d.csv", index=False)
    assert cli("eca", tmp_path / "d.csv", "--quantile", 0.9, "--plot-series", tmp_path / "s.svg").code == 0
    with pytest.raises(coincide.CoincideError, match="no measurements"):
        coincide.events({"a": [1], "b": [2]}).plot_series()
