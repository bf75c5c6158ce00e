import math
from fractions import Fraction

import mpmath
import pytest
from extension.by_definition import above, acceptability, below, law, tables, window
from hypothesis import example, given

COLUMNS = {
    "greater": ("fisher", None),
    "less": ("fisher", "less"),
    "two_sided": ("fisher", "two-sided"),
    "blaker": ("blaker", None),
    "midp": ("midp", "two-sided"),
}


def log10_p(con, table, kind):
    query = "SELECT coin_log10_p(?, ?, ?, ?, test := ?, alternative := ?)"
    return con.execute(query, [*table, *COLUMNS[kind]]).fetchall()[0][0]


@pytest.mark.parametrize("kind", COLUMNS)
def test_reference_tables(con, shared, kind):
    rows = con.execute(
        f"SELECT coin_log10_p(n_ab, n_a, n_b, n, test := ?, alternative := ?), log10_p_{kind} FROM read_csv(?)",
        [*COLUMNS[kind], str(shared / "reference/tables_exact.csv")],
    ).fetchall()
    assert len(rows) == 400
    assert [row[0] for row in rows] == pytest.approx([row[1] for row in rows], rel=1e-8, abs=1e-8)


@given(tables(8) | tables(80))
@example((7, 10, 10, 20))
@example((1, 1, 1, 2))
def test_every_test_against_exact_fractions(con, table):
    x, chances, half = table[0], law(*table[1:]), Fraction(1, 2)
    expected = {
        "greater": above(chances, x),
        "less": below(chances, x),
        "two_sided": sum(p for p in chances.values() if p <= chances[x]),
        "blaker": acceptability(chances, x),
        "midp": 2 * min(above(chances, x, half), below(chances, x, half)),
    }
    for kind, p in expected.items():
        assert log10_p(con, table, kind) == pytest.approx(math.log10(p), rel=1e-11, abs=1e-12)


@pytest.mark.parametrize("table", [(2, 60, 70, 150), (1, 10**12 - 1, 1, 10**12)])
def test_a_p_value_next_to_one_keeps_its_digits(con, table):
    shortfall = below(law(*table[1:]), table[0], 0)
    assert log10_p(con, table, "greater") == pytest.approx(-float(shortfall) / math.log(10), rel=1e-10, abs=0)


def test_p_values_that_other_tools_floor_or_lose(con):
    assert log10_p(con, (0, 900, 1100, 2083), "less") == pytest.approx(-494.67867, abs=1e-5)
    assert 10 ** log10_p(con, (94, 142, 3671, 20707), "two_sided") == pytest.approx(2.069356e-37, rel=1e-6, abs=0)
    assert con.execute("SELECT coin_p_value(0, 900, 1100, 2083, alternative := 'less')").fetchall() == [(0.0,)]


def test_blaker_counts_ties(con):
    assert con.execute("SELECT round(coin_p_value(7, 10, 10, 20, test := 'blaker'), 4)").fetchall() == [(0.1789,)]


@pytest.mark.parametrize("n_ab", [240_000, 240_001, 240_400, 241_500, 238_000])
def test_large_tables_against_summed_terms(con, n_ab):
    table = (n_ab, 800_000, 900_000, 3_000_000)
    k, p = window(*table, 0, 9000)
    assert log10_p(con, table, "greater") == pytest.approx(math.log10(p[k >= 0].sum()), abs=1e-11)
    assert log10_p(con, table, "two_sided") == pytest.approx(math.log10(p[p <= p[k == 0]].sum()), abs=1e-11)
    blaker = acceptability(dict(enumerate(p)), int((k < 0).sum()))
    assert log10_p(con, table, "blaker") == pytest.approx(math.log10(blaker), abs=1e-11)


@pytest.mark.parametrize(
    "table", [(5829225, 11521918, 11590184, 23043836), (2 * 10**11, 3 * 10**11, 4 * 10**11, 10**12)]
)
def test_huge_tables_far_in_the_tail(con, table):
    x, n_a, n_b, n = table
    with mpmath.workdps(40):
        own = mpmath.binomial(n_a, x) * mpmath.binomial(n - n_a, n_b - x) / mpmath.binomial(n, n_b)
        total = term = mpmath.mpf(1)
        for y in range(x, x + 3000):
            term *= mpmath.mpf((n_a - y) * (n_b - y)) / ((y + 1) * (n - n_a - n_b + y + 1))
            total += term
        assert log10_p(con, table, "greater") == pytest.approx(float(mpmath.log10(own * total)), rel=1e-12)


@pytest.mark.parametrize("excess", [1, 1000, 10**6, 10**11])
@pytest.mark.parametrize("kind", ["two_sided", "blaker"])
def test_ties_are_found_in_a_huge_symmetric_table(con, kind, excess):
    table = (25 * 10**10 + excess, 5 * 10**11, 5 * 10**11, 10**12)
    doubled = log10_p(con, table, "greater") + math.log10(2)
    assert log10_p(con, table, kind) == pytest.approx(doubled, rel=1e-13, abs=1e-12)


@pytest.mark.parametrize("table", [(0, 0, 5, 9), (5, 9, 5, 9), (0, 0, 0, 0), (4, 4, 4, 4)])
def test_a_margin_of_zero_or_n_gives_one(con, table):
    assert [log10_p(con, table, kind) for kind in COLUMNS] == [0] * 5
