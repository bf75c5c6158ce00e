from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.stats import chisquare

import coincide
from coincide_extension._chance.curveball import trade_items
from support import examples
from support.brute_force import COLUMNS, order_lines


def cells(baskets, item="item", present="present"):
    frame = baskets._data.engine.fetch(f"FROM {baskets._data.lines({})[0]} WHERE basket IS NOT NULL")
    frame["held"] = frame[present].astype(float).clip(0, 1)
    return frame.fillna({"shop": "none"}).groupby(["shop", "basket", item])["held"].max()


@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
@settings(max_examples=examples(10))
@given(order_lines())
def test_margins_and_gaps_stay(lines):
    frame = pd.DataFrame(lines, columns=COLUMNS).astype({"seen": float, "item": "string", "shop": "string"})
    observed = coincide.baskets(frame, per="shop", present="seen")
    null = observed.shuffled(1)
    assert (
        null.items(min_item_count=0).order("ALL").fetchall() == observed.items(min_item_count=0).order("ALL").fetchall()
    )
    before, after = cells(observed, present="seen"), cells(null)
    assert after.groupby(["shop", "basket"]).sum().to_dict() == before.groupby(["shop", "basket"]).sum().to_dict()
    assert set(after[after.isna()].index) == set(before[before.isna()].index)


def test_the_seed_alone_decides_and_associations_go():
    orders = coincide.demo_orders()
    first, reordered, other = (
        coincide.baskets(frame, "order_id", "product").shuffled(seed)
        for frame, seed in [(orders, 1), (orders[::-1], 1), (orders, 2)]
    )
    assert first.counts().order("ALL").fetchall() == reordered.counts().order("ALL").fetchall()
    assert first.counts().order("ALL").fetchall() != other.counts().order("ALL").fetchall()
    assert (
        first.metrics().max("lift").fetchall()[0][0]
        < 2
        < coincide.baskets(orders, "order_id", "product").metrics().max("lift").fetchall()[0][0]
    )


def test_every_table_with_the_margins_is_equally_likely():
    """Row sums 2, 1, 1 and column sums 2, 1, 1 allow five tables."""
    baskets, items = np.array([0, 0, 1, 2]), np.array([0, 1, 0, 2])
    draws = (items[trade_items(baskets * 0, baskets, items, items >= 0, seed)] for seed in range(2000))
    tables = Counter(frozenset(zip(baskets, drawn, strict=True)) for drawn in draws)
    assert len(tables) == 5
    assert chisquare(list(tables.values())).pvalue > 0.01


def test_a_bad_seed():
    with pytest.raises(coincide.CoincideError, match="seed cannot be 'x'"):
        coincide.baskets(pd.DataFrame({"basket": [1], "item": [1]})).shuffled("x")
