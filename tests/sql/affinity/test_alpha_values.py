import math

import duckdb
import pytest

METHODS = ["median", "cp", "midp", "midq", "blaker"]


def value(con, call):
    return con.execute(f"SELECT {call}").fetchall()[0][0]


@pytest.mark.parametrize("method", METHODS)
def test_reference_tables(con, shared, method):
    rows = con.execute(
        f"""SELECT coin_alpha(n_ab, n_a, n_b, n), coin_alpha_interval(n_ab, n_a, n_b, n, method := ?, level := level),
            alpha, {method}_low, {method}_high FROM read_csv(?)""",
        [method, str(shared / "reference/tables_exact.csv")],
    ).fetchall()
    assert len(rows) == 400
    for alpha, ends, *expected in rows:
        assert [alpha, ends["low"], ends["high"]] == pytest.approx(expected, rel=0, abs=1e-7)


def test_worked_example_of_mainali_and_slud(con):
    printed = {
        "median": [1.382585, 1.520007],
        "cp": [0.7906624, 2.1474812],
        "blaker": [0.8089504, 2.1366923],
        "midq": [0.8557288, 2.0733506],
        "midp": [0.8458258, 2.0844171],
    }
    for method, ends in printed.items():
        found = value(con, f"coin_alpha_interval(35, 50, 70, 150, method := '{method}', level := 0.9)")
        assert list(found.values()) == pytest.approx(ends, abs=5e-5)
    assert value(con, "coin_alpha(35, 50, 70, 150)") == pytest.approx(1.455814)
    assert value(con, "coin_alpha_loglik(35, 50, 70, 150, 1.455814)") == pytest.approx(-1.912295)
    assert value(con, "coin_p_value(35, 50, 70, 150, test := 'blaker')") == pytest.approx(6.081296e-05)


@pytest.mark.parametrize(
    ("table", "alpha", "digits", "capped"),
    [
        ("187, 3151, 2350, 30752", -0.2984296, 7, False),
        ("20, 204, 269, 2016", -0.3821249, 7, False),
        ("5, 5, 7, 20", 6.6846117, 7, True),
        ("0, 5, 7, 20", -6.6846117, 7, True),
        ("50000, 200000, 200000, 1000000", 0.36772, 5, False),
        ("900, 1000, 1000, 1000000", 11.40, 2, False),
    ],
)
def test_tables_that_trouble_other_tools(con, table, alpha, digits, capped):
    assert round(value(con, f"coin_alpha({table})"), digits) == alpha
    assert value(con, f"_coin_alpha_capped({table}, NULL, coin_alpha({table}))") is capped


def test_the_cap_is_a_choice(con):
    table = "900, 1000, 1000, 1000000"
    assert value(con, f"coin_alpha_interval({table})") == pytest.approx({"low": 11.12, "high": 11.70}, abs=0.005)
    assert value(con, f"coin_alpha_interval({table}, cap := 10)") == {"low": 10, "high": 10}
    assert value(con, f"_coin_alpha_capped({table}, 10, coin_alpha({table}, cap := 10))") is True


@pytest.mark.parametrize("table", ["0, 0, 5, 9", "5, 9, 5, 9", "0, 0, 0, 0", "NULL, 4, 5, 9", "1, 4, 5, NULL"])
def test_undefined_is_null(con, table):
    query = f"""SELECT coin_alpha({table}), coin_alpha_interval({table}), coin_alpha_interval({table}).low,
        _coin_alpha_capped({table}, NULL, coin_alpha({table}))"""
    assert con.execute(query).fetchall() == [(None,) * 4]


def test_likelihood_at_infinite_alpha(con):
    calls = "coin_alpha_loglik(5, 5, 7, 20, 'inf'::DOUBLE), coin_alpha_loglik(4, 5, 7, 20, 'inf'::DOUBLE)"
    assert value(con, f"[{calls}, coin_alpha_loglik(0, 5, 7, 20, '-inf'::DOUBLE)]") == [0, -math.inf, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("coin_alpha(1, 2, 3, 9, cap := 0)", "cap cannot be '0'"),
        ("coin_alpha(1, 2, 3, 9, cap := 'nan'::DOUBLE)", "cap cannot be 'nan'"),
        ("coin_alpha(1, 2.5, 3, 9)", "whole counts.*haberman"),
        ("coin_alpha(1, 8, 8, 9)", "Impossible counts"),
        ("coin_alpha_loglik(1, 2, 3, 1e13, 0)", r"at most 10\^12"),
        ("coin_alpha_interval(1, 2, 3, 9, method := 'wald')", "method cannot be 'wald'. Use one of: blaker"),
        ("coin_alpha_interval(1, 2, 3, 9, level := 1)", "level cannot be '1'"),
        ("coin_alpha_interval(1, 2, 3, 9, level := 'high')", "level cannot be 'high'"),
        ("coin_alpha_interval(1, 2, 3, 9, cap := -1)", "cap cannot be '-1'"),
    ],
)
def test_bad_input_is_named(con, call, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        value(con, call)
