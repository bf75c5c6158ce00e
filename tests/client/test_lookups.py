"""Lookup tables and amounts, from files and frames, against pandas' own join."""

import shlex

import numpy as np
import pandas as pd
import pytest

import coincide
from support import parse_csv

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
PRODUCTS = pd.DataFrame(
    {"code": range(1, 11), "kind": [*"aabbccdde", None], "aisle": [*"xxxyyyzzzz"], "name": [f"n{i}" for i in range(10)]}
)


@pytest.fixture
def sales():
    """Codes 11 and 12 are not among the products."""
    random = np.random.default_rng(0)
    lines = pd.DataFrame({"order": np.sort(random.integers(0, 80, 400)), "code": random.integers(1, 13, 400)})
    return lines.assign(household=lines["order"] % 9, paid=random.integers(-50, 900, 400) / 100)


def table(relation):
    return relation.order("ALL").fetchall()


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx", "json"])
def test_rolling_up_equals_a_join(sales, tmp_path, suffix):
    path, twice = tmp_path / f"products.{suffix}", pd.concat([PRODUCTS, PRODUCTS[:2]])
    write = {"csv": twice.to_csv, "parquet": twice.to_parquet, "xlsx": twice.to_excel, "json": twice.to_json}[suffix]
    write(path, **({"orient": "records"} if suffix == "json" else {"index": False}))
    joined = sales.merge(PRODUCTS, how="left")
    wanted = coincide.baskets(joined.assign(kind=joined["kind"].fillna(joined["code"].astype(str))), "order", "kind")
    with pytest.warns(coincide.CoincideWarning, match=rf"products.{suffix} lacks 2 of the 12 values of 'code'"):
        found = coincide.baskets(sales.assign(code=sales["code"].map("{:05}".format)), "order", "kind", lookup=path)
        rows = table(found.metrics(amount="paid"))
    unpadded = sorted((*sorted([a.lstrip("0"), b.lstrip("0")]), rest[0], *rest[-3:]) for a, b, *rest in rows)
    assert unpadded == [(*row[:3], *row[-3:]) for row in table(wanted.metrics(amount="paid"))]


def test_any_option_can_name_a_column_of_several_lookups(sales):
    homes = pd.DataFrame({"id": range(7), "income": [*"lhlhlhl"], "name": "someone"})
    shop = coincide.baskets(
        sales, "order", "code", lookup=[PRODUCTS, homes], lookup_key={"household": "id"}, rows="aisle <> 'x'"
    )
    joined = (
        sales.merge(PRODUCTS)
        .merge(homes, "left", left_on="household", right_on="id")
        .query("aisle <> 'x'".replace("<>", "!="))
    )
    options = {"per": "income", "across": "aisle"}
    assert table(shop.counts(**options)) == table(coincide.baskets(joined, "order", "code").counts(**options))
    named = coincide.baskets(sales, "order", "code", lookup=PRODUCTS, names="name")
    assert {item for item, *_ in named.items().fetchall()} == {*PRODUCTS["name"], "11", "12"}


def test_codes_that_differ_by_a_zero_stay_apart():
    lines = pd.DataFrame({"basket": [1, 1, 1, 1], "code": ["7", "007", "08", "2"]})
    kinds = pd.DataFrame({"code": ["7", "8"], "kind": ["2", "eight"]})
    found = coincide.baskets(lines, item="kind", lookup=kinds).items().fetchall()
    assert sorted(row[0] for row in found) == ["007 (code)", "2", "2 (code)", "eight"]


def test_items_of_lists_and_of_a_matrix_are_looked_up():
    lists = coincide.baskets([[1, 3], [2, 4, 5], [1, 2]], item="kind", lookup=PRODUCTS, lookup_key="item=code")
    assert [row[:3] for row in table(lists.counts())] == [("a", "b", 2), ("a", "c", 1), ("b", "c", 1)]
    cells = pd.DataFrame({"n0": [1, 0, 1], "n1": [1, 1, 0], "n9": [1, 1, 0]})
    matrix = coincide.baskets(cells, shape="matrix", lookup=PRODUCTS, lookup_key="item=name")
    assert [row[:3] for row in table(matrix.counts(across="aisle"))] == [("n0", "n9", 1), ("n1", "n9", 2)]
    assert len(matrix.counts()) == 3


