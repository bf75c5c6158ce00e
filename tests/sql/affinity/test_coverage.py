import math

import duckdb
import pytest
from extension.by_definition import law, tables
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support import examples


@settings(max_examples=examples(25))
@given(tables(), st.sampled_from([0.5, 0.9, 0.95, 0.99]))
@example((35, 50, 70, 150), 0.95)
@example((0, 3, 3, 6), 0.9)
def test_conservative_intervals_never_cover_less_than_the_level(con, table, level):
    query = "SELECT method, min(coverage) FROM coin_coverage(?, ?, ?, level := ?) GROUP BY method"
    least = dict(con.execute(query, [*table[1:], level]).fetchall())
    assert least["cp"] + 1e-12 >= least["blaker"] >= level - 1e-12


def test_coverage_sums_the_outcomes_whose_interval_holds_alpha(con):
    rows = con.execute("FROM coin_coverage(6, 9, 20, level := 0.8, points := 7)").fetchall()
    assert [row[0] for row in rows[::4]] == pytest.approx([math.log(800) * i / 4 for i in range(-3, 4)])
    assert [row[1] for row in rows] == ["blaker", "cp", "midp", "midq"] * 7
    for alpha, method, coverage in rows:
        query = "SELECT x, coin_alpha_interval(x, 6, 9, 20, method := ?, level := 0.8) FROM range(7) AS t(x)"
        covering = [x for x, ends in con.execute(query, [method]).fetchall() if ends["low"] <= alpha <= ends["high"]]
        assert coverage == pytest.approx(float(sum(law(6, 9, 20, alpha)[x] for x in covering)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("0, 5, 9", "alpha is undefined"),
        ("9, 5, 9", "alpha is undefined"),
        ("12, 5, 9", "margins .* cannot be"),
        ("NULL, 5, 9", "margins .* cannot be"),
        ("2.5, 5, 9", "whole numbers"),
        ("1e6, 1e6, 1e7", "1000001 outcomes, too many"),
        ("3, 5, 9, level := 2", "level cannot be '2'"),
        ("3, 5, 9, points := 0", "points cannot be '0'"),
    ],
)
def test_bad_input_fails_when_the_query_is_bound(con, arguments, message):
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"DESCRIBE FROM coin_coverage({arguments})")
