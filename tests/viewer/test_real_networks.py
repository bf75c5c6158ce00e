"""Pages made by the Python API, among them the netCoin paper's."""

import pandas as pd
import pytest

import coincide


@pytest.mark.slow
def test_a_network_shows_inline_in_a_notebook_and_is_the_same_each_time(show):
    baskets = coincide.baskets(coincide.demo_orders(), "order_id", "product")
    network = baskets.network()
    assert network.to_html() == baskets.network().to_html()
    assert network._repr_html_().startswith("<iframe srcdoc=")
    assert sorted(show(network.to_html(), notebook=True).names()) == sorted(network.nodes["name"])


def test_awkward_labels_null_attributes_and_no_links(show):
    names = ["</script><b>", "007", "a, \"b\" & 'c'"]
    baskets = coincide.baskets(pd.DataFrame({"basket": [1, 1, 2], "item": names}))
    nodes = pd.DataFrame({"name": names, "price": [float("nan"), float("inf"), None], "kind": [None, "x", None]})
    with pytest.warns(coincide.CoincideWarning):
        viewer = show(baskets.network(nodes=nodes, size="price", color="kind").to_html())
    assert sorted(viewer.names()) == sorted(names)
    assert "Try a looser" in viewer.page.inner_text("body")


def test_finches_beside_their_null_model(show, shared):
    table = pd.read_csv(shared / "data/galapagos.csv").melt("island", var_name="item", value_name="present")
    finches = coincide.baskets(table, "island")
    options = {"nodes": shared / "data/galapagos_species.csv", "color": "type", "layout": "md"}
    observed, null = (baskets.network("p_value <= 0.05", **options) for baskets in (finches, finches.shuffled()))
    viewer = show(coincide.Networks({"Observed": observed, "Null model": null}, mode="side").to_html())
    assert viewer.texts(".status")[0] == "13 nodes · 14 links"
    assert len(null.links) < 14
    assert viewer.node("Geospiza fortis", 0)["y"] == pytest.approx(viewer.node("Geospiza fortis", 1)["y"])


def test_florence_in_two_tabs(show, shared):
    ties = pd.read_csv(shared / "data/florence_ties.csv").reset_index(names="basket")
    baskets = coincide.baskets(ties.melt(["basket", "link"], var_name="item", value_name="present"), per="link")
    networks = baskets.network("n_ab >= 1", nodes=shared / "data/florence_families.csv", color="seat", min_item_count=0)
    viewer = show(coincide.Networks({name: networks[name] for name in ("Marriage", "Business")}).to_html())
    assert "16 nodes · 20 links" in viewer.page.inner_text("body")
    viewer.press("Business")
    viewer.read("null")
    assert "16 nodes · 15 links" in viewer.page.inner_text("body")
