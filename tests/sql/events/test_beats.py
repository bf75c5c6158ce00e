"""Series that lie near a grid, or each on one of its own, meet no more often than the tests expect."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from coincide._base.sql import call
from support import records

TESTS = ["poisson", "shuffle", "waiting_time"]
DAY = "TIMESTAMP '2020-01-01' + to_days(t::INT)"
LATE = "to_seconds((hash(series, t) % {})::INT)".format
OWN_HOUR = f"{DAY} + to_hours(series % 5 * 3)"
# For each clock: the SQL of step t, and a window that holds the same step.
CLOCKS = {
    "4 seconds late": (f"{DAY} + {LATE(5)}", {"tolerance": "1 hour"}),
    "59 seconds late": (f"{DAY} + {LATE(60)}", {"tolerance": "25 hours"}),
    "late by more than the tolerance": (f"{DAY} + {LATE(60)}", {"tolerance": "40 seconds"}),
    "late in local time": (f"timezone('Europe/Berlin', {DAY} + {LATE(60)})", {"tolerance": "1 hour"}),
    "late epoch seconds": ("1577836800 + 86400 * t + (hash(series, t) % 5)::INT", {"tolerance": 3600}),
    "late hours": (f"TIMESTAMP '2020-01-01' + to_hours(t) + {LATE(9)}", {"tolerance": "1 minute"}),
    "an hour of its own": (OWN_HOUR, {"tolerance": "3 hours"}),
    "late every five minutes": (f"TIMESTAMP '2020-01-01' + to_minutes(5 * t) + {LATE(9)}", {"tolerance": "10 seconds"}),
    "late months": (f"TIMESTAMP '1950-01-01' + to_months(t::INT) + {LATE(60)}", {"tolerance": "1 hour"}),
    "months as days of the year": (
        "round(1950 + t // 12 + (dayofyear(make_date(1950, t % 12 + 1, 15)) - 1) / 365, 4)",
        {"tolerance": 0.01},
    ),
    "dates among hours": (
        f"{DAY} + to_hours((series > 3)::INT * (hash(series, t) % 24)::INT)",
        {"tolerance": "1 hour"},
    ),
}


@pytest.fixture(scope="module")
def days():
    """Ten independent series over 730 steps. Series 10 repeats series 0, and series 11 has two events."""
    random = np.random.default_rng(0)
    days = [random.choice(730, 60, replace=False) for _ in range(10)]
    return [*days, days[0], days[1][:2]]


def eca(con, days, time, **options):
    con.register("days", pd.DataFrame([(s, t) for s, own in enumerate(days) for t in own], columns=["series", "t"]))
    query = f"WITH e AS (SELECT series, {time} AS time FROM days) FROM {call('coin_eca', 'e', reps=199, **options)}"
    return {(row["series_a"], row["series_b"]): row for row in records(con, query)}


def false_finds(found):
    """Of 90 pairs. The level and three standard errors allow for 11."""
    return sum(row["p_precursor"] <= 0.05 for pair, row in found.items() if max(pair) < 10)


@pytest.mark.slow
@pytest.mark.parametrize("clock", CLOCKS)
def test_only_the_repeated_series_is_found(con, days, clock):
    time, window = CLOCKS[clock]
    for test in TESTS if clock in ("4 seconds late", "an hour of its own", "late months") else TESTS[:1]:
        found = eca(con, days, time, test=test, **window)
        assert false_finds(found) <= 11
        assert found[10, 0]["p_precursor"] <= 0.005


def test_the_window_is_the_beats_that_it_could_hold(con, days):
    for lag, tolerance, held in [(0, 3, 1), (3, 24, 2), (2, 47, 2)]:
        found = eca(con, days, OWN_HOUR, lag=f"{lag} hours", tolerance=f"{tolerance} hours")
        hours = [24 * own + s % 5 * 3 for s, own in enumerate(days)]
        duration = np.ptp(np.concatenate(hours)) + 3 - 3 * round(lag / 3)  # the group's grid is of three hours
        for a in (1, 11):
            k = sum(any(0 <= t - lag - hours[0][i] <= tolerance for i in range(60)) for t in hours[a])
            expected = binom.sf(k - 1, len(hours[a]), 1 - (1 - 24 * held / duration) ** 60)
            assert (found[a, 0]["k_precursor"], found[a, 0]["p_precursor"]) == (k, pytest.approx(expected))


def test_other_pairs_keep_the_step_of_the_group(con, days):
    time, window = CLOCKS["dates among hours"]
    found, by_hours = (eca(con, days, time, step=step, **window) for step in (None, "1 hour"))
    for pair in [(0, 5), (5, 0), (5, 6)]:
        assert found[pair]["p_precursor"] == pytest.approx(by_hours[pair]["p_precursor"])
    assert found[1, 0]["p_precursor"] > by_hours[1, 0]["p_precursor"]


@pytest.mark.slow
@pytest.mark.parametrize("step", [None, "1 day"])
@pytest.mark.parametrize("test", TESTS)
def test_a_season_of_times_that_are_finer_than_the_step(con, test, step):
    random = np.random.default_rng(1)
    weekends = [7 * random.choice(100, 30, replace=False) + random.integers(3, 5, 30) for _ in range(10)]
    weekends[2][0] = 0  # the first time is at 06:00, so that steps begin in the midst of the series' hours
    found = eca(con, weekends, OWN_HOUR, tolerance="12 hours", season="weekday", test=test, step=step)
    assert false_finds(found) <= 11
    assert min(row["p_precursor"] for row in found.values()) > 0.005


@pytest.mark.parametrize(
    ("unit", "test", "remedy"),
    [(3600, "poisson", {"season": "hour"}), (3600, "shuffle", {"step": "1 day"}), (1, "poisson", {"step": "1 day"})],
)
def test_dates_among_the_times_of_each_series_are_refused_and_the_remedy_works(con, days, unit, test, remedy):
    is_timed = "(series > 2 OR hash(t, series, 1) % 2 = 0)" if unit == 1 else "hash(t, series, 1) % 2"
    time = f"{DAY} + to_seconds(({is_timed})::INT * {unit} * (hash(series, t) % {86400 // unit})::INT)"
    with pytest.raises(duckdb.Error, match=r"one time of day.*`step`"):
        eca(con, days, time, tolerance="1 hour", test=test)
    assert false_finds(eca(con, days, time, tolerance="1 hour", test=test, **remedy)) <= 11


@pytest.mark.parametrize(
    ("time", "tolerance", "step"),
    [
        ("DATE '2020-01-06' + (7 * t + series % 3)::INT", 1, 1),
        (f"{DAY} + to_microseconds((hash(series, t) % 86400000000)::BIGINT)", "1 day", "1 microsecond"),
        (f"{DAY} + to_hours((hash(series, t) % 4)::INT)", "2 hours", "1 hour"),
    ],
)
def test_dates_continuous_times_and_busy_hours_keep_their_step(con, days, time, tolerance, step):
    found, given = (eca(con, days, time, tolerance=tolerance, step=each) for each in (None, step))
    assert {pair: row["p_trigger"] for pair, row in found.items()} == pytest.approx(
        {pair: row["p_trigger"] for pair, row in given.items()}
    )
