"""The grid that events lie on is their step, whatever the type of their times."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coincide._base.sql import call
from support import examples, records
from support.coincidences import analyse

TESTS = ["poisson", "shuffle", "waiting_time"]
MIDNIGHTS = "timezone('{}', TIMESTAMP '2020-01-01' + t * INTERVAL {})".format
# For each clock: the SQL of step t, and the length of two steps.
CLOCKS = {
    "timestamps": ("TIMESTAMP '1969-06-01' + t * INTERVAL 1 DAY", "2 days"),
    "nanoseconds at nine": ("(TIMESTAMP '2020-01-01 09:00' + t * INTERVAL 1 DAY)::TIMESTAMP_NS", "2 days"),
    "local midnights": (MIDNIGHTS("Europe/London", "1 DAY"), "2 days"),
    "local weeks": (MIDNIGHTS("Australia/Sydney", "7 DAY"), "14 days"),
    "local months": (MIDNIGHTS("Europe/Berlin", "1 MONTH"), "2 months"),
    "days and strays": (
        "TIMESTAMP '2020-01-01' + t * INTERVAL 1 DAY + (t % 41 = 7 AND series < 5)::INT * to_minutes(t + 700)",
        "2 days",
    ),
    "days, four in ten with a time": (
        "TIMESTAMP '2020-01-01' + t * INTERVAL 1 DAY + (t % 5 < 2 AND site = 'nothing')::INT * to_seconds(7 * t + 1)",
        "2 days",
    ),
    "hours": ("TIMESTAMP '2020-01-01' + t * INTERVAL 1 HOUR", "2 hours"),
    "quarters of an hour": ("TIMESTAMP '2020-01-01' + t * INTERVAL 15 MINUTE", "30 minutes"),
    "minutes": ("TIMESTAMPTZ '2020-01-01 00:00:00+00' + t * INTERVAL 1 MINUTE", "150 seconds"),
    "weeks": ("DATE '2020-01-06' + 7 * t::INT", 20),
    "ends of months": ("last_day(DATE '1960-01-01' + t * INTERVAL 1 MONTH)", "60 days"),
    "years": ("(DATE '1500-07-01' + t * INTERVAL 1 YEAR)::DATE", "2 years"),
    "doubles": ("t::DOUBLE", 2),
    "twelfths": ("1950 + t / 12", 2 / 12),
    "twelfths to three places": ("round(1950 + t / 12, 3)", 0.167),
    "twelfths to two places": ("(1950 + t / 12)::DECIMAL(6, 2)", 0.17),
    "weeks as decimal years": ("round(2000 + t / 52, 4)", 2 / 52),
    "every fifth": ("5 * t - 1003", 10),
    "seconds of days": ("1577836800 + 86400 * t", 172800),
}


@pytest.fixture(scope="module")
def steps(con):
    """Ten independent series over 730 steps. In `planted`, series 1 instead comes two steps after series 0."""
    random = np.random.default_rng(0)
    times = [np.r_[random.choice(np.arange(1, 727), 30, replace=False)] for _ in range(10)]
    rows = [("nothing", series, t) for series in range(10) for t in times[series]]
    rows += [("planted", series, t) for series, own in enumerate([times[0], times[0] + 2]) for t in own]
    con.register("whole_steps", pd.DataFrame(rows, columns=["site", "series", "t"]))
    return {test: eca(con, "whole_steps", time="t", per="site", **options(test, 2)) for test in TESTS}


def options(test, tolerance):
    return {"test": test, "tolerance": tolerance, "reps": 199}


def eca(con, source, **given):
    return records(con, f"FROM {call('coin_eca', source, **given)} ORDER BY ALL")


def store(con, time):
    con.execute(f"CREATE OR REPLACE TEMP TABLE clocked AS SELECT site, series, t, {time} AS time FROM whole_steps")


@pytest.mark.slow
@pytest.mark.parametrize("clock", CLOCKS)
def test_every_clock_finds_what_whole_steps_find(con, steps, clock):
    time, tolerance = CLOCKS[clock]
    store(con, time)
    for test in TESTS:
        found = eca(con, "clocked", per="site", **options(test, tolerance))
        assert found == steps[test]
        passed = [(row["site"], row["series_a"]) for row in found if min(row["q_precursor"], row["q_trigger"]) <= 0.05]
        assert passed == [("planted", 1)]


@pytest.mark.parametrize(
    "clock", ["local midnights", "local months", "days and strays", "hours", "twelfths", "twelfths to two places"]
)
def test_as_time_steps_they_count_the_same(con, steps, clock):
    store(con, CLOCKS[clock][0])
    con.execute("CREATE OR REPLACE TEMP TABLE filled AS FROM coin_to_series('clocked', per := 'site')")
    assert eca(con, "filled", event="event", per="site", tolerance=2) == steps["poisson"]


def test_steps_are_named_by_their_own_times(con, steps):
    for clock in ("timestamps", "weeks", "ends of months", "years", "doubles", "every fifth"):
        store(con, CLOCKS[clock][0])
        query = "SELECT series, time FROM coin_to_series('clocked') WHERE event EXCEPT SELECT series, time FROM clocked"
        assert con.execute(query).fetchall() == [], clock


@pytest.mark.slow
@pytest.mark.parametrize("clock", ["local midnights", "local months"])
def test_the_sessions_time_zone_does_not_matter(con, steps, clock):
    time, tolerance = CLOCKS[clock]
    store(con, time)
    con.execute(f"""
        CREATE OR REPLACE TEMP TABLE marked AS
        SELECT series, {time} AS time, (t + series) % 9 < 2 AS event FROM range(60, 400) AS _(t), range(2) AS __(series)
    """)
    expected = analyse(*([t for t in range(60, 400) if (t + s) % 9 < 2] for s in range(2)), 340, tolerance=2)
    try:
        for zone in ("Europe/London", "Europe/Berlin", "America/Los_Angeles"):
            con.execute(f"SET TimeZone = '{zone}'")
            assert eca(con, "clocked", per="site", tolerance=tolerance) == steps["poisson"]
            row = eca(con, "marked", event="event", tolerance=tolerance)[0]
            assert {name: row[name] for name in expected} == pytest.approx(expected)
    finally:
        con.execute("RESET TimeZone")


def first_pair(con, a, b, time="t", **given):
    con.register("two", pd.DataFrame([*(("a", t) for t in a), *(("b", t) for t in b)], columns=["series", "t"]))
    con.execute(f"CREATE OR REPLACE TEMP VIEW pair AS SELECT series, {time} AS time FROM two")
    return {name: value for name, value in eca(con, "pair", **given)[0].items() if name[:2] not in ("se", "q_")}


A, B = [0, 14, 35, 70, 91, 140, 203], [7, 35, 63, 133, 154, 210]
DAYS = "TIMESTAMP '2020-01-01' + t * INTERVAL 1 DAY"


def test_a_given_step_wins(con):
    assert first_pair(con, A, B, tolerance=7) == pytest.approx(analyse(A, B, 217, tolerance=7, step=7))
    assert first_pair(con, A, B, tolerance=7, step=1) == pytest.approx(analyse(A, B, 211, tolerance=7))
    continuous = analyse(A, B, 210, tolerance=7, step=0)
    assert first_pair(con, A, B, DAYS, tolerance="7 days", step="1 microsecond") == pytest.approx(continuous)


def test_times_finer_than_a_given_step_keep_their_place(con):
    """The step widens the test's window and its time. It moves no event: 35 and 38 share a step, and do not meet."""
    a = [0, 38, 64, 99]
    assert first_pair(con, a, B, tolerance=2, step=10) == pytest.approx(analyse(a, B, 220, tolerance=2, step=10))


