import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import coincide


@pytest.fixture(scope="module")
def shop(con):
    return coincide.baskets(coincide.demo_orders(), "order_id", "product", con=con)


def texts(labels):
    return [label.get_text() for label in labels]


def test_a_heat_map_shows_the_matrix_with_like_items_together(shop):
    axes = shop.plot_heatmap("pearson", max_items=14, mask=0.05, values=True).axes[0]
    order, image = texts(axes.get_yticklabels()), axes.images[0]
    significant = shop.matrix("q_value", max_items=14, alternative="two-sided") <= 0.05
    expected = shop.matrix("pearson", max_items=14).where(significant).loc[order, order]
    np.testing.assert_allclose(image.get_array().filled(np.nan), expected)
    assert len(axes.texts) == expected.notna().sum().sum()
    assert image.norm.vmin == -image.norm.vmax
    assert np.ptp([order.index(item) for item in ("pasta", "tomato sauce", "parmesan")]) <= 4
    fitted = shop.plot_heatmap("pearson", max_items=14, scale="data").axes[0].images[0]
    assert fitted.norm.vmin == fitted.get_array().min()


@pytest.mark.parametrize("scale", ["balanced", "data"])
def test_the_scale_of_a_ratio_has_ticks_on_both_sides_of_one(shop, scale):
    ticks = shop.plot_heatmap("lift", max_items=14, scale=scale).axes[1].get_yticks()
    assert 1 in ticks
    assert min(sum(ticks < 1), sum(ticks > 1)) >= 2


def test_capped_estimates_are_marked_and_labels_are_not_formulas(con):
    names = ["$5 - $10", r"$\frac$", "c"]
    table = pd.DataFrame([[1, 1, 1], [1, 1, 0], [0, 0, 1], [0, 0, 0]] * 5, columns=names)
    baskets = coincide.baskets(table, shape="matrix", con=con)
    figure = baskets.plot_forest()
    _, plain, capped = figure.axes[0].collections
    assert capped.get_offsets().tolist() == [[pytest.approx(np.log(2 * 20**2)), 2]]
    assert plain.get_offsets()[:, 0].tolist() == pytest.approx([0, 0], abs=1e-9)
    for drawn in (figure, baskets.plot_heatmap(), baskets.plot_dendrogram(), baskets.network().plot()):
        assert drawn._repr_png_().startswith(b"\x89PNG")


def test_a_dendrogram_joins_where_scipy_does(shop):
    axes = shop.plot_dendrogram(linkage="complete").axes[0]
    orders = coincide.demo_orders()
    expected = linkage(pdist(pd.crosstab(orders["product"], orders["order_id"]) > 0, "jaccard"), "complete")[:, 2]
    assert sorted(max(line.get_xdata()) for line in axes.lines) == pytest.approx(sorted(expected))


def test_the_plots_of_one_table():
    curves = {axes.get_title("left"): axes.lines[0].get_ydata() for axes in coincide.plot_coverage(8, 9, 20).axes[::2]}
    assert min(*curves["Blaker"], *curves["Clopper-Pearson"]) >= 0.95 > min(curves["mid-Q"])
    estimates = coincide.plot_intervals(50, 70, 150).axes[0].lines[1]
    assert list(estimates.get_xdata()) == list(range(51))
    assert estimates.get_ydata()[35] == pytest.approx(1.455814, abs=1e-6)


def test_a_network_picture_has_every_node_and_link(shop):
    network = shop.network(color="n_item")
    links, nodes = network.plot().axes[0].collections
    assert len(links.get_segments()) == len(network.links)
    np.testing.assert_array_equal(nodes.get_offsets(), network.nodes[["x", "y"]])


@pytest.mark.slow
def test_the_commands_draw_and_refuse(cli, orders, tmp_path):
    for name, *flags in [["counts", "--max-items", 5, "--values"], ["network", "--per", "store"]]:
        assert cli(name, orders, *flags, "--plot", tmp_path / f"{name}.svg").code == 0
        assert "<svg" in (tmp_path / f"{name}.svg").read_text()
    for flags, message in [(["--per", "store"], "per makes several"), (["--scale", "log"], "balanced, data")]:
        assert message in cli("pairs", orders, *flags, "--plot", tmp_path / "x.png").err
    assert "picture type" in cli("alpha", 1, 2, 2, 5, "--plot", tmp_path / "x.bmp").err
