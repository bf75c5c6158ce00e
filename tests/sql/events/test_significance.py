import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, hypergeom

from support import records


def store(con, rows):
    con.register("marks", pd.DataFrame(rows, columns=["site", "series", "time", "event"]).astype({"event": "boolean"}))


def test_the_papers_poisson_values(con):
    query = "SELECT coin_eca_p(2, 18, 6, 1, 218), coin_eca_p(2, 6, 18, 1, 218), "
    query += "coin_eca_p(1, 2, 2, 0, 9), coin_eca_p(NULL, 1, 1, 1, 9)"
    assert con.execute(query).fetchall()[0] == pytest.approx((0.08495326, 0.07630266, None, None), abs=5e-9)
    assert con.execute("SELECT coin_eca_p(260, 1100, 1100, 1, 5000)").fetchall()[0][0] == pytest.approx(
        binom.sf(259, 1100, 1 - (1 - 1 / 5000) ** 1100)
    )
    with pytest.raises(duckdb.Error, match="k <= n_own"):
        con.execute("SELECT coin_eca_p(3, 2, 2, 1, 9)").fetchall()


@pytest.mark.parametrize(("n_a", "n_b", "both", "steps"), [(18, 6, 2, 218), (30, 25, 14, 70)])
def test_at_tolerance_0_shuffling_gives_the_hypergeometric_tail_of_the_observed_steps(con, n_a, n_b, both, steps):
    rows = [(0, "a", 3 * t, t < n_a) for t in range(steps)] + [
        (0, "b", 3 * t, n_a - both <= t < n_a - both + n_b) for t in range(steps)
    ]
    store(con, [*rows, *((0, "a", 3 * t + 1, True) for t in range(steps))])  # where b did not look
    [row] = records(con, "FROM coin_eca('marks', event := 'event', test := 'shuffle', reps := 100000, focus := 'a')")
    exact = hypergeom.sf(both - 1, steps, n_a, n_b)
    assert [row["p_precursor"], row["p_trigger"]] == pytest.approx([exact] * 2, abs=4 * (exact / 100000) ** 0.5)


def rejections(con, test, make, tolerance=3):
    random = np.random.default_rng(1)
    store(con, [(site, name, t, True) for site in range(600) for name in "ab" for t in make(random)])
    query = "FROM coin_eca('marks', per := 'site', span := [0, 999], "
    query += f"tolerance := {tolerance}, test := '{test}', reps := 199, focus := 'a')"
    return con.execute(f"SELECT avg((p_precursor <= 0.05)::INT), avg((p_trigger <= 0.05)::INT) {query}").fetchall()[0]


MOST = 0.05 + 3 * (0.05 * 0.95 / 600) ** 0.5  # the level, and three standard errors of 600 trials


@pytest.mark.parametrize("test", ["poisson", "shuffle", "waiting_time"])
def test_independent_series_are_rejected_at_about_the_level(con, test):
    assert all(
        0.005 < rate < MOST for rate in rejections(con, test, lambda random: random.choice(1000, 40, replace=False))
    )


def test_only_waiting_times_hold_the_level_when_events_cluster(con):
    def bursts(random):
        return (random.choice(995, 12, replace=False)[:, None] + np.arange(5)).ravel()

    assert max(rejections(con, "waiting_time", bursts, 0)) < MOST < min(rejections(con, "poisson", bursts, 0))


def test_no_coincidence_gives_1_and_a_perfect_one_the_least_p(con):
    store(con, [(0, "a", 10, True), (0, "b", 500, True), *((1, name, t * t, True) for name in "ab" for t in range(30))])
    query = "SELECT p_precursor FROM coin_eca('marks', per := 'site', span := [0, 999], test := ?, focus := 'a')"
    query += " ORDER BY site"
    for test in ("shuffle", "waiting_time"):
        assert con.execute(query, [test]).fetchall() == [(1,), (1 / 1001,)]


def test_surrogates_follow_the_seed_and_not_threads_order_or_other_series(con):
    random = np.random.default_rng(2)
    rows = [(0, name, t, True) for name in "abc" for t in random.choice(500, 60, replace=False)]

    def p(rows, seed=0):
        store(con, rows)
        query = f"FROM coin_eca('marks', span := [0, 500], tolerance := 1, test := 'shuffle', seed := {seed})"
        return con.execute(f"SELECT p_precursor, p_trigger {query} WHERE series_a = 'b' AND series_b = 'c'").fetchall()

    first = p(rows)
    con.execute("SET threads = 1")
    again = p(rows[:59:-1])
    con.execute("RESET threads")
    assert first == again != p(rows, seed=1)