@pytest.mark.parametrize("test", TESTS)
def test_independent_times_finer_than_a_given_step_show_nothing(con, steps, test):
    """Surrogates fall on whole steps, and no whole step is from 2 to 8 after another."""
    con.execute("CREATE OR REPLACE TEMP VIEW fine AS FROM whole_steps WHERE site = 'nothing'")
    assert min(row["q_precursor"] for row in eca(con, "fine", time="t", step=10, lag=2, **options(test, 6))) > 0.05


@pytest.mark.parametrize(
    ("late", "step", "fits"),
    [("2 hours 23 minutes", "1 day", True), ("2 hours 25 minutes", "1 day", False), ("1 second", None, False)],
)
def test_a_time_step_may_be_off_by_a_tenth_of_a_given_step(con, late, step, fits):
    a, b = [3, 6], [2, 5, 8]
    con.execute(f"""
        CREATE OR REPLACE TEMP TABLE late AS
        SELECT series, {DAYS} + (t = 6)::INT * INTERVAL '{late}' AS time, t IN if(series = 'a', {a}, {b}) AS event
        FROM range(10) AS _(t), (VALUES ('a'), ('b')) AS __(series)
    """)
    if fits:
        row = eca(con, "late", event="event", step=step, lag=1)[0]
        assert row["p_precursor"] == pytest.approx(analyse(a, b, 10, lag=1)["p_precursor"])
    else:
        with pytest.raises(duckdb.Error, match="irregular"):
            eca(con, "late", event="event", step=step)


