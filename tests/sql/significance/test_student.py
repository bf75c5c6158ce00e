import math

import mpmath
import pytest
from extension.by_definition import tables
from hypothesis import example, given
from scipy import stats


def value(con, call, *parameters):
    return con.execute(f"SELECT {call}", parameters).fetchall()[0][0]


def test_netcoin_reference(con, shared):
    rows = con.execute(
        """SELECT coin_count_interval(n_ab, n_a, n_b, n), coin_p_value(n_ab, n_a, n_b, n, test := 'haberman'),
            coin_p_value(n_ab, n_a, n_b, n), count_low, count_high, count_critical, p_haberman, p_fisher
        FROM read_csv(?)""",
        [str(shared / "reference/measures_netcoin.csv")],
    ).fetchall()
    assert len(rows) == 132
    for interval, haberman, fisher, *expected in rows:
        assert [*interval.values(), haberman, fisher] == pytest.approx(expected, rel=0, abs=1e-9)


@given(tables(30) | tables(10**5))
@example((900, 1000, 1000, 10**6))
@example((1000, 1000, 1000, 2000))
@example((2.5, 4.25, 6.5, 20.5))
def test_haberman_p_is_students_tail_even_where_it_underflows(con, table):
    t, df = value(con, "coin_haberman(?, ?, ?, ?)", *table), table[3]
    with mpmath.workdps(25):
        t, df = mpmath.mpf(t), mpmath.mpf(df)
        density = (1 + t * t / df) ** (-(df + 1) / 2) / mpmath.sqrt(df) / mpmath.beta(df / 2, 0.5)
        beyond = mpmath.quad(
            lambda u: ((df + (abs(t) + u) ** 2) / (df + t * t)) ** (-(df + 1) / 2), [0, 0.1, 1, 10, mpmath.inf]
        )
        tail = density * beyond
        expected = {"greater": tail if t > 0 else 1 - tail, "less": tail if t < 0 else 1 - tail, "two-sided": 2 * tail}
    for alternative, p in expected.items():
        found = value(con, "coin_log10_p(?, ?, ?, ?, test := 'haberman', alternative := ?)", *table, alternative)
        assert found == pytest.approx(float(mpmath.log10(p)), rel=1e-9, abs=1e-11)


@pytest.mark.parametrize(("n_ab", "side"), [(35, 1), (1, -1)])
def test_count_interval(con, n_ab, side):
    error = math.sqrt(50 * 70 * 100 * 80 / 150**3)
    margin, reach = stats.t.ppf([0.95, 0.9], 149) * error
    expected = {"low": max(n_ab - margin, 0), "high": n_ab + margin, "critical": 50 * 70 / 150 + side * reach}
    assert value(con, "coin_count_interval(?, 50, 70, 150, level := 0.9)", n_ab) == pytest.approx(expected)


def test_confidence_upper(con):
    expected = 0.7 + stats.t.ppf(0.95, 49) / (2 * math.sqrt(50))
    assert value(con, "coin_confidence_upper(35, 50, 70, 150)") == pytest.approx(expected)


@pytest.mark.parametrize(
    "call",
    [
        "coin_p_value(5, 9, 5, 9, test := 'haberman')",
        "coin_count_interval(5, 9, 5, 9)",
        "coin_count_interval(0, 0, 0, 0)",
        "coin_confidence_upper(1, 1, 5, 9)",
        "coin_confidence_upper(0, 0, 5, 9)",
    ],
)
def test_undefined_is_null(con, call):
    assert value(con, call) is None


def test_degrees_follow_their_p_values(con):
    def word(p, weakest):
        words = {0.001: "very significant", 0.01: "quite significant", 0.05: "significant", 0.5: weakest, 2: "simple"}
        return next(word for bound, word in words.items() if p < bound)

    rows = con.execute(
        """SELECT x, coin_haberman(x, 50, 70, 140), coin_conditional_degree(x, 50, 70, 140),
            coin_probable_degree(x, 50, 70, 140) FROM range(1, 50) AS t(x)"""
    ).fetchall()
    for x, haberman, conditional, probable in rows:
        assert conditional == word(stats.t.sf(haberman, 140), "conditional")
        assert probable == word(stats.t.sf((x / 50 - 0.5) * 2 * math.sqrt(50), 49), "probable")
    assert len({row[2] for row in rows}) == len({row[3] for row in rows}) == 5


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ((5, 5, 5, 20), ["total", "total"]),
        ((5, 5, 9, 20), ["subtotal", "subtotal"]),
        ((5, 9, 5, 20), ["suptotal", "probable"]),
        ((0, 5, 9, 20), ["null", "null"]),
        ((0, 0, 9, 20), ["null", "null"]),
    ],
)
def test_degrees_at_the_ends(con, table, words):
    assert (
        value(con, "[coin_conditional_degree($1, $2, $3, $4), coin_probable_degree($1, $2, $3, $4)]", *table) == words
    )