@pytest.mark.parametrize(
    ("lookup", "key", "message"),
    [
        (pd.concat([PRODUCTS, PRODUCTS[2:3].assign(kind="other")]), None, "rows that differ for code '3'"),
        (PRODUCTS.rename(columns={"code": "sku"}), None, "shares no column"),
        (PRODUCTS.assign(order=range(10)), None, "could be joined on 'code', 'order'"),
        (PRODUCTS.assign(code=range(100, 110)), None, "No value of 'code' is among"),
        (PRODUCTS, "code=sku", "no --lookup is left that has 'sku'"),
        (PRODUCTS, "sku=code", "The data has no column 'sku'"),
        ("absent.csv", None, "--lookup: There is no file"),
    ],
)
def test_refusals(sales, lookup, key, message):
    with pytest.raises(coincide.CoincideError, match=message):
        coincide.baskets(sales, "order", "kind", lookup=lookup, lookup_key=key).counts()


def test_a_rolled_up_item_takes_its_commonest_class(sales):
    usual = sales.merge(PRODUCTS).query("kind == 'b'")["aisle"].mode().item()
    with pytest.warns(coincide.CoincideWarning, match="such as 'b' with 'x' and 'y'"):
        found = coincide.baskets(sales, "order", "kind", lookup=PRODUCTS).counts(across="aisle", focus="b")
    assert {"a", "c"} & {row[1] for row in found.fetchall()} == {"c" if usual == "x" else "a"}


def test_both_ways_out_of_two_classes_work(cli, sales, tmp_path):
    sales.merge(PRODUCTS).dropna().to_csv(path := tmp_path / "s.csv", index=False)
    command = ["counts", path, "--basket", "order", "--item", "kind", "--across", "aisle", "--format", "csv"]
    error = cli(*command).err
    assert "Item 'b' has two classes, 'x' and 'y'" in error
    ways = [shlex.split(line.partition(":")[2]) for line in error.splitlines() if "--derive" in line]
    items = [{row[end] for row in parse_csv(cli(*command, *way).out) for end in ("item_a", "item_b")} for way in ways]
    assert items[0] == set("abcde") and {"b / x", "b / y"} < items[1]


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["1.234,50 €", "(12,00)", "", "0,10 €"], 1222.6),
        (["$1,234.50", "(12.00)", "NA", "0.10-"], 1222.4),
        (["$1", "2 €", "3", "4"], r"amounts in \$ and €"),
        (["1", "5%", "3", "4"], "amounts in %"),
        (["1", "12 kr", "3", "4"], "holds '12 kr'"),
    ],
)
def test_amounts_as_people_save_them(tmp_path, cells, wanted):
    pd.DataFrame({"basket": range(4), "item": "tea", "paid": cells}).to_csv(path := tmp_path / "s.csv", index=False)
    if isinstance(wanted, str):
        with pytest.raises(coincide.CoincideError, match=wanted):
            coincide.baskets(path).items(amount="paid")
    else:
        assert coincide.baskets(path, amount="paid").items().fetchall()[0][-1] == wanted


def test_the_rows_behind_a_finding_are_the_files_own(cli, sales, tmp_path):
    sales.to_csv(path := tmp_path / "s.csv", index=False)
    PRODUCTS.to_csv(products := tmp_path / "p.csv", index=False)
    flags = ["--basket", "order", "--item", "code", "--lookup", products, "--names", "name", "--format", "csv"]
    found = pd.DataFrame(
        parse_csv(cli("baskets-with", path, *flags, "--items", "n0", "--items", 2, "--without", "n4").out)
    )
    held = sales.groupby("order")["code"].transform(lambda codes: {1, 2} <= set(codes) and 5 not in set(codes))
    assert list(found) == [*sales, "kind", "aisle", "name"] and held.sum() > 10
    np.testing.assert_array_equal(found[list(sales)].to_numpy(float), sales[held].to_numpy(float))


