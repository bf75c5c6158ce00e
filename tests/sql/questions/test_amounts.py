"""Amounts against sums over the baskets, in exact arithmetic."""

from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import examples, records

CENTS = st.none() | st.integers(-500, 9999)
LINE = st.tuples(
    st.sampled_from("xy"), st.integers(0, 5), st.sampled_from([*"abcd", None]), st.sampled_from([1, 1, 1, -1]), CENTS
)
KINDS = {"DOUBLE": float, "DECIMAL(9, 2)": Decimal, "DECIMAL(38, 18)": Decimal, "VARCHAR": float}


def store(con, lines, kind):
    con.execute(f"CREATE OR REPLACE TABLE t (g VARCHAR, basket INTEGER, item VARCHAR, q INTEGER, paid {kind})")
    con.executemany(
        "INSERT INTO t VALUES (?, ?, ?, ?, ?)", [(*rest, c and str(Decimal(c) / 100)) for *rest, c in lines]
    )


def worth(lines, group, *items):
    """The items' own sum, and that of the whole baskets, over the baskets that hold all of them."""
    own = [line for line in lines if line[0] == group]
    holders = set.intersection(*({b for _, b, i, q, _ in own if i == item and q > 0} for item in items))
    paid = [(item, Decimal(cents or 0) / 100) for _, basket, item, _, cents in own if basket in holders]
    return sum(x for item, x in paid if item in items), sum(x for _, x in paid)


@pytest.mark.slow
@settings(max_examples=examples(24))
@given(
    st.lists(LINE, min_size=8, max_size=50),
    st.sampled_from(list(KINDS)),
    st.sampled_from(["coin_metrics", "coin_pairs"]),
    st.sampled_from(["min_count := 0", "min_count := 2", "focus := ['c', 'b']", "directed := true, max_items := 3"]),
)
def test_pairs_against_sums(con, lines, kind, macro, option):
    store(con, lines, kind)
    plain = f"{macro}('t', per := 'g', present := 'q', {option}"
    found = records(con, f"FROM {plain}, amount := 'paid') ORDER BY g, item_a, item_b")
    for row in found:
        own, whole = map(KINDS[kind], worth(lines, row["g"], row["item_a"], row["item_b"]))
        assert (row.pop("amount_pair"), row.pop("amount_baskets")) == (own, whole)
        excess = float(own) * (1 - row["expected"] / row["n_ab"]) if row["n_ab"] else None
        assert row.pop("amount_excess") == pytest.approx(excess)
    assert found == records(con, f"FROM {plain}) ORDER BY g, item_a, item_b")


@settings(max_examples=examples(12))
@given(st.lists(LINE, min_size=1, max_size=30), st.sampled_from(list(KINDS)))
def test_an_item_has_the_sum_of_all_its_lines(con, lines, kind):
    store(con, lines, kind)
    found = con.sql("SELECT item, amount FROM coin_items('t', present := 'q', amount := 'paid')").fetchall()
    sold = {item for _, _, item, quantity, _ in lines if item and quantity > 0}
    sums = {item: sum(Decimal(line[4] or 0) / 100 for line in lines if line[2] == item) for item in sold}
    assert dict(found) == {item: KINDS[kind](total) for item, total in sums.items()}


@pytest.mark.parametrize("macro", ["coin_metrics", "coin_pairs"])
@pytest.mark.parametrize("large", ["12345678901234567890.01", "0.000000000000000001"])
def test_no_digit_of_a_decimal_is_lost(con, macro, large):
    con.execute(
        f"CREATE OR REPLACE TABLE t AS SELECT 1 AS basket, unnest([1, 2]) AS item, '{large}'::DECIMAL(38, 18) AS x"
    )
    assert con.sql(f"SELECT amount_pair FROM {macro}('t', amount := 'x')").fetchall() == [(2 * Decimal(large),)]


def test_a_weight_multiplies_the_amounts(con):
    rows = "(1, 'a', 2, 1.5), (1, 'b', 3, 1.5), (1, 'c', 10, 1.5), (2, 'a', 1, 0.25), (2, 'b', 1, 0.25)"
    con.execute(f"CREATE OR REPLACE TABLE t AS FROM (VALUES {rows}) AS v(basket, item, x, w)")
    for macro in ("coin_metrics", "coin_pairs"):
        found = f"SELECT amount_pair, amount_baskets FROM {macro}('t', amount := 'x', weight := 'w') WHERE item_b = 'b'"
        assert con.sql(found).fetchall() == [(8, 23)]


@pytest.mark.slow
@pytest.mark.parametrize("options", ["", ", customer := 'who'", ", focus := [3, 0]"])
def test_partners_are_ranked_by_the_money_beyond_chance(con, options):
    random = np.random.default_rng(0)
    cells = random.random((900, 12)) < 0.2
    cells[:, 1:4] |= cells[:, :1] & (random.random((900, 3)) < [0.9, 0.7, 0.5])
    cells[:, 5] &= ~cells[:, 0]
    basket, item = np.nonzero(cells)
    sales = pd.DataFrame({"basket": basket, "item": item, "who": basket % 300, "x": 40 * (item == 2) + basket % 7 / 4})
    con.register("priced_sales", sales)
    call = f"coin_partners('priced_sales', amount := 'x'{options}"
    found = con.sql(f"FROM {call}, rank_by := 'amount') ORDER BY item, relation DESC, rank").df()
    table = sales.pivot(index="basket", columns="item", values="x")
    for row in found.itertuples():
        both = table[[row.item, row.partner]].dropna()
        assert (row.amount_pair, row.amount_baskets) == (both.sum().sum(), table.loc[both.index].sum().sum())
    first = found[(found["item"] == 0) & (found["relation"] == "together")]
    assert first["amount_excess"].is_monotonic_decreasing and not first["log10_p"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("value", "call", "message"),
    [
        ("'1.234,50 €'", "coin_items('t', amount := 'x')", "holds '1.234,50 €', which is no plain number"),
        ("'inf'::DOUBLE", "coin_pairs('t', amount := 'x')", "holds 'inf'"),
        ("1", "coin_partners('t', rank_by := 'amount')", "needs amount"),
        ("1", "coin_partners('t', rank_by := 'lift')", "Use one of: evidence, amount"),
    ],
)
def test_refusals(con, value, call, message):
    con.execute(f"CREATE OR REPLACE TABLE t AS SELECT 1 AS basket, unnest([1, 2]) AS item, {value} AS x")
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM {call}").fetchall()


@pytest.mark.parametrize("macro", ["coin_metrics", "coin_pairs"])
def test_a_return_beside_its_sale_subtracts(con, macro):
    rows = "(1, 'a', 2, 10), (1, 'a', -1, -5), (1, 'b', 1, 3), (2, 'a', -1, -5), (2, 'b', 1, 3)"
    con.execute(f"CREATE OR REPLACE TABLE returned AS FROM (VALUES {rows}) AS t(basket, item, q, paid)")
    found = con.sql(f"SELECT n_ab, amount_pair FROM {macro}('returned', present := 'q', amount := 'paid')")
    assert found.fetchall() == [(1, 8)]
