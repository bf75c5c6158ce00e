import duckdb
import pytest

NUMBERS = "('a', 1, 1), ('a', 2, 0), ('b', 4, 1)"
DAYS = "('a', DATE '2024-01-01', 1), ('b', DATE '2024-01-02', 1)"
STAMPS = "('a', TIMESTAMP '2024-01-01 10:00', 1), ('b', TIMESTAMP '2024-01-01 11:00', 1)"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (NUMBERS, "lag := -1", "lag cannot be '-1'"),
        (DAYS, "tolerance := INTERVAL '-2 days'", "tolerance cannot be '-2 days'"),
        (NUMBERS, "tolerance := 'soon'", "tolerance cannot be 'soon'"),
        (NUMBERS, "tolerance := 1.5", "whole number of time steps"),
        (NUMBERS, "tolerance := INTERVAL 1 DAY", "the times are numbers"),
        (DAYS, "tolerance := INTERVAL 1 MONTH", "months differ in length"),
        (STAMPS, "tolerance := 2", "needs a unit"),
        (NUMBERS + ", ('a', 1, 0)", "event := 'e'", "'a' has a time step twice with different values"),
        (NUMBERS + ", ('b', 4.4, 0)", "event := 'e'", "irregular"),
        (NUMBERS, "span := [1, 3]", "'4' lies outside the span"),
        (DAYS, "span := [1, 3]", "not a finite time"),
        (NUMBERS, "span := [1]", r"Give \[start, end\]"),
        (NUMBERS, "span := [1, 9], event := 'e'", "span is for rows that are events"),
        (NUMBERS + ", ('b', 5, 7)", "event := 'e'", "holds '7'.*coin_binarize"),
        ("('a', 'Monday', 1)", "lag := 0", "time column is VARCHAR"),
        ("('a', 'inf'::DOUBLE, 1)", "lag := 0", "not a finite time"),
        (NUMBERS, "reps := 1000001", "reps cannot be '1000001'"),
        (NUMBERS, "test := 'surrogate'", "poisson, shuffle, waiting_time"),
        (NUMBERS, "given := 'z'", "no such series"),
    ],
)
def test_the_error_names_the_cause(con, rows, options, message):
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"WITH t(series, time, e) AS (VALUES {rows}) FROM coin_eca('t', {options})").fetchall()


@pytest.mark.parametrize(
    "call", ["coin_eca('t')", "coin_eca('t', event := 'event', test := 'shuffle')", "coin_to_series('t')"]
)
def test_an_empty_table_gives_an_empty_result(con, call):
    assert (
        con.execute(f"WITH t AS (SELECT 'a' AS series, 1 AS time, true AS event LIMIT 0) FROM {call}").fetchall() == []
    )
