"""Tests by shuffling, against the enumeration of every table with the same margins."""

from collections import Counter
from itertools import combinations, product

import duckdb
import numpy as np
import pytest

import coincide
from support import records, store_baskets

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
BASKETS = ["ab", "abc", "ab", "cd", "d", "acd"]
COUNTS = Counter("".join(BASKETS))
TABLES = [
    table
    for table in product(*(combinations("abcd", len(basket)) for basket in BASKETS))
    if Counter(item for basket in table for item in basket) == COUNTS
]


def joint(table, a, b):
    return sum(a in basket and b in basket for basket in table)


def c_score(table):
    return np.mean([(COUNTS[a] - (x := joint(table, a, b))) * (COUNTS[b] - x) for a, b in combinations("abcd", 2)])


@pytest.mark.parametrize("side", ["greater", "less"])
def test_pairs(con, side):
    store_baskets(con, "few", [*map(list, BASKETS), []])
    options = f"test := 'shuffle', reps := 4000, min_count := 0, directed := true, alternative := '{side}'"
    rows = records(con, f"FROM coin_pairs('few', {options}, adjust := 'bonferroni')")
    assert len(rows) == 12
    for row in rows:
        draws = np.array([joint(table, row["item_a"], row["item_b"]) for table in TABLES])
        extreme = draws >= row["n_ab"] if side == "greater" else draws <= row["n_ab"]
        assert [row["expected"], row["p_value"]] == pytest.approx([draws.mean(), extreme.mean()], abs=0.04)  # 4 errors
        assert row["q_value"] == pytest.approx(min(1, 6 * row["p_value"]))


def test_the_c_score(con):
    store_baskets(con, "few", list(map(list, BASKETS)))
    [row], scores = records(con, "FROM coin_c_score('few', reps := 4000)"), np.array(list(map(c_score, TABLES)))
    assert row["c_score"] == pytest.approx(c_score(BASKETS))
    wanted = [scores.mean(), scores.std(), (scores >= c_score(BASKETS) - 1e-9).mean()]
    assert [row["null_mean"], row["null_sd"], row["p_value"]] == pytest.approx(wanted, abs=0.03)
    assert row["ses"] == pytest.approx((row["c_score"] - row["null_mean"]) / row["null_sd"])


@pytest.mark.slow
def test_the_seed_decides_and_not_threads_row_order_or_other_groups():
    orders = coincide.demo_orders()[:900]

    def results(frame, threads, seed=1, **options):
        shop = coincide.baskets(
            frame, "order_id", "product", con=duckdb.connect(config={"threads": threads}), **options
        )
        found = shop.pairs(test="shuffle", reps=600, seed=seed), shop.c_score(reps=600, seed=seed)
        return [sorted(row[bool(options) :] for row in table.fetchall() if "north" not in row) for table in found]

    south = orders[orders["store"] == "south"]
    assert results(south, 1) == results(orders[::-1], 2, per="store") != results(south, 1, seed=2)


def test_nothing_to_shuffle(con):
    con.execute(
        "CREATE OR REPLACE TABLE one AS SELECT 1 AS basket, 'a' AS item; CREATE OR REPLACE VIEW no AS FROM one LIMIT 0"
    )
    assert con.execute("FROM coin_c_score('one')").fetchall() == [(None,) * 5]
    assert con.execute("FROM coin_c_score('no')").fetchall() == []
    assert con.execute("FROM coin_pairs('one', test := 'shuffle')").fetchall() == []


@pytest.mark.parametrize(
    ("file", "wanted"), [("galapagos.csv", (4.269231, 3.138, 0.187)), ("bci.csv", (45.88214, 45.482, 0.041))]
)
def test_vegans_c_scores(shared, file, wanted):
    [(score, mean, sd, _, p)] = coincide.baskets(shared / "data" / file).c_score(reps=2000).fetchall()
    assert score == pytest.approx(wanted[0], rel=1e-6)
    assert (mean, sd) == pytest.approx(wanted[1:], abs=0.12 * wanted[2])  # four errors of the two runs together
    assert p < 0.002


@pytest.mark.parametrize("shape", [(400, 150), (150, 400), (30, 20)])
def test_the_c_score_of_tall_wide_and_dense_tables(shape):
    cells = np.random.default_rng(0).random(shape) < 6 / max(shape)
    both = (cells := cells[:, cells.any(axis=0)]).T.astype(int) @ cells
    apart = both.diagonal()[:, None] - both
    wanted = (apart * apart.T)[np.triu_indices(len(both), 1)].mean()
    assert coincide.baskets(cells).c_score(reps=1).fetchall()[0][0] == pytest.approx(wanted)


def test_a_two_sided_shuffle_doubles_the_smaller_tail(con):
    random = np.random.default_rng(0)
    store_baskets(con, "small", [np.flatnonzero(random.random(6) < 0.5).tolist() for _ in range(40)])
    query = "FROM coin_pairs('small', test := 'shuffle', reps := 200, alternative := '{}') ORDER BY item_a, item_b"
    high, low, both = (con.sql(query.format(side)).df()["p_value"] for side in ("greater", "less", "two-sided"))
    assert list(both) == pytest.approx(list(np.minimum(2 * np.minimum(high, low), 1))) and (both < 1).any()
