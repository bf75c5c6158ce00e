import pandas as pd
import pytest

import coincide


def pairs_of(links):
    return set(zip(links["source"], links["target"], strict=True))


@pytest.fixture(scope="module")
def dice():
    throws = [["odd", "small"]] * 41 + [["odd", "large"]] * 13 + [["even", "small"]] * 13 + [["even", "large"]] * 33
    return coincide.baskets(pd.DataFrame({"item": throws}).explode("item").reset_index(names="basket"))


ALIKE = {("odd", "small"), ("even", "large")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("where", "options", "expected"),
    [
        ("n_ab > 0", {}, ALIKE | {("even", "small"), ("large", "odd")}),
        ("confidence_ab > 0.5", {"directed": True}, ALIKE | {("small", "odd"), ("large", "even")}),
        ("haberman > 0", {}, ALIKE),
        ("p_value < 1e-5", {"test": "haberman"}, ALIKE),
        ("Jaccard > 0.6 -- the paper's is 0.5", {}, {("odd", "small")}),
        ("alpha_low > 0 AND NOT alpha_capped AND tetrachoric > 0", {"level": 0.99}, ALIKE),
        ("conditional_degree = 'null'", {"min_count": 0}, {("even", "odd"), ("large", "small")}),
        (None, {}, ALIKE),
    ],
)
def test_the_adjacency_rules_of_the_netcoin_paper(dice, where, options, expected):
    assert pairs_of(dice.network(where, **options).links) == expected


def test_a_subtotal_link_points_from_the_rarer_item():
    baskets = coincide.baskets(pd.DataFrame({"basket": [1, 1, 2], "item": ["z", "a", "a"]}))
    assert pairs_of(baskets.network("conditional_degree = 'subtotal'", directed=True).links) == {("z", "a")}
    with pytest.warns(coincide.CoincideWarning, match="directed"):
        baskets.network("confidence_ab > 0")


def test_past_max_links_the_strongest_stay(shop):
    wanted = shop.pairs().filter("n_ab > expected AND q_value <= 0.05").order("log10_p").df()
    with pytest.warns(coincide.CoincideWarning, match="left out"):
        network = shop.network(max_links=7, isolated=False)
    assert pairs_of(network.links) == set(zip(wanted["item_a"][:7], wanted["item_b"][:7], strict=True))
    assert network.omitted == len(wanted) - 7
    assert network.nodes["degree"].min() == 1


def test_no_link_says_why_and_what_to_try(shop):
    with pytest.warns(coincide.CoincideWarning, match="lift > 99.*looser"):
        network = shop.network("lift > 99")
    assert (len(network.nodes), len(network.links)) == (len(shop.items()), 0)
    assert "no links" in network.summary()
    with pytest.warns(coincide.CoincideWarning, match="no nodes"):
        assert len(shop.network(min_item_count=10**6).nodes) == 0


def test_per_gives_a_network_for_each_group_and_side_by_side_shares_positions(shop):
    networks = shop.network(per="store", mode="side")
    north = coincide.baskets(coincide.demo_orders().query("store == 'north'"), "order_id", "product").network()
    assert list(networks) == ["north", "south"]
    pd.testing.assert_frame_equal(networks["north"].links, north.links)
    pd.testing.assert_frame_equal(*(part.nodes[["name", "x", "y"]] for part in networks.values()))


def test_attributes_join_and_nothing_of_the_users_is_lost(shop, tmp_path):
    path = tmp_path / "products.csv"
    path.write_text("product,price,code,degree\nbeer,1.5,007,strong\nunsold,2,008,mild\n")
    network = shop.network(nodes=path, size="PRICE", color="betweenness", link_color="yule")
    beer = network.nodes.set_index("name").loc["beer"]
    assert (beer["price"], beer["code"], beer["degree_given"]) == (1.5, "007", "strong")
    assert [network.style[name] for name in ("size", "color", "link_color")] == ["price", "betweenness", "yule"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "lfit > 2"}, "lfit"),
        ({"color": "aisle"}, "no node column 'aisle'"),
        ({"size": "name"}, "size needs numbers"),
        ({"link_weight": "log10_p"}, "0 or more"),
        ({"layout": "spring"}, "fruchterman_reingold"),
        ({"max_links": 0}, "max_links"),
        ({"seed": -1}, "seed"),
        ({"colour": "degree"}, "colour"),
        ({"nodes": pd.DataFrame({"name": ["a", "a"]})}, "'a' twice"),
    ],
)
def test_bad_options(shop, options, message):
    with pytest.raises(coincide.CoincideError, match=message):
        shop.network(**options)


@pytest.mark.slow
def test_the_command_writes_each_kind_of_file(cli, orders, tmp_path):
    for name, start in [
        ("n.html", "<!"),
        ("n.graphml", "<?xml"),
        ("n.net", "*Vertices"),
        ("n.csv", "source,target,n_ab"),
    ]:
        result = cli("network", orders, "--layout", "ka", "--community", "none", "--no-isolated", "-o", tmp_path / name)
        assert result.code == 0, result.err
        assert (tmp_path / name).read_text().startswith(start)
    assert "Null model: " in cli("network", orders, "--shuffled", "-o", tmp_path / "n.html").err
    assert cli("network", orders, "--per", "store", "--format", "csv").out.startswith("network,source")
