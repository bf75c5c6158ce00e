"""The basket-size baseline, against its definition by enumeration and against reference values."""

import csv
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize
from scipy.special import logsumexp
from scipy.stats import nchypergeom_fisher

import coincide
from coincide_extension._chance.size_model import fit_group
from support import examples, records, store_baskets

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


def by_size(con, baskets, macro="coin_pairs", options=""):
    store_baskets(con, "sized", [list(basket) for basket in baskets])
    rows = records(con, f"FROM {macro}('sized', baseline := 'basket_size', min_count := 0 {options})")
    return {(row["item_a"], row["item_b"]): row for row in rows}


def tables_with_the_margins(baskets):
    items, counts = sorted(set("".join(baskets))), Counter("".join(baskets))
    tables = product(*(combinations(items, len(basket)) for basket in baskets))
    return [table for table in tables if Counter(item for basket in table for item in basket) == counts]


def enumerated_means(baskets):
    """Only cells that differ between tables with these margins are free. Weights by maximum likelihood."""
    items, tables = sorted(set("".join(baskets))), tables_with_the_margins(baskets)
    free = [set().union(*sets) - set.intersection(*map(set, sets)) for sets in zip(*tables, strict=True)]
    choices = [
        np.array(
            [
                [i in chosen or (i in basket and i not in own) for i in items]
                for chosen in combinations(own, len(own & set(basket)))
            ]
        )
        for basket, own in zip(baskets, free, strict=True)
    ]
    counts = np.array([sum(item in basket for basket in baskets) for item in items])

    def chances(logs):
        return [np.exp(sets @ logs - logsumexp(sets @ logs)) for sets in choices]

    def cost(logs):
        fitted = sum(p @ sets for p, sets in zip(chances(logs), choices, strict=True))
        return sum(logsumexp(sets @ logs) for sets in choices) - counts @ logs, fitted - counts

    logs = minimize(cost, np.zeros(len(items)), jac=True, options={"gtol": 1e-9}).x
    both = sum((sets.T * p) @ sets for p, sets in zip(chances(logs), choices, strict=True))
    return {(items[i], items[j]): both[i, j] for i, j in combinations(range(len(items)), 2)}, tables


def check_against_enumeration(con, baskets):
    means, tables = enumerated_means(baskets)
    found = by_size(con, baskets, options=", alternative := 'two-sided'")
    assert {pair: row["expected"] for pair, row in found.items()} == pytest.approx(means, abs=1e-6)
    for (a, b), row in found.items():
        assert 0 < row["p_value"] <= 1
        if len({sum(a in basket and b in basket for basket in table) for table in tables}) == 1:
            assert row["p_value"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "baskets",
    [
        "ab,cd,ac,bd",  # equal counts
        "abc,ab,ac,d,,a",
        "a,b,c,a",  # no basket has room for a pair
        "abc,abd,acd,bcd",  # nor for leaving one out
        "abcd,ab,c,bd",  # a basket with every item
        "ab,ac,abd,a,acd",  # an item in every basket
        "a,ab,abc,abcd,",  # nested
        "a,b,abc,abd,abcde",  # nested blocks
        "ab,ab",
    ],
)
def test_awkward_tables_against_enumeration(con, baskets):
    check_against_enumeration(con, baskets.split(","))


@pytest.mark.slow
@settings(max_examples=examples(30))
@given(st.lists(st.sets(st.sampled_from("abcde"), min_size=1).map("".join), min_size=2, max_size=4))
def test_random_tables_against_enumeration(con, baskets):
    check_against_enumeration(con, baskets)


@settings(max_examples=examples(150))
@given(st.integers(0, 10**6), st.sampled_from([0.03, 0.3, 3]))
def test_nearly_nested_tables_converge(seed, noise):
    random = np.random.default_rng(seed)
    height, width = random.integers(2, 300, 2)
    cells = random.normal(size=(height, 1)) + random.normal(size=width) > noise * random.logistic(size=(height, width))
    counts, items = (part[::-1].copy() for part in np.unique(cells.sum(0)[cells.any(0)], return_counts=True))
    sizes, baskets = np.unique(cells.sum(1)[cells.any(1)], return_counts=True)
    model = fit_group(counts, items, sizes, baskets)
    np.testing.assert_allclose(model[:, 1] + model[:, 3], counts, rtol=1e-9)
    assert np.isfinite(model).all()


EXAMPLE = ["ab", "abc", "abcd", "a", "cd", "b", "bcd", "ad"]


def test_the_worked_example_and_the_measures_that_follow(con):
    found = by_size(con, EXAMPLE, options=", measures := ['expected', 'lift', 'leverage', 'pmi', 'jaccard']")
    assert [found["a", "b"]["expected"], found["a", "c"]["expected"]] == pytest.approx([3.0416622, 2.4791689])
    measures = [found["a", "c"][name] for name in ("lift", "leverage", "pmi", "jaccard")]
    assert measures == pytest.approx([2 / 2.4791689, -0.4791689 / 8, np.log2(2 / 2.4791689), 2 / 7])