def test_a_grid_below_a_thousandth_of_the_tolerance_is_passed_over(con):
    a, b = [0, 5001, 9000], [4002, 20000]
    for tolerance, step in [(1000, 1), (1001, 0)]:
        found = first_pair(con, a, b, "t::DOUBLE", tolerance=tolerance)
        assert found == pytest.approx(analyse(a, b, 20000 + step, tolerance=tolerance, step=step), rel=1e-9)


def test_a_few_times_show_their_unit_and_no_multiple_of_it(con):
    a, b = [0, 4, 12], [2, 20]
    expected = analyse(a, b, 21, tolerance=2)
    assert first_pair(con, a, b, tolerance=2) == pytest.approx(expected)
    assert first_pair(con, a, b, DAYS, tolerance="2 days") == pytest.approx(expected)


def test_an_hour_between_two_series_is_not_daylight_saving(con):
    b = [24 * t + 9 for t in range(0, 300, 7)] + [33]
    a = [t + 1 for t in b[::3]]
    assert first_pair(con, a, b, CLOCKS["hours"][0], lag="1 hour")["precursor_rate"] == 1
    assert first_pair(con, b, a, CLOCKS["hours"][0], tolerance="2 hours")["precursor_rate"] == 0


def test_a_few_dates_among_timestamps_make_no_grid(con):
    random = np.random.default_rng(3)
    a, b = (np.r_[random.integers(0, 864 * 10**10, 40), 864 * 10**8 * random.integers(0, 100, 3)] for _ in "ab")
    found = first_pair(con, a, b, "make_timestamp(t)", tolerance="1 day")
    assert found == pytest.approx(analyse(a, b, np.ptp(np.r_[a, b]), tolerance=864 * 10**8, step=0))
    assert first_pair(con, a, b, "make_timestamp(t)")["p_precursor"] is None  # an instant has no length


def test_a_series_of_dates_and_one_of_timestamps_make_no_grid(con):
    random, day = np.random.default_rng(4), 864 * 10**8
    a, b = day * random.choice(400, 60, replace=False), random.integers(0, 400 * day, 40)
    found = first_pair(con, a, b, "make_timestamp(t)", tolerance="1 day")
    assert found == pytest.approx(analyse(a, b, np.ptp(np.r_[a, b]), tolerance=day, step=0))


@settings(max_examples=examples(15))
@given(st.integers(2, 9), st.integers(0, 20), st.integers(0, 20), st.booleans(), st.integers(0, 9))
def test_a_window_is_the_points_of_the_grid_that_it_holds(con, pitch, tolerance, lag, centered, margin):
    a, b = ([pitch * t + 3 for t in own] for own in (range(0, 60, 4), [1, 2, 7, 12, 19, 23, 30, 41, 47, 59]))
    span = [3 - margin, b[-1] + margin]
    found = first_pair(con, a, b, tolerance=tolerance, lag=lag, centered=centered, span=span)
    held = sum(d % pitch == 0 for d in range(lag - tolerance * centered, lag + tolerance + 1))
    points = sum((t - 3) % pitch == 0 for t in range(span[0], span[1] + 1))
    expected = analyse(a, b, 1, tolerance, lag, centered)
    assert [found[k] for k in ("k_precursor", "k_trigger")] == [expected[k] for k in ("k_precursor", "k_trigger")]
    test = [found["k_precursor"], len(a), len(b), held, points - int(lag / pitch + 0.5)]
    assert found["p_precursor"] == con.execute("SELECT coin_eca_p(?, ?, ?, ?, ?)", test).fetchall()[0][0]
