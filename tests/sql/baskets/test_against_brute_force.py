import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import hypergeom

from coincide._base.sql import call
from support import brute_force, examples, records
from support.brute_force import DATA_OPTIONS, ITEM_CHOICES, PAIR_OPTIONS, order_lines, store_lines

COUNTS = ("n_ab", "n_a", "n_b", "n")


def assert_same(rows, keys, values, expected):
    found = {tuple(row.get(key) for key in keys): [row[value] for value in values] for row in rows}
    assert len(found) == len(rows)
    assert found.keys() == expected.keys()
    for key, numbers in expected.items():
        assert found[key] == pytest.approx([float(number) for number in numbers], rel=1e-12, abs=0), key


def expected_pairs(lines, data, options):
    groups = brute_force.group_baskets(lines, **data)
    return {(g, *pair): t for g, baskets in groups.items() for pair, t in brute_force.pairs(baskets, **options).items()}


@pytest.mark.slow
@settings(max_examples=examples(200))
@given(order_lines(), DATA_OPTIONS, PAIR_OPTIONS)
def test_counts(con, lines, data, options):
    store_lines(con, lines)
    rows = records(con, "FROM " + call("coin_counts", "random_lines", **data, **options))
    assert_same(rows, ("shop", "item_a", "item_b"), COUNTS, expected_pairs(lines, data, options))


@given(order_lines(), DATA_OPTIONS, PAIR_OPTIONS)
def test_occurrences(con, lines, data, options):
    store_lines(con, lines)
    rows = records(con, "FROM " + call("coin_occurrences", "random_lines", **data, **options))
    expected = expected_pairs(lines, {**data, "quantity": "quantity"}, options)
    assert_same(rows, ("shop", "item_a", "item_b"), COUNTS, expected)


@given(order_lines(), DATA_OPTIONS, st.fixed_dictionaries({}, optional=ITEM_CHOICES))
def test_items(con, lines, data, options):
    store_lines(con, lines)
    rows = records(con, "FROM " + call("coin_items", "random_lines", **data, **options))
    groups = brute_force.group_baskets(lines, **data)
    expected = {
        (g, item): c for g, baskets in groups.items() for item, c in brute_force.items(baskets, **options).items()
    }
    assert_same(rows, ("shop", "item"), ("n_item", "n"), expected)
    assert all(row["share"] == (pytest.approx(row["n_item"] / row["n"]) if row["n"] else None) for row in rows)


def adjusted(p, family, method):
    """The textbook definitions, over the whole family."""
    m, ps = len(family), sorted(family)
    by_method = {
        "none": [p],
        "bonferroni": [p * m],
        "bh": [other * m / (i + 1) for i, other in enumerate(ps) if other >= p],
        "holm": [max(other * (m - i) for i, other in enumerate(ps) if other <= p)],
    }
    return min(1, *by_method[method])


@given(order_lines(), DATA_OPTIONS, PAIR_OPTIONS, st.sampled_from(["bh", "holm", "bonferroni", "none"]))
def test_q_values_correct_over_every_pair_of_the_kept_items(con, lines, data, options, method):
    data.pop("weight", None)
    store_lines(con, lines)
    rows = records(con, "FROM " + call("coin_pairs", "random_lines", adjust=method, **data, **options))
    assert_same(rows, ("shop", "item_a", "item_b"), COUNTS, expected_pairs(lines, data, options))

    def fisher(n_ab, n_a, n_b, n):
        return hypergeom.sf(n_ab - 1, n, n_a, n_b) if n_ab else 1

    everything = expected_pairs(lines, data, {**options, "min_count": 0, "directed": True})
    for row in rows:
        family = [
            fisher(*t) if t[0] >= options.get("min_count", 1) else 1
            for (group, a, b), t in everything.items()
            if group == row.get("shop") and a < b
        ]
        p = fisher(*everything[row.get("shop"), *sorted([row["item_a"], row["item_b"]])])
        assert (row["p_value"], row["log10_p"]) == pytest.approx((p, math.log10(p)), rel=1e-9, abs=1e-12)
        assert row["q_value"] == pytest.approx(adjusted(p, family, method), rel=1e-9)


@pytest.mark.parametrize("kind", ["sparse", "packed", "general"])
def test_each_join_is_chosen_for_its_data_and_counts_alike(con, kind):
    items = 300 if kind == "sparse" else 6
    lines = [
        (None, basket, f"{(basket * basket // 3 + k * k * basket) % items:03}", 1, 1, 1)
        for basket in range(200)
        for k in range(4)
    ] + [(None, 0, "x", None, 1, 1)] * (kind == "general")
    store_lines(con, lines)
    chosen = con.execute("""
        WITH l AS (FROM _coin_lines('random_lines', 'basket', 'item', NULL, NULL, 'seen', 'pairwise', NULL)),
        b AS (FROM _coin_baskets('l', false)), i AS (FROM _coin_numbered_items('l', NULL))
        SELECT kind FROM _coin_choose_join('b', 'i', NULL)
    """).fetchall()
    assert chosen == [(kind,)]
    rows = records(con, "FROM coin_counts('random_lines', present := 'seen', max_items := 30)")
    assert_same(
        rows, ("shop", "item_a", "item_b"), COUNTS, expected_pairs(lines, {"present": "seen"}, {"max_items": 30})
    )
