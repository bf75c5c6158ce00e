"""The basket-size baseline on real margins with nothing in them, and with pairs planted. Everything is seeded."""

import warnings
from collections.abc import Iterator

import duckdb
import numpy as np
import pandas as pd

import coincide
from benchmarks import data
from benchmarks.measure import Row, figure
from coincide_extension._chance.curveball import trade_items

SHUFFLES = 10
PLANTED, EXTRA = 20, 4  # how many pairs, and how many standard deviations are added to each
BY_SIZE = {"baseline": "basket_size", "min_count": 0}


def run() -> Iterator[Row]:
    warnings.simplefilter("ignore", coincide.CoincideWarning)
    sets = {"Complete Journey by type": duckdb.sql(data.BY_TYPE).df()}
    if data.has_shared("calibration"):
        sets = {"Groceries": data.lines_of("groceries.csv"), "Bakery": data.bakery()[["basket", "item"]], **sets}
    for name, lines in sets.items():
        lines = lines.drop_duplicates().sort_values(["basket", "item"], ignore_index=True)
        yield from _finds(name, coincide.baskets(lines))
        yield from _errors(lines)
        yield from _power(_shuffled(lines, 0))


def _shuffled(lines: pd.DataFrame, seed: int) -> pd.DataFrame:
    baskets, items = pd.factorize(lines["basket"])[0], pd.factorize(lines["item"])[0]
    return lines.assign(item=lines["item"].to_numpy()[trade_items(0 * baskets, baskets, items, items >= 0, seed)])


def _finds(name: str, baskets: coincide.Baskets) -> Iterator[Row]:
    def count(data: coincide.Baskets, **options: object) -> str:
        return f"{len(data.pairs(**options).filter('q_value <= 0.05')):,}"

    null = baskets.shuffled()
    yield figure(f"{name}: finds under independence", count(baskets), peer="shuffled", theirs=count(null))
    real, shuffled = (
        " / ".join(count(data, alternative=side, **BY_SIZE) for side in ("greater", "less")) for data in (baskets, null)
    )
    yield figure("by basket size, together / apart", real, peer="shuffled", theirs=shuffled)


def _errors(lines: pd.DataFrame) -> Iterator[Row]:
    tallies: dict[str, list[tuple[int, int, int]]] = {"greater": [], "less": []}
    counted = "count_if(expected > 20 AND p_value <= 0.05), count_if(expected > 20), count_if(q_value <= 0.05)"
    for seed in range(SHUFFLES):
        null = coincide.baskets(_shuffled(lines, seed))
        for side, found in tallies.items():
            found += null.pairs(alternative=side, measures=["expected"], **BY_SIZE).aggregate(counted).fetchall()
    for side, found in tallies.items():
        small, tests, finds = np.array(found).T
        share, with_finds = small.sum() / tests.sum(), np.count_nonzero(finds)
        yield figure(f"p <= 0.05 where `expected` > 20, {side}", f"{share:.2%}", "at most 5.5%", share <= 0.055)
        yield figure(f"shuffles with a find, {side}", f"{with_finds} of {SHUFFLES}", "at most 1", with_finds <= 1)


def _power(null: pd.DataFrame) -> Iterator[Row]:
    """Each planted pair has items of its own. The second is added to baskets that hold only the first."""
    random, planted, added = np.random.default_rng(0), set(), [null]
    pairs = coincide.baskets(null).pairs(**BY_SIZE).filter("expected > 3").order("item_a, item_b").df()
    for pair in pairs.sample(frac=1, random_state=random).itertuples():
        if len(planted) < PLANTED and not {pair.item_a, pair.item_b} & {item for two in planted for item in two}:
            with_a, with_b = (null["basket"][null["item"] == item] for item in (pair.item_a, pair.item_b))
            chosen = random.permutation(np.setdiff1d(with_a, with_b))[: round(EXTRA * pair.expected**0.5)]
            added.append(pd.DataFrame({"basket": chosen, "item": pair.item_b}))
            planted.add((pair.item_a, pair.item_b))
    baskets, focus = coincide.baskets(pd.concat(added)), [a for a, _ in planted]

    def power(**options: object) -> str:
        found = baskets.pairs(focus=focus, **options).filter("p_value <= 0.01").select("item_a, item_b").fetchall()
        return f"{len(planted & set(found))} of {len(planted)}"

    shuffle = power(test="shuffle", reps=500)
    yield figure("planted pairs with p <= 0.01", power(**BY_SIZE), peer="`test := 'shuffle'`", theirs=shuffle)
