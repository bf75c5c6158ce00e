"""Sets and rules against enumeration, and against the counts of pyfim, arules and OPUS Miner."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import coincide
from coincide_extension._sets import productive
from support import examples, records, store_baskets, thorough

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
BASKETS = st.lists(st.sets(st.sampled_from("abcdefg")).map(sorted), min_size=1, max_size=12)


def subsets(items, sizes=None):
    return [subset for size in sizes or range(len(items) + 1) for subset in combinations(items, size)]


def counted(baskets):
    return Counter(subset for basket in baskets for subset in subsets(basket))


def store_groups(con, groups):
    for number, baskets in enumerate(groups):
        store_baskets(con, f"group_{number}", baskets)
    parts = (f"SELECT {i} AS g, basket, item::VARCHAR AS item FROM group_{i}" for i in range(len(groups)))
    con.execute(f"CREATE OR REPLACE TABLE t AS {' UNION ALL '.join(parts)}")


def by_enumeration(baskets, least, kind):
    frequent = {subset: count for subset, count in counted(baskets).items() if subset and count >= least}
    for subset, count in frequent.items():
        larger = [other for superset, other in frequent.items() if set(subset) < set(superset)]
        if kind == "frequent" or (count not in larger if kind == "closed" else not larger):
            yield subset, count


@settings(max_examples=examples(60))
@given(
    st.lists(BASKETS, min_size=1, max_size=2),
    st.booleans(),
    st.integers(1, 3),
    st.sampled_from(["frequent", "closed", "maximal"]),
    st.tuples(st.integers(1, 3), st.integers(0, 5)),
    st.none() | st.lists(st.sampled_from("abcz"), min_size=1, max_size=2),
    st.sampled_from([1, 11]),
)
def test_sets(con, groups, everywhere, least, kind, sizes, focus, copies):
    groups = [[basket + ["z"] * everywhere for basket in baskets] * copies for baskets in groups]
    store_groups(con, groups)
    low, high, least = sizes[0], sum(sizes), least * copies
    options = (
        f"min_count := {least}, kind := '{kind}', min_size := {low}, max_size := {high}, focus := {focus or 'NULL'}"
    )
    assert sorted(con.execute(f"FROM coin_itemsets('t', per := 'g', {options})").fetchall()) == sorted(
        (g, list(subset), len(subset), count, len(baskets), count / len(baskets))
        for g, baskets in enumerate(groups)
        for subset, count in by_enumeration(baskets, least, kind)
        if low <= len(subset) <= high and (not focus or set(focus) & set(subset))
    )


@settings(max_examples=examples(30))
@given(st.lists(BASKETS, min_size=1, max_size=2), st.integers(1, 3), st.booleans(), st.sampled_from([None, "a"]))
def test_rules(con, groups, least, redundant, focus):
    store_groups(con, groups)
    expected = {}
    for g, baskets in enumerate(groups):
        counts = counted(baskets)
        for subset, count in counts.items():
            for item in subset if count >= least and len(subset) > 1 and focus in (None, *subset) else ():
                rest = tuple(other for other in subset if other != item)
                *simpler, own = (Fraction(counts[tuple(sorted((*s, item)))], counts[s]) for s in subsets(rest))
                if own >= Fraction(2, 5) and (redundant or own > max(simpler)):
                    margins = count, counts[rest], counts[item,], len(baskets)
                    expected[g, rest, item] = pytest.approx((*margins, float(own), float(own - max(simpler))))
    options = f"min_count := {least}, min_confidence := 0.4, redundant := {redundant}, focus := $1"
    columns = "g, antecedent, consequent, n_ab, n_a, n_b, n, confidence, improvement"
    found = con.execute(f"SELECT {columns} FROM coin_rules('t', per := 'g', {options})", [focus]).fetchall()
    assert len(found) == len(expected)
    assert {(g, tuple(rest), item): tuple(values) for g, rest, item, *values in found} == expected


def bundled(seed):
    """Synthetic baskets of unlike sizes, where a, b and c come as a bundle, and z is in every one."""
    random = np.random.default_rng(seed)
    held = random.random((1500, 7)) < random.choice([0.03, 0.25], (1500, 1))
    held[:120, :3] = True
    return [[*np.array(list("abcdefg"))[row].tolist(), "z"] for row in held]


def split_tests(subset, counts):
    n, both = counts[()], counts[subset]
    for part in subsets(subset, range(1, len(subset))):
        n_a, n_b = counts[part], counts[tuple(item for item in subset if item not in part)]
        yield both * n / n_a / n_b, stats.hypergeom.sf(both - 1, n, n_a, n_b)


def size_tests(baskets, counts):
    """The weights by maximum likelihood, and each chance by enumerating the possible baskets."""
    possible = subsets("abcdefg")
    marks = np.array([[item in subset for item in "abcdefg"] for subset in possible])
    sizes, totals = np.array([len(basket) - 1 for basket in baskets]), [counts[item,] for item in "abcdefg"]

    def chances(logs):
        odds = np.exp(marks @ logs)
        return odds / np.bincount(marks.sum(1), odds)[marks.sum(1)]

    def gaps(logs):
        return ((chances(np.append(0, logs)) * np.bincount(sizes, minlength=8)[marks.sum(1)]) @ marks - totals)[1:]

    chance = chances(np.append(0, optimize.fsolve(gaps, np.zeros(6), xtol=1e-12)))

    def tests(subset):
        for item in subset:
            rest = set(subset) - {item}
            fits = chance * [rest <= set(other) for other in possible]
            both = np.bincount(marks.sum(1), fits * marks[:, "abcdefg".index(item)])
            own = sizes[[rest <= set(basket) for basket in baskets]]
            mean = (both[own] / np.bincount(marks.sum(1), fits)[own]).sum()
            yield counts[subset] / mean, stats.binom.sf(counts[subset] - 1, len(own), mean / len(own))

    return tests


@pytest.mark.parametrize("baseline", ["independence", "basket_size"])
def test_productive_sets(con, baseline):
    baskets = bundled(0)
    store_baskets(con, "t", baskets)
    counts, expected = counted(baskets), {}
    by_size = size_tests(baskets, counts) if baseline == "basket_size" else lambda subset: []
    for subset in (subset for subset in subsets("abcdefg", range(2, 8)) if counts[subset] >= 3):
        level = min(0.05 / 2 ** (k - 1) / math.comb(8, k) for k in range(2, len(subset) + 1))
        lifts, p_values = zip(*split_tests(subset, counts), *by_size(subset), strict=True)
        if max(p_values) <= level:
            expected[subset] = pytest.approx((min(lifts), math.log10(max(p_values))), rel=1e-6)
    found = records(con, f"FROM coin_itemsets('t', min_count := 3, kind := 'productive', baseline := '{baseline}')")
    assert {tuple(row["items"]): (row["lift"], row["log10_p"]) for row in found} == expected
    assert ("a", "b") in expected


def test_a_support_that_falls_on_a_count_keeps_it(con):
    store_baskets(con, "t", [["a", "b"]] * 7 + [[]] * 18)
    sizes = [len(records(con, f"FROM coin_itemsets('t', min_support := {share})")) for share in (0.28, 0.2801)]
    assert sizes == [1, 0]


def test_hidden_items_are_in_no_set(con):
    store_baskets(con, "t", [["a", "b", "c", "c"], ["a", "b"], ["a"]])
    query = "SELECT items FROM coin_itemsets('t', min_count := 1, kind := 'maximal', max_items := 2)"
    assert con.execute(query).fetchall() == [(["a", "b"],)]


def test_too_many_sets_are_refused_with_the_least_count_that_fits(con):
    store_baskets(con, "t", [list(range(2000))] * 30 + [[1, 2, 3], [1, 2]] * 20)
    with pytest.raises(duckdb.Error, match="min_count := 31 would fit"):
        con.execute("FROM coin_itemsets('t', min_count := 2)").fetchall()
    assert len(records(con, "FROM coin_itemsets('t', min_count := 31, max_sets := 4)")) == 4
    with pytest.raises(duckdb.Error, match="min_count := 51 would fit"):
        con.execute("FROM coin_itemsets('t', min_count := 31, max_sets := 3)").fetchall()
    assert len(records(con, "FROM coin_itemsets('t', min_count := 1, kind := 'closed')")) == 3
    with pytest.warns(coincide.CoincideWarning, match="at least 31 baskets"):
        assert len(coincide.baskets("t", con=con).itemsets()) == len(records(con, "FROM coin_itemsets('t')")) == 4


@pytest.mark.parametrize("items", [70, 150])
def test_the_largest_sets_of_a_wide_kit_are_all_found(con, items):
    store_baskets(con, "t", [list(range(items))] * 2)
    sizes = con.execute(f"SELECT size, count(*) FROM coin_itemsets('t', min_size := {items - 2}) GROUP BY ALL")
    assert dict(sizes.fetchall()) == {items: 1, items - 1: items, items - 2: items * (items - 1) // 2}


def test_a_large_kit_is_refused_as_productive_sets_with_a_size_that_fits(con, monkeypatch):
    store_baskets(con, "t", [list(range(10))] * 20 + [[10 + basket % 7] for basket in range(180)])
    query = "FROM coin_itemsets('t', kind := 'productive', min_count := 20, baseline := 'independence', {})"
    monkeypatch.setattr(productive, "_SPLITS_A_SET", 5000 / 10**7)
    with pytest.raises(duckdb.Error, match="max_size := 4 would fit"):  # 2,267 splits, and 6,299 with sets of 5
        records(con, query.format("min_size := 2"))
    assert len(records(con, query.format("max_size := 4"))) == 45 + 120 + 210
    assert len(records(con, query.format("max_sets := 100000000"))) == 2**10 - 11


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("coin_itemsets('t', kind := 'all')", "kind cannot be 'all'"),
        ("coin_itemsets('t', min_support := 5)", "min_support cannot be"),
        ("coin_itemsets('t', min_count := 0)", "min_count cannot be"),
        ("coin_itemsets('t', min_size := 3, max_size := 2)", "max_size cannot be"),
        ("coin_itemsets('t', baseline := 'independence')", "only with kind 'productive'"),
        ("coin_rules('t', min_confidence := 50)", "min_confidence cannot be"),
    ],
)
def test_bad_options_fail_even_on_no_rows(con, call, message):
    con.execute("CREATE OR REPLACE TABLE t (basket INTEGER, item VARCHAR)")
    for macro in ("coin_rules('t')", "coin_itemsets('t', kind := 'productive')"):
        assert not records(con, f"FROM {macro}")
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM {call}")


def test_an_unobserved_item_is_refused(con):
    con.execute("CREATE OR REPLACE TABLE t AS FROM (VALUES (1, 'a', 1), (1, 'b', NULL)) _(basket, item, present)")
    with pytest.raises(duckdb.Error, match="not observed"):
        con.execute("FROM coin_itemsets('t')").fetchall()


@pytest.mark.slow
def test_published_counts(shared):
    groceries, retail = (coincide.baskets(shared / "data" / name) for name in ("groceries.csv", "retail.dat"))
    kinds = [len(groceries.itemsets(min_count=10, min_size=1, kind=kind)) for kind in ("frequent", "closed", "maximal")]
    assert kinds == [13_492, 13_464, 7_794]
    assert [len(groceries.rules(min_count=10, redundant=every)) for every in (True, False)] == [5_668, 5_096]
    productive = groceries.itemsets(min_count=5, kind="productive", baseline="independence")
    assert Counter(productive.df()["size"]) == {2: 378, 3: 184, 4: 22}
    assert sorted(groceries.itemsets(min_count=5, kind="productive").filter("size > 2").select("items").fetchall()) == [
        (["bottled beer", "liquor", "red/blush wine"],),
        (["ham", "processed cheese", "white bread"],),
    ]
    assert [len(retail.itemsets(min_count=least, min_size=1)) for least in (88, 9)] == [7_712, 240_852]
    assert len(coincide.baskets(shared / "data/mushroom.dat").itemsets(min_count=813, min_size=1)) == 574_431


@thorough
def test_shuffled_groceries_hold_no_productive_set_and_no_partner(shared):
    groceries = coincide.baskets(shared / "data/groceries.csv")
    shuffles = [groceries.shuffled(seed) for seed in range(10)]
    assert sum(len(shuffle.itemsets(min_count=5, kind="productive")) > 0 for shuffle in shuffles) <= 1
    assert sum(len(shuffle.partners()) > 0 for shuffle in shuffles) <= 1
