from datetime import date, datetime, timedelta

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import records, seasons

TESTS = ["poisson", "shuffle", "waiting_time"]
DAY, HOUR = timedelta(days=1), timedelta(hours=1)

# The time of each step, the season, and the part of a time.
CLOCKS = {
    "numbers": (lambda i: i - 40, "7", lambda t: t % 7),
    "multiples": (lambda i: 5.0 * i, "4", lambda t: t % 20),
    "dates": (lambda i: date(1969, 12, 10) + i * DAY, "'month'", lambda t: t.month),
    "mornings": (
        lambda i: datetime(2020, 1, 20, 9) + i * DAY,
        "['weekday', 'month']",
        lambda t: (t.month, t.weekday()),
    ),
    "weeks": (lambda i: date(2020, 1, 6) + 7 * i * DAY, "'month'", lambda t: t.month),
    "month ends": (lambda i: date(2000 + i // 12, i % 12 + 1, 1) - DAY, "'month'", lambda t: t.month),
    "half hours": (lambda i: datetime(1969, 12, 30, 7, 40) + i * HOUR / 2, "'hour'", lambda t: t.hour),
}
STEPS = 150


def store(con, rows):
    con.register("marks", pd.DataFrame(rows, columns=["series", "time", "event"]).astype({"event": "boolean"}))


def some_steps(random, count):
    return set(random.choice(STEPS, count, replace=False).tolist())


@pytest.mark.slow
@pytest.mark.parametrize("clock", CLOCKS)
@settings(max_examples=2)
@given(seed=st.integers(0, 999), lag=st.integers(0, 3), tolerance=st.integers(0, 9), centered=st.booleans())
def test_the_poisson_test_of_time_steps_with_gaps_is_its_definition(con, clock, seed, lag, tolerance, centered):
    (time, season, part), random = CLOCKS[clock], np.random.default_rng(seed)
    events, unseen = ({name: some_steps(random, count) for name in "ab"} for count in (15, 10))
    store(con, [(s, time(i), None if i in unseen[s] else i in events[s]) for s in "ab" for i in range(STEPS)])
    parts = {i: part(time(i)) for i in range(STEPS) if i not in unseen["a"] | unseen["b"]}
    options = f"event := 'event', lag := {lag}, tolerance := {tolerance}, centered := {centered}, season := {season}"
    [row] = records(con, f"FROM coin_eca('marks', {options}, focus := 'a')")
    window = range(lag - tolerance * centered, lag + tolerance + 1)
    assert_defined(row, events["a"] & parts.keys(), events["b"] & parts.keys(), parts, window)


def assert_defined(row, a, b, parts, window):
    expected = seasons.poisson_p(a, b, parts, window), seasons.poisson_p(b, a, parts, [-wait for wait in window])
    assert (row["p_precursor"], row["p_trigger"]) == pytest.approx(expected, rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clock", "tolerance"),
    [*zip(CLOCKS, ["2", "10", "2", "'2 days'", "14", "'2 months'", "'1 hour'"], strict=True), ("month ends", "61")],
)
def test_the_poisson_test_of_events_in_a_span_is_its_definition(con, clock, tolerance):
    (time, season, part), random = CLOCKS[clock], np.random.default_rng(0)
    events = {name: some_steps(random, 25) - {0, 1} for name in "ab"}
    store(con, [(name, time(i), True) for name in "ab" for i in events[name]])
    options = f"span := ['{time(0)}', '{time(STEPS - 1)}'], tolerance := {tolerance}, season := {season}"
    [row] = records(con, f"FROM coin_eca('marks', {options}, focus := 'a')")
    assert_defined(row, events["a"], events["b"], {i: part(time(i)) for i in range(STEPS)}, range(3))


def test_a_season_goes_with_given_per_and_several_lags(con):
    random = np.random.default_rng(1)
    events = {(site, name): some_steps(random, 40) for site in (0, 1) for name in "abc"}
    rows = [(*key, 1000 * key[0] + i, i in events[key]) for key in events for i in range(STEPS)]
    con.register("marks", pd.DataFrame(rows, columns=["site", "series", "time", "event"]))
    options = "event := 'event', per := 'site', given := 'c', given_tolerance := 1, lag := [0, 2], season := 6"
    found = records(con, f"FROM coin_eca('marks', {options}, focus := 'a')")
    assert len(found) == 4
    for row in found:
        a, b, c = (events[row["site"], name] for name in "abc")
        assert_defined(row, a, {i for i in b if {i, i - 1} & c}, {i: i % 6 for i in range(STEPS)}, [row["lag"]])


@pytest.mark.slow
@pytest.mark.parametrize(("test", "draw"), [("shuffle", seasons.shuffled), ("waiting_time", seasons.walked)])
def test_surrogates_agree_with_their_definition(con, test, draw):
    random, (time, _, _) = np.random.default_rng(4), CLOCKS["dates"]
    parts = {i: time(i).weekday() for i in range(70) if i % 11}
    a, b = ({i for i in parts if random.random() < (0.6 if parts[i] > 4 else 0.08)} for _ in "ab")
    store(con, [(name, time(i), i in events) for name, events in (("a", a), ("b", b)) for i in parts])
    options = f"event := 'event', tolerance := 1, test := '{test}', reps := 20000, season := 'weekday', focus := 'a'"
    [row] = records(con, f"FROM coin_eca('marks', {options})")
    expected = seasons.surrogate_p(draw, a, b, parts, range(2), 1000, random)
    assert 0.1 < expected[0] < 0.9
    assert [row["p_precursor"], row["p_trigger"]] == pytest.approx(expected, abs=0.055)  # 3.5 standard errors


def summers(con, spell=1):
    """Ten independent series, and an eleventh that repeats half of series 0 three days later."""
    random, days = np.random.default_rng(0), pd.date_range("2010-01-01", "2015-12-31")
    starts = (
        random.random((11, len(days)))
        < 0.05 / spell * (1 - np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365)) ** 2 / 1.5
    )
    starts[10] |= np.roll(starts[0] & (random.random(len(days)) < 0.5), 3)
    series, day = np.nonzero(sum(np.roll(starts, by, axis=1) for by in range(spell)))
    con.register("marks", pd.DataFrame({"series": series, "time": days[day].date}))


@pytest.mark.slow
@pytest.mark.parametrize(("test", "spell"), [*((test, 1) for test in TESTS), ("waiting_time", 3)])
def test_a_shared_season_makes_no_pairs_and_hides_no_lag(con, test, spell):
    summers(con, spell)
    query = (
        f"SELECT series_a, series_b FROM coin_eca('marks', lag := 3, tolerance := 2, test := '{test}', reps := 199, "
    )
    query += "season := {}) WHERE p_precursor <= {}"
    assert len(con.execute(query.format("NULL", 0.05)).fetchall()) > 25
    assert len(con.execute(query.format("'month'", 0.05)).fetchall()) <= 12  # of 110: the level, and 3 standard errors
    assert (10, 0) in con.execute(query.format("'month'", 0.005)).fetchall()


@pytest.mark.slow
@pytest.mark.parametrize("test", TESTS)
def test_ten_series_with_a_season_give_a_find_in_at_most_one_of_ten_runs(con, test):
    rates = np.where(np.arange(120) % 12 < 3, 0.45, 0.01)
    trial, series, month = np.nonzero(np.random.default_rng(0).random((10, 10, 120)) < rates)
    con.register("marks", pd.DataFrame({"trial": trial, "series": series, "time": month}))
    query = f"SELECT DISTINCT trial FROM coin_eca('marks', per := 'trial', test := '{test}', "
    query += "{}) WHERE q_precursor <= 0.05"
    assert len(con.execute(query.format("reps := 199")).fetchall()) >= 9
    assert len(con.execute(query.format("reps := 1999, season := 12")).fetchall()) <= 1  # one pair alone could pass


@pytest.mark.slow
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("step", ["NULL", "'1 minute'"])
def test_continuous_times_with_office_hours(con, test, step):
    random = np.random.default_rng(3)
    hours = 24 * random.integers(0, 40, (10, 80)) + random.uniform(9, 13, (10, 80))
    hours[1, :30] = hours[0, :30] + 0.1
    store(con, [(name, datetime(2021, 3, 1) + at * HOUR, True) for name in range(10) for at in hours[name]])
    query = (
        f"SELECT series_a, series_b FROM coin_eca('marks', tolerance := '15 minutes', test := '{test}', reps := 199, "
    )
    query += f"step := {step}, season := 'hour') WHERE p_precursor <= "
    assert len(con.execute(query + "0.05").fetchall()) <= 11  # of 90
    assert (1, 0) in con.execute(query + "0.005").fetchall()


def test_times_with_a_zone_take_their_parts_in_utc_in_any_session(con):
    timed = "SELECT i % 3 AS series, to_timestamp(3600 * (hash(i) % 2000)) AS time, i AS size FROM range(900) AS _(i)"
    queries = [
        "FROM coin_eca('timed', tolerance := '1 hour', season := ['weekday', 'hour']) ORDER BY ALL",
        "SELECT size, event FROM coin_binarize('timed', 'size', season := 'weekday') ORDER BY ALL",
    ]
    results = []
    for zone, source in (
        ("UTC", f"SELECT * REPLACE (time::TIMESTAMP AS time) FROM ({timed})"),
        ("Asia/Kolkata", timed),
    ):
        con.execute(f"SET TimeZone = '{zone}'")
        results.append([con.execute(f"WITH timed AS ({source}) {query}").fetchall() for query in queries])
    con.execute("RESET TimeZone")
    assert results[0] == results[1]


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_quantile_in_each_part(con, clock):
    time, season, part = CLOCKS[clock]
    frame = pd.DataFrame([(s, time(i), part(time(i))) for s in "ab" for i in range(600)], columns=["s", "at", "part"])
    frame["x"] = np.random.default_rng(0).random(len(frame))
    con.register("measured", frame.drop(columns="part"))
    call = f"coin_binarize('measured', 'x', 's', 0.75, season := {season}, \"time\" := 'at')"
    found = con.execute(f"FROM {call}").df()
    assert list(found) == ["s", "at", "x", "event"]
    cuts = frame.groupby(["s", "part"])["x"].transform("quantile", 0.75)
    assert sorted(found["x"][found["event"]]) == sorted(frame["x"][frame["x"] >= cuts])


@pytest.mark.slow
@pytest.mark.parametrize(
    "call", ["coin_eca('marks'", "coin_eca('marks', event := 'event'", "coin_binarize('marks', 'x'"]
)
@pytest.mark.parametrize(
    ("clock", "season", "message"),
    [
        ("dates", "'hour'", "too coarse"),
        ("mornings", "['month', 'hour']", "too coarse"),
        ("weeks", "'weekday'", "too coarse"),
        ("dates", "12", "the times are dates"),
        ("numbers", "'month'", "the times are numbers"),
        ("numbers", "100", "too fine"),
        ("numbers", "1", "Use month, weekday"),
        ("numbers", "2.5", "Use month, weekday"),
        ("dates", "['month', 'moon']", "Use month, weekday"),
        ("dates", "[]", "Use month, weekday"),
    ],
)
def test_a_season_that_does_not_fit_is_refused(con, call, clock, season, message):
    rows = [(name, CLOCKS[clock][0](i), True, i) for name in "ab" for i in range(STEPS)]
    con.register("marks", pd.DataFrame(rows, columns=["series", "time", "event", "x"]))
    with pytest.raises(duckdb.Error, match=f"season .*{message}"):
        con.execute(f"FROM {call}, season := {season})").fetchall()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("coin_eca('t', 'series', 'x', tolerance := 1, season := 4)", "these times have none"),
        ("coin_eca('t', span := [0, 1e10::BIGINT], season := 4)", "over 2 million"),
        ("coin_binarize('t', 'x', threshold := 1, season := 4)", "only one of them"),
        ("coin_eca('t', season := 'month', lag := 1000, test := 'shuffle')", "the times are numbers"),
    ],
)
def test_other_refusals(con, call, message):
    with pytest.raises(duckdb.Error, match=message):
        con.execute(
            f"WITH t AS (SELECT i % 2 AS series, i AS time, sqrt(i) AS x FROM range(99) AS _(i)) FROM {call}"
        ).fetchall()
