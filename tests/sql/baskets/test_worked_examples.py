"""Published figures (Escobar and Martinez-Uribe, netCoin) and faults seen in similar tools."""

import pytest

import coincide
from support import records, store_baskets


def test_man_woman_undetermined(con):
    store_baskets(con, "people", [["Man", "Woman"], ["Woman", "Woman"], ["Man", "Man"], ["Undet.", "Woman", "Man"]])
    query = "FROM coin_pairs('people', measures := ['jaccard', 'pearson', 'haberman'], test := ?) ORDER BY ALL"
    by_residual, exact = records(con, query, ["haberman"]), records(con, query, ["fisher"])
    columns = ["n_ab", "jaccard", "pearson", "haberman", "p_value"]
    assert [by_residual[0][c] for c in columns] == pytest.approx([1, 1 / 3, 1 / 3, 0.6666667, 0.2707349], abs=1e-7)
    assert [by_residual[1][c] for c in columns] == pytest.approx([2, 0.5, -1 / 3, -2 / 3, 0.729265], abs=1e-6)
    assert [row["p_value"] for row in exact] == pytest.approx([0.75, 1, 0.75])


def test_two_coins(con):
    store_baskets(con, "sides", ["HH", "HT", "HT", "TT"])
    con.execute("CREATE OR REPLACE TABLE tosses AS SELECT *, 1 AS quantity FROM sides")
    assert con.execute("FROM coin_counts('tosses')").fetchall() == [("H", "T", 2, 3, 3, 4)]
    assert con.execute("FROM coin_occurrences('tosses')").fetchall() == [("H", "T", 2, 4, 4, 4)]


def test_dice(con):
    throws = [["odd", "small"]] * 41 + [["odd", "large"]] * 13 + [["even", "small"]] * 13 + [["even", "large"]] * 33
    store_baskets(con, "dice", throws)
    [row] = records(con, "FROM coin_pairs('dice', test := 'haberman') WHERE item_a = 'odd' AND item_b = 'small'")
    assert [row["haberman"], row["p_value"]] == pytest.approx([4.7665056, 3.1864498e-06], rel=1e-7)
    assert [row["confidence_ab"], row["jaccard"]] == pytest.approx([0.759, 0.61], abs=0.005)


def test_affinity_paper(con):
    store_baskets(con, "sites", ["ab"] * 35 + ["a"] * 15 + ["b"] * 35 + [""] * 65)
    [row] = records(con, "FROM coin_affinity('sites', level := 0.9, all_intervals := true)")
    printed = {"alpha": 1.455814, "alpha_low": 0.8089504, "alpha_high": 2.1366923, "median_low": 1.382585}
    printed |= {"cp_low": 0.7906624, "midq_high": 2.0733506, "midp_high": 2.0844171, "p_value": 6.081296e-05}
    assert {name: row[name] for name in printed} == pytest.approx(printed, rel=1e-5)
    assert (row["alpha_capped"], row["note"], row["blaker_low"]) == (False, None, row["alpha_low"])


def test_pairs_that_never_meet(con):
    store_baskets(con, "five", ["ab", "ac", "ac", "be", "bf"])
    assert len(records(con, "FROM coin_counts('five')")) == 4
    assert (
        len(records(con, "FROM coin_counts('five', min_count := 0)"))
        == len(records(con, "FROM coin_affinity('five')"))
        == 10
    )


def test_groups_are_not_pooled(con):
    con.execute("""
        CREATE OR REPLACE TABLE grouped AS
        SELECT g, b AS basket, (b + g) % 7 AS item FROM range(200) AS _(g), range(12) AS __(b) WHERE b < 7 + g % 5
    """)
    query = "SELECT g, count(*), list(DISTINCT n) FROM coin_counts('grouped', per := 'g', min_count := 0) GROUP BY g"
    assert sorted(con.execute(query).fetchall()) == [(g, 21, [7 + g % 5]) for g in range(200)]


def test_an_item_in_every_basket_is_never_significant(con):
    store_baskets(con, "always", ["xa", "xa", "xb", "x"] * 20)
    rows = records(con, "FROM coin_affinity('always', focus := ['x'])")
    assert [(r["alpha"], r["alpha_low"], r["p_value"], r["q_value"]) for r in rows] == [(None, None, 1, 1)] * 2
    assert all("every basket" in row["note"] for row in rows)
    query = "SELECT haberman, p_value, q_value FROM coin_pairs('always', test := 'haberman')"
    assert con.execute(query).fetchall() == [(None, None, None)] * 2


def test_a_capped_estimate_is_marked(con):
    store_baskets(con, "nested", ["ab"] * 5 + ["b"] * 2 + [""] * 13)
    assert con.execute("SELECT alpha, alpha_capped FROM coin_affinity('nested')").fetchall() == [
        (pytest.approx(6.6846117), True)
    ]


def test_an_option_may_be_a_bound_parameter(con):
    store_baskets(con, "five", ["ab", "ac", "ac", "be", "bf"])
    rows = records(
        con, "FROM coin_pairs('five', focus := ?, min_count := ?, measures := ?)", [["c"], 2, ["conditional_degree"]]
    )
    assert [(row["item_a"], row["item_b"], row["conditional_degree"]) for row in rows] == [("c", "a", "subtotal")]


def test_memory_follows_the_lines_and_not_baskets_times_items():
    """As a dense matrix of bits, these would take 3.5 GB."""
    con = coincide.connect(config={"memory_limit": "400MB", "max_temp_directory_size": "0B"})
    con.execute("CREATE TABLE wide AS SELECT range // 2 AS basket, range % 100000 AS item FROM range(560000)")
    assert con.execute("SELECT count(*), sum(n_ab) FROM coin_counts('wide')").fetchall() == [(50_000, 280_000)]