@pytest.mark.slow
def test_tests_and_alpha_are_about_the_offset(con):
    random = np.random.default_rng(1)
    baskets = [random.choice(list("abcdefg"), random.integers(1, 7), replace=False).tolist() for _ in range(60)]
    baskets += [list("ab")] * 9
    tests = ("", ", alternative := 'less'", ", alternative := 'two-sided'", ", test := 'blaker'", ", test := 'midp'")
    tested, affinity = [by_size(con, baskets, options=test) for test in tests], by_size(con, baskets, "coin_affinity")
    for pair, row in affinity.items():
        x, margins = row["n_ab"], (row["n"], row["n_a"], row["n_b"])
        offset = brentq(lambda a, m=margins, e=row["expected"]: nchypergeom_fisher.mean(*m, np.exp(a)) - e, -5, 5)
        pmf = nchypergeom_fisher.pmf(np.arange(70), *margins, np.exp(offset))
        above, below = pmf[::-1].cumsum()[::-1], pmf.cumsum()
        tails = np.minimum(above, below)
        wanted = [above[x], below[x], pmf[pmf <= pmf[x]].sum(), pmf[tails <= tails[x]].sum(), 2 * tails[x] - pmf[x]]
        assert [found[pair]["p_value"] for found in tested] == pytest.approx(wanted, rel=1e-6)
        plain = coincide.affinity(x, row["n_a"], row["n_b"], row["n"])
        assert [row["alpha"], row["alpha_low"]] == pytest.approx(
            [plain.alpha - offset, plain.alpha_low - offset], abs=1e-6
        )
        assert row["p_value"] == tested[3][pair]["p_value"]


def test_hidden_items_still_count_in_the_sizes_and_groups_have_their_own(con):
    whole = by_size(con, EXAMPLE)
    for options in (", max_items := 2", ", focus := ['b'], directed := true", ", min_item_count := 5"):
        assert by_size(con, EXAMPLE, options=options)["a", "b"]["expected"] == whole["a", "b"]["expected"]
    con.execute(
        "CREATE OR REPLACE TABLE two AS SELECT NULL g, * FROM sized UNION SELECT 1, * FROM sized WHERE basket > 2"
    )
    query = (
        "SELECT expected FROM coin_pairs('two', per := 'g', baseline := 'basket_size') WHERE g IS NULL AND item_b = 'b'"
    )
    assert con.execute(query).fetchall() == [(whole["a", "b"]["expected"],)]


def test_a_fixed_count_has_no_alpha(con):
    row = by_size(con, ["a", "ab", "abc", "", "a"], "coin_affinity")["b", "c"]
    assert (row["alpha"], row["p_value"], row["expected"]) == (None, 1, 1)
    assert "sizes fix this count" in row["note"]


@pytest.mark.slow
@pytest.mark.parametrize("file", ["groceries.csv", "bakery.csv", "bci.csv", "galapagos.csv"])
def test_reference_values(shared, file):
    columns = {"basket": "column3", "item": "column4"} if file == "bakery.csv" else {}
    baskets = coincide.baskets(shared / "data" / file, **columns)
    with (shared / "reference/basket_size.csv").open() as table:
        wanted = [row for row in csv.DictReader(table) if row["file"] == file]
    for side in ("greater", "less"):
        found = baskets.pairs(baseline="basket_size", min_count=0, alternative=side, measures=["expected", "_offset"])
        found = found.df().set_index(["item_a", "item_b"]).loc[[(row["item_a"], row["item_b"]) for row in wanted]]
        for ours, theirs, least in [
            ("expected", "expected", 0),
            ("_offset", "offset", 1e-6),
            ("log10_p", f"log10_p_{side}", 1e-6),
        ]:
            assert list(found[ours]) == pytest.approx([float(row[theirs]) for row in wanted], rel=1e-6, abs=least)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("baseline := 'size'", "basket_size, independence"),
        ("baseline := 'basket_size', weight := 'basket'", "does not go with weight"),
        ("baseline := 'basket_size', test := 'haberman'", "tests independence"),
        ("baseline := 'basket_size', present := 'seen'", "not observed. Use missing"),
        ("test := 'shuffle', present := 'seen'", "not observed. Use missing"),
        ("test := 'shuffle', baseline := 'independence'", "neither with weight nor"),
        ("test := 'shuffle', reps := 0", "reps cannot be"),
    ],
)
def test_refusals(con, options, message):
    with pytest.raises(Exception, match=message):
        con.execute(f"""
            WITH t(basket, item, seen) AS (VALUES (1, 'a', 1), (1, 'b', 1), (2, 'a', NULL))
            FROM coin_pairs('t', {options})
        """).fetchall()
