import math

import mpmath
import numpy as np
import pytest
from extension.by_definition import above, acceptability, below, law, tables, window
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

LEVELS = st.sampled_from([0.101, 0.5001, 0.9001, 0.9501, 0.9901, 0.999999])


def estimate(con, table):
    return con.execute("SELECT coin_alpha(?, ?, ?, ?)", table).fetchall()[0][0]


def interval(con, table, method, level):
    query = "SELECT coin_alpha_interval(?, ?, ?, ?, method := ?, level := ?, cap := 'inf')"
    return tuple(con.execute(query, [*table, method, level]).fetchall()[0][0].values())


@given(tables())
def test_the_mean_at_alpha_is_the_count(con, table):
    alpha, chances = estimate(con, table), law(*table[1:])
    if min(chances) < table[0] < max(chances):
        assert float(sum(x * p for x, p in law(*table[1:], alpha).items())) == pytest.approx(table[0], abs=1e-10)
    else:
        assert alpha == pytest.approx(math.log(2 * table[3] ** 2) * (1 if table[0] == max(chances) else -1))


@given(tables(), LEVELS)
def test_tails_at_the_ends(con, table, level):
    x, outcomes = table[0], law(*table[1:])
    for method, own, tail in [("cp", 1, (1 - level) / 2), ("midp", 0.5, (1 - level) / 2), ("median", 1, 0.5)]:
        low, high = interval(con, table, method, level)
        assert (low == -math.inf, high == math.inf) == (x == min(outcomes), x == max(outcomes))
        for end, side in [(low, above), (high, below)]:
            if math.isfinite(end):
                assert float(side(law(*table[1:], end), x, own)) == pytest.approx(tail, rel=1e-9, abs=0)


@given(tables(), LEVELS)
def test_midq_averages_neighbouring_clopper_pearson_ends(con, table, level):
    x, *margins = table
    expected = interval(con, table, "midp", level)
    if all(map(math.isfinite, expected)):
        before, own, after = (interval(con, (y, *margins), "cp", level) for y in (x - 1, x, x + 1))
        expected = ((own[0] + after[0]) / 2, (own[1] + before[1]) / 2)
    assert interval(con, table, "midq", level) == pytest.approx(expected, abs=1e-10)


@given(tables(25), LEVELS)
def test_blaker_is_the_hull_of_the_accepted_alphas(con, table, level):
    def accepted(alpha):
        return acceptability(law(*table[1:], alpha), table[0]) > 1 - level

    ends = zip(interval(con, table, "blaker", level), interval(con, table, "cp", level), (1e-8, -1e-8), strict=True)
    for end, outer, inward in ends:
        if math.isfinite(end):
            assert accepted(end + inward)
            assert not any(map(accepted, np.linspace(outer - inward, end - inward, 12)))


@given(tables(), st.floats(-60, 60))
def test_log_likelihood(con, table, alpha):
    [(found,)] = con.execute("SELECT coin_alpha_loglik(?, ?, ?, ?, ?)", [*table, alpha]).fetchall()
    assert found == pytest.approx(float(mpmath.log(law(*table[1:], alpha)[table[0]])), rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("table", [(300_000, 800_000, 900_000, 3_000_000), (41_000, 10**8, 10**8, 10**12)])
def test_large_tables_against_summed_terms(con, table):
    alpha = estimate(con, table)
    k, p = window(*table, alpha, 6000)
    assert (k * p).sum() == pytest.approx(0, abs=1e-7)
    [(found,)] = con.execute("SELECT coin_alpha_loglik(?, ?, ?, ?, ?)", [*table, alpha]).fetchall()
    assert found == pytest.approx(math.log(p[k == 0][0]), abs=1e-10)
    k, p = window(*table, interval(con, table, "cp", 0.95)[0], 6000)
    assert p[k >= 0].sum() == pytest.approx(0.025, abs=1e-11)
    low = interval(con, table, "blaker", 0.95)[0]
    outside, inside = (acceptability(dict(enumerate(window(*table, low + e, 6000)[1])), 5999) for e in (-1e-10, 1e-10))
    assert outside < 0.05 < inside


@pytest.mark.parametrize("method", ["blaker", "cp", "midp", "midq"])
def test_the_largest_tables_reach_the_normal_limit(con, method):
    a, b, c, d = 2e11, 1e11, 3e11, 4e11
    centre, margin = math.log(a * d / (b * c)), ndtri(0.975) * math.sqrt(1 / a + 1 / b + 1 / c + 1 / d)
    found = interval(con, (a, a + b, a + c, 1e12), method, 0.95)
    assert found == pytest.approx((centre - margin, centre + margin), rel=0, abs=1e-10)


def test_intervals_nest_for_cells_of_any_size(con):
    a, b, c, d = np.floor(10 ** np.random.default_rng(0).uniform(-0.3, 11.39, (4, 3000)))
    level = np.resize([1e-6, 0.5, 0.95, 1 - 1e-12], 3000)
    rows = con.execute(
        """SELECT coin_alpha_interval(x, a, b, n, method := 'cp', level := level),
            coin_alpha_interval(x, a, b, n, level := level), coin_alpha_interval(x, a, b, n, method := 'median'),
            coin_alpha(x, a, b, n)
        FROM (SELECT unnest(?) AS x, unnest(?) AS a, unnest(?) AS b, unnest(?) AS n, unnest(?) AS level)
        WHERE a > 0 AND b > 0 AND a < n AND b < n""",
        [column.tolist() for column in (a, a + b, a + c, a + b + c + d, level)],
    ).fetchall()
    assert len(rows) > 2900
    for cp, blaker, median, alpha in rows:
        chain = [cp["low"], blaker["low"], median["low"], alpha, median["high"], blaker["high"], cp["high"]]
        assert np.diff(chain).min() > -1e-10
