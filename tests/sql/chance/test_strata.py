"""`within`, against its plain definition, reference values, and synthetic strata with nothing in them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit
from scipy.stats import norm

from support import chance, examples, parse_csv, store_baskets
from support.chance import Basket, ask, check_pairs, check_reference, shop, store_cells, store_shop

BASELINES = ["independence", "basket_size", "size_class"]
# Admitted and rejected men, then women, by department (Bickel, Hammel and O'Connell, 1975).
BERKELEY = {
    "A": (512, 313, 89, 19),
    "B": (353, 207, 17, 8),
    "C": (120, 205, 202, 391),
    "D": (138, 279, 131, 244),
    "E": (53, 138, 94, 299),
    "F": (22, 351, 24, 317),
}


@settings(max_examples=examples(15))
@given(
    st.integers(0, 10**6),
    st.sampled_from([30, 200]),
    st.booleans(),
    st.sampled_from(["store", ["store", "day"], ["who", "day"]]),
    st.sampled_from([{}, {"per": "half"}, {"across": "aisle", "directed": True}, {"focus": ["c"], "min_count": 1}]),
    st.sampled_from(["greater", "less"]),
)
def test_independence_against_the_definition(con, seed, count, gaps, within, options, side):
    check_pairs(con, shop(seed, count, gaps), side, within=within, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("count", "gaps", "options"),
    [
        (40, False, {"within": ["who", "day"], "focus": ["b", "c"]}),
        (200, True, {"within": ["store", "day"], "per": "half", "focus": ["b", "e"], "directed": True}),
        (600, False, {"within": ["store", "day"], "baseline": "basket_size", "focus": ["b", "c"]}),
        (6000, False, {"within": "store", "baseline": "size_class"}),
        (600, False, {"within": "store", "baseline": "size_class", "per": "store"}),
    ],
    ids=str,
)
def test_each_baseline_against_the_definition(con, count, gaps, options):
    check_pairs(con, shop(3, count, gaps), **options)


@pytest.mark.parametrize(("gaps", "weights"), [(False, [1]), (False, [0, 1, 3]), (True, [0, 1, 3])])
def test_cmh_and_the_pooled_odds_ratio_against_their_formulas(con, gaps, weights):
    baskets = shop(4, 300, gaps, weights)
    store_shop(con, baskets)
    options = {"per": "half", "directed": True, "present": "seen"} | ({"weight": "w"} if len(weights) > 1 else {})
    rows = ask(con, "coin_pairs", within="who", test="cmh", measures=["expected", "mh_odds_ratio"], **options)
    assert len(rows) > 30
    for row in rows:
        strata = chance.split([basket for basket in baskets if basket.half == row["half"]], "who")
        mean, variance, odds = chance.mantel_haenszel([chance.table(s, row["item_a"], row["item_b"]) for s in strata])
        p = norm.sf((row["n_ab"] - mean) / variance**0.5)
        assert [row["expected"], row["p_value"], row["mh_odds_ratio"]] == pytest.approx([mean, p, odds])


@pytest.mark.parametrize("test", ["kish", "cmh"])
def test_the_scale_of_sampling_weights_changes_no_p_value(con, test):
    found = []
    for scale in (1, 1e-3):
        store_shop(con, shop(5, 300, weights=[0.25 * scale, 1.5 * scale]))
        rows = ask(con, "coin_pairs", within="store", weight="w", test=test, min_count=0, min_item_count=0)
        found.append({(row["item_a"], row["item_b"]): row["log10_p"] for row in rows})
    assert min(found[0].values()) < -2
    assert found[1] == pytest.approx(found[0], rel=1e-6)


@pytest.mark.parametrize("as_weights", [False, True])
def test_berkeleys_admissions(con, as_weights):
    kinds = [frozenset(items) for items in (["admitted", "male"], ["male"], ["admitted"], [])]
    cells = [(kind, name, n) for name, row in BERKELEY.items() for kind, n in zip(kinds, row, strict=True)]
    if as_weights:
        store_shop(con, [Basket(kind, name, w=n) for kind, name, n in cells])
    else:
        store_shop(con, [Basket(kind, name) for kind, name, n in cells for _ in range(n)])
    options = {"alternative": "two-sided", "measures": ["mh_odds_ratio"]} | ({"weight": "w"} if as_weights else {})
    [row] = ask(con, "coin_pairs", within="store", test="cmh", **options)
    assert row["mh_odds_ratio"] == pytest.approx(0.9046968, abs=5e-8)
    assert [row["p_value"], norm.isf(row["p_value"] / 2) ** 2] == pytest.approx([0.2169, 1.5246], abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize("baseline", BASELINES)
def test_reference_values(con, shared, baseline):
    con.execute(
        """CREATE OR REPLACE TABLE bakery AS SELECT basket, item, hour(time::TIME) < 12 AS early
        FROM read_csv(?, header := false, names := ['date', 'time', 'basket', 'item'])""",
        [str(shared / "data/bakery.csv")],
    )
    wanted = [row for row in parse_csv((shared / "reference/within.csv").read_text()) if row["baseline"] == baseline]
    check_reference(con, "bakery", wanted, baseline=baseline, within="early")


@pytest.mark.parametrize("test", ["fisher", "cmh", "shuffle"])
def test_two_ranges_make_no_pair(con, test):
    store_shop(con, [Basket(frozenset("ab"), "north"), Basket(frozenset("cd"), None)] * 50)
    rows = ask(con, "coin_pairs", within="store", test=test, min_count=0, alternative="two-sided")
    assert len(rows) == 6
    assert all(row["expected"] == row["n_ab"] and row["p_value"] in (1, None) for row in rows)


def store_strata(con, size, count):
    """Each stratum has its own rates for 40 items, which are independent in it."""
    random = np.random.default_rng(0)
    rates = expit(random.normal(-1.5, 1, (count, 40))).repeat(size, 0)
    store_cells(con, random.random(rates.shape) < rates, store=np.arange(size * count) // size)


def share_of_small_p(con, **options):
    sides = [ask(con, "coin_pairs", min_count=0, alternative=side, **options) for side in ("greater", "less")]
    return max(np.mean([row["p_value"] <= 0.05 for row in rows]) for rows in sides)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "count", "baseline"),
    [(2, 400, "independence"), (10, 100, "independence"), (100, 20, "basket_size"), (3000, 2, "size_class")],
)
def test_strata_with_their_own_rates_show_nothing(con, size, count, baseline):
    store_strata(con, size, count)
    assert share_of_small_p(con, within="store", baseline=baseline) <= 0.055


def store_sized_strata(con, sizes):
    stores = np.arange(len(sizes)).repeat(sizes)
    cells = np.random.default_rng(0).random((len(stores), 4)).argsort(1) < 2
    store_cells(con, cells, store=stores, half=stores % 2)


@pytest.mark.parametrize(
    ("macro", "options"),
    [("coin_pairs", {"baseline": "basket_size"}), ("coin_partners", {})],
)
def test_a_size_baseline_refuses_thin_strata(con, macro, options):
    store_sized_strata(con, [20] * 10 + [1] * 5)
    with pytest.raises(Exception, match=r"too thin for baseline .* 10 of them share 200 baskets.*'independence'"):
        ask(con, macro, within="store", **options)


@pytest.mark.parametrize(
    ("sizes", "options"),
    [([600] + [2] * 20 + [1] * 50, {}), ([8, 8], {"per": "half"}), ([2] * 40, {"test": "shuffle"})],
    ids=["a few baskets in thin ones", "one a group", "shuffles"],
)
def test_strata_that_a_size_baseline_takes(con, sizes, options):
    store_sized_strata(con, sizes)
    rows = ask(con, "coin_pairs", within="store", baseline="size_class", min_count=0, **options)
    assert sum(row["expected"] for row in rows) == pytest.approx(sum(sizes))


def test_a_matched_design_has_twice_the_pooled_variance(con):
    """In each of the matched pairs, one basket has a, and one has b."""
    store_baskets(con, "matched", [["a", "b"], []] * 60 + [["a"], ["b"]] * 40)
    con.execute("CREATE OR REPLACE TABLE shop AS SELECT *, basket // 2 AS store FROM matched")
    [row] = ask(con, "coin_pairs", within="store")
    assert row["design_effect"] == pytest.approx(199 / 100)
    assert row["p_value"] == pytest.approx(0.0284, abs=0.02)  # McNemar's exact test of 60 against 40


@pytest.mark.parametrize("other", ["'south'", "NULL"])
@pytest.mark.parametrize(
    "call",
    [
        "coin_pairs('t', within := 'store')",
        "coin_pairs('t', within := ['half', 'store'], baseline := 'size_class')",
        "coin_pairs('t', customer := 'store')",
    ],
)
def test_a_value_that_varies_in_a_basket_is_an_error_that_shows_it(con, call, other):
    with pytest.raises(Exception, match=r"Basket .?77.? has lines that differ in the column of (within|customer)"):
        con.execute(f"""
            WITH t(basket, item, store, half) AS (
                VALUES (1, 'a', 'north', 1), (1, 'b', 'north', 1), (77, 'a', 'north', 1), (77, 'b', {other}, 1)
            )
            FROM {call}
        """).fetchall()
