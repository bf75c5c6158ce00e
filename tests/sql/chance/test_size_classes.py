"""The size-class baseline, against its plain definition, reference values, and synthetic data with nothing in it."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coincide_extension._chance.size_classes import size_classes
from support import chance, parse_csv, store_baskets
from support.chance import ask, check_pairs, check_reference, shop, store_cells, store_shop


@given(st.dictionaries(st.integers(1, 40), st.sampled_from([1, 499, 500, 999, 1000, 1001]), min_size=1, max_size=8))
def test_the_classes_are_those_of_the_definition(histogram):
    sizes = sorted(histogram)
    classes = size_classes(np.array(sizes), np.array([histogram[size] for size in sizes]))
    wanted = chance.size_classes(list(Counter(histogram).elements()), size=int)
    assert dict(zip(sizes, classes, strict=True)) == {size: i for i, own in enumerate(wanted) for size in own}


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"alternative": "less"},
        {"per": "store", "across": "aisle"},
        {"focus": ["b", "d"], "max_items": 4, "min_count": 5},
    ],
    ids=str,
)
def test_pairs_against_the_definition(con, options):
    baskets = shop(1, 6000)
    assert len(chance.size_classes(baskets)) > 2
    check_pairs(con, baskets, baseline="size_class", **options)


def test_few_baskets_are_one_class(con):
    store_shop(con, shop(2, 1999))
    classed, plain = (
        {(row["item_a"], row["item_b"]): row["log10_p"] for row in ask(con, "coin_pairs", baseline=name)}
        for name in ("size_class", "basket_size")
    )
    assert classed == pytest.approx(plain, abs=1e-9)


def test_reference_values(con, shared):
    lines = (shared / "data/groceries.csv").read_text().splitlines()
    baskets = [[item.strip() for item in line.split(",")] for line in lines]
    assert list(map(len, chance.size_classes(baskets, size=len))) == [2159, 1643, 2304, 2483, 1246]
    store_baskets(con, "groceries", baskets)
    wanted = parse_csv((shared / "reference/size_class.csv").read_text())
    check_reference(con, "groceries", wanted, baseline="size_class")


def store_trips(con, copies):
    """Baskets of 2 favour the first items, and those of 6 the last. Nothing else ties two items."""
    random, sizes = np.random.default_rng(0), np.tile([2, 6], 1200 * copies)
    keys = random.gumbel(size=(len(sizes), 16)) + np.outer(sizes - 4, np.linspace(-0.4, 0.4, 16))
    store_cells(con, (-keys).argsort(1).argsort(1) < sizes[:, None], copy=np.arange(len(sizes)) // 2400)


def test_kinds_of_trip_make_no_partners_by_default(con):
    store_trips(con, 10)

    def with_finds(**options):
        rows = ask(con, "coin_partners", per="copy", **options)
        return [len({row["copy"] for row in rows if row["relation"] == side}) for side in ("together", "apart")]

    assert with_finds(baseline="basket_size") == [10, 10]
    assert max(with_finds()) <= 1


def test_shuffles_stay_within_a_class(con):
    """a is always alone, so only a trade between classes would bring it to a basket of two."""
    store_baskets(con, "classed", [["a"], ["b"], ["c", "d"], ["e", "f"]] * 500 + [["c", "e"], ["d", "f"]] * 20)

    def expected(**options):
        rows = ask(con, "coin_pairs", "classed", test="shuffle", reps=50, min_count=0, focus=["a"], **options)
        return [row["expected"] for row in rows]

    assert expected(baseline="size_class") == [0] * 5
    assert min(expected()) > 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "w"}, "'size_class' does not go with weight"),
        ({"test": "haberman"}, "does not go with baseline 'size_class'"),
        ({"test": "cmh"}, "'cmh' does not go with baseline 'size_class'"),
        ({"measures": ["mh_odds_ratio"]}, "mh_odds_ratio does not go with baseline"),
        ({"present": "seen"}, "'size_class' needs the whole of each basket"),
    ],
)
def test_refusals(con, options, message):
    store_shop(con, shop(0, 40, gaps=True))
    with pytest.raises(Exception, match=message):
        ask(con, "coin_pairs", baseline="size_class", **options)