@pytest.mark.slow
def test_the_demo_has_customers_prices_and_products(cli, tmp_path):
    orders = coincide.demo_orders()
    orders.iloc[:, :4].to_csv(path := tmp_path / "orders.csv", index=False)
    assert cli("demo", tmp_path).code == 0
    flags = ["--lookup", tmp_path / "products.csv", "--across", "department", "--amount", "amount", "--format", "csv"]
    assert (
        parse_csv(cli("partners", path, *flags, "--focus", "pasta", "--rank-by", "amount").out)[0]["partner"]
        == "parmesan"
    )
    assert parse_csv(cli("substitutes", path, "--focus", "pasta", "--format", "csv").out)[0]["substitute"] == "limes"


@pytest.mark.parametrize("command", ["pairs", "network", "eca"])
def test_no_command_writes_over_a_lookup(cli, sales, tmp_path, command):
    sales.to_csv(path := tmp_path / "s.csv", index=False)
    PRODUCTS.to_csv(products := tmp_path / "p.csv", index=False)
    assert "would be overwritten" in cli(command, path, "--lookup", products, "-o", products).err
    assert products.read_text() == PRODUCTS.to_csv(index=False)


def test_a_calendar_of_dates_matches_timestamps():
    days = pd.to_datetime(["2020-01-01", "2020-01-02"])
    lines = pd.DataFrame({"basket": [1, 2], "item": "tea", "day": days})
    calendar = pd.DataFrame({"day": days.date, "kind": ["holiday", "plain"]})
    found = coincide.baskets(lines, lookup=calendar, per="kind").items()
    assert [row[:3] for row in table(found)] == [("holiday", "tea", 1), ("plain", "tea", 1)]


def test_a_derived_key_is_refused_as_such(sales):
    with pytest.raises(coincide.CoincideError, match="joined before --derive"):
        coincide.baskets(sales, "order", "kind", lookup=PRODUCTS, derive="own=code", lookup_key="own=code").items()


def test_receipts_of_one_number_in_two_stores_stay_apart(cli, tmp_path):
    lines = pd.DataFrame({"store": [*"nsnn", None, None], "basket": [1, 1, 2, 2, 1, 1], "item": [*"ababab"]})
    shop = coincide.baskets(lines, per="store")
    assert table(shop.baskets_with(["a", "b"])) == [("n", 2, "a"), ("n", 2, "b"), (None, 1, "a"), (None, 1, "b")]
    lines.to_csv(path := tmp_path / "s.csv", index=False)
    found = cli("baskets-with", path, "--per", "store", "--items", "a", "--without", "b", "--format", "csv")
    assert found.out.split() == ["store,basket,item", "n,1,a"]


@pytest.mark.slow
def test_a_plot_against_the_rest_names_each_group(sales):
    shop = coincide.baskets(sales.assign(store=(sales["order"] % 3).replace(0, None)), "order", "code", per="store")
    options = {"against": "rest", "max_items": 3, "min_count": 1}
    rows = shop.compare(**options).filter("change IS NOT NULL").fetchall()
    labels = [label.get_text() for label in shop.plot_changes(**options).axes[0].get_yticklabels()]
    assert len(rows) > 3
    assert sorted(labels) == sorted(f"{group or '(blank)'}: {a} + {b}" for group, a, b, *_ in rows)


def test_whole_floats_match_integers():
    lines = pd.DataFrame({"basket": [1, 1, 2], "code": [1.0, 3.0, None]})
    found = coincide.baskets(lines, item="kind", lookup=PRODUCTS).items()
    assert [row[:3] for row in table(found)] == [("a", 1, 2), ("b", 1, 2)]


def test_a_blank_is_never_the_commonest_class():
    lines = pd.DataFrame({"basket": [1, 1, 1, 2, 3, 3, 4, 5], "code": [1, 4, 5, 2, 3, 1, 3, 3]})
    kinds = pd.DataFrame({"code": range(1, 6), "kind": [*"aaabc"], "aisle": ["x", "y", None, "x", "y"]})
    found = coincide.baskets(lines, item="kind", lookup=kinds).counts(across="aisle")
    assert [row[:2] for row in table(found)] == [("a", "c"), ("b", "c")]
