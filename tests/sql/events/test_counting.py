import csv
import datetime as dt
from fractions import Fraction
from itertools import permutations

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import false_discovery_control

from coincide._base.sql import call
from support import examples, records
from support.coincidences import analyse

WINDOWS = st.fixed_dictionaries({"tolerance": st.integers(0, 5), "lag": st.integers(0, 4), "centered": st.booleans()})


def eca(con, source, **options):
    rows = records(con, "FROM " + call("coin_eca", source, **options))
    return {(row.get("site"), row["series_a"], row["series_b"]): row for row in rows}


def assert_matches(row, expected):
    for name, value in expected.items():
        assert row[name] == (None if value is None else pytest.approx(value, rel=1e-9)), name


@st.composite
def time_steps(draw):
    """{site: {series: {step: 1, 0 or None}}}, with absent steps too, and longer than one packed word."""
    random, gaps = draw(st.randoms(use_true_random=True)), draw(st.booleans())
    values = [1, 0, 0, 0, *[None, "absent"] * gaps]
    return {
        site: {
            name: {t: v for t in range(length) if (v := random.choice(values) if t > 1 else 0) != "absent"}
            for name in "abcg"
        }
        for site, length in [("x", random.randint(2, 140)), ("y", 12)]
    }


def store_steps(con, sites):
    rows = [
        (site, name, 10 * t - 7, v)
        for site, by_name in sites.items()
        for name, s in by_name.items()
        for t, v in s.items()
    ]
    con.register("steps_in", pd.DataFrame(rows + rows[:3], columns=["site", "series", "time", "hot"]))


@pytest.mark.slow
@settings(max_examples=examples(40))
@given(time_steps(), WINDOWS, st.sampled_from([None, "g"]), st.sampled_from([None, ["a", "c"]]))
def test_time_steps(con, sites, window, condition, focus):
    store_steps(con, sites)
    options = {"event": "hot", "per": "site", "given": condition, "given_tolerance": 3, "given_lag": 1, **window}
    found = eca(con, "steps_in", focus=focus, **options)
    pairs = [pair for pair in permutations("abc" if condition else "abcg", 2) if not focus or pair[0] in focus]
    assert set(found) == {(site, *pair) for site in sites for pair in pairs}
    for (site, a, b), row in found.items():
        series = sites[site]
        seen = [t for t in series[a] if series[a][t] is not None and series[b].get(t) is not None]
        causes = [
            t for t in seen if series[b][t] and (not condition or any(series["g"].get(t - d) for d in range(1, 5)))
        ]
        assert_matches(row, analyse([t for t in seen if series[a][t]], causes, len(seen), **window))
    for kind in ("precursor", "trigger"):
        rows = [row for key, row in found.items() if key[0] == "x"]
        q_values = false_discovery_control([1.0 if row[f"p_{kind}"] is None else row[f"p_{kind}"] for row in rows])
        assert [row[f"q_{kind}"] for row in rows] == pytest.approx(
            [None if row[f"p_{kind}"] is None else q for row, q in zip(rows, q_values, strict=True)]
        )

    marked = records(con, "FROM " + call("coin_eca_events", "steps_in", series_a="a", series_b="b", **options))
    for role, n, k in (("a", "n_a", "k_precursor"), ("b", "n_b", "k_trigger")):
        own = [row["coincided"] for row in marked if (row["site"], row["role"]) == ("x", role)]
        assert (len(own), sum(own)) == (found["x", "a", "b"][n], found["x", "a", "b"][k])


# For each type: the SQL of the time t, the option that means t steps, and the least step, with which no grid is sought.
CLOCKS = {
    "whole": ("t - 20", lambda t: t, 1),
    "nanoseconds": ("1700000000000000001 + t", lambda t: t, 1),
    "double": ("t * 0.1::DOUBLE", lambda t: t / 10, 1e-30),
    "thirds": ("t / 3", lambda t: t / 3, 1e-30),
    "float": ("(t / 10)::FLOAT", lambda t: t / 10, 1e-30),
    "decimal": ("(t * 0.25)::DECIMAL(9, 2)", lambda t: t / 4, 1e-30),
    "date": ("DATE '1969-12-20' + t::INT", lambda t: dt.timedelta(days=t), 1),
    "timestamp": (
        "TIMESTAMP '2024-02-28 23:00' + t * INTERVAL 7 MINUTE",
        lambda t: f"{7 * t} minutes",
        "1 microsecond",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("clock", CLOCKS)
@settings(max_examples=4)
@given(st.lists(st.sets(st.integers(1, 39), max_size=14), min_size=2, max_size=2), WINDOWS)
def test_events_of_every_type_with_many_on_a_windows_edge(con, clock, events, window):
    time, length, step = CLOCKS[clock]
    rows = [
        ("a", None),
        ("b", None),
        *(("all", t) for t in range(41)),
        *(("ab"[i], t) for i in (0, 1) for t in events[i]),
    ]
    con.register("whole_times", pd.DataFrame(rows, columns=["series", "t"]).astype({"t": "Int64"}))
    con.execute(f"CREATE OR REPLACE TEMP VIEW events_in AS SELECT series, {time} AS time FROM whole_times")
    options = {**window, "tolerance": length(window["tolerance"]), "lag": length(window["lag"])}
    expected = analyse(*events, Fraction(41), **window)
    assert_matches(eca(con, "events_in", **options)[None, "a", "b"], expected)
    counts = {name: expected[name] for name in ("k_precursor", "k_trigger")}
    assert_matches(eca(con, "events_in", step=step, **options)[None, "a", "b"], counts)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("time", "tolerance"),
    [
        ("DATE '2000-01-31' + t * INTERVAL 1 MONTH", "2 months"),
        ("(DATE '1950-07-01' + t * INTERVAL 1 YEAR)::DATE", "2 years"),
        ("DATE '2000-01-01' + 7 * t::INT", "14 days"),
        ("TIMESTAMP '2000-01-01' + t * INTERVAL 6 HOUR", "12 hours"),
        ("TIMESTAMPTZ '2024-03-01 00:00:00 Europe/Berlin' + t * INTERVAL 1 DAY", "2 days"),
        ("t * 0.1::DOUBLE", 2),
        ("t", 2),
    ],
)
def test_every_regular_grid_gives_the_same_answer(con, time, tolerance):
    a, b = [5, 12, 20, 33, 41], [4, 10, 25, 32, 47]
    con.execute(f"""
        SET TimeZone = 'Europe/Berlin';
        CREATE OR REPLACE TABLE grid AS SELECT series, {time} AS time, t IN if(series = 'A', {a}, {b}) AS event
        FROM range(1, 51) AS _(t), (VALUES ('A'), ('B')) AS __(series)
    """)
    for length in (tolerance, 2):
        row = eca(con, "grid", event="event", tolerance=length)[None, "A", "B"]
        assert_matches(row, analyse(a, b, 50, tolerance=2))
    con.execute("RESET TimeZone")
    assert (row["precursor_rate"], round(row["p_precursor"], 4)) == (0.6, 0.1212)


def test_the_two_forms_convert_and_agree(con):
    con.execute("""
        CREATE OR REPLACE TABLE listed AS
        SELECT 'A' AS series, unnest([5, 12, 20, 33, 41]) AS time UNION ALL SELECT 'B', unnest([4, 10, 25, 32, 47])
        UNION ALL SELECT 'quiet', NULL;
        CREATE OR REPLACE TABLE stepped AS FROM coin_to_series('listed', span := [1, 50])
    """)
    assert con.execute("SELECT count(*), min(time), max(time) FROM stepped").fetchall() == [(150, 1, 50)]
    assert (
        con.execute("FROM coin_to_sequence('stepped') ORDER BY ALL").fetchall()
        == con.execute("FROM listed ORDER BY ALL").fetchall()
    )
    for test in ("poisson", "shuffle", "waiting_time"):
        by_events = eca(con, "listed", span=[1, 50], tolerance=2, test=test)
        assert by_events == eca(con, "stepped", event="event", tolerance=2, test=test)
        assert (by_events[None, "quiet", "A"]["precursor_rate"], by_events[None, "A", "quiet"]["p_trigger"]) == (
            None,
            None,
        )


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        ("[0.3, 0.65]::DOUBLE[]", "span := [0.1, 0.7], step := 0.2", ["0.1 0", "0.3 1", "0.5 1", "0.7 0"]),
        ("['2024-01-31', '2024-03-30']::DATE[]", "step := '1 month'", ["2024-01-31 1", "2024-02-29 1"]),
        (
            "['2024-01-01 10:00', '2024-01-01 12:30']::TIMESTAMP[]",
            "step := INTERVAL 2 HOUR",
            ["2024-01-01 10:00:00 1", "2024-01-01 12:00:00 1"],
        ),
    ],
)
def test_a_step_holds_the_events_before_the_next(con, times, options, expected):
    query = f"WITH e AS (SELECT 1 AS series, unnest({times}) AS time) "
    query += f"SELECT time || ' ' || event::INT FROM coin_to_series('e', {options})"
    assert sorted(text for (text,) in con.execute(query).fetchall()) == expected


def test_point_one_plus_point_two(con):
    for a, b, options in [
        ("0.1::DOUBLE + 0.2", 0.1, "tolerance := 0.2"),
        (0.3, 0.1, "lag := 0.2"),
        (1.5, 1.25, "tolerance := 0.5"),
    ]:
        source = f"WITH e(series, time) AS (VALUES ('A', ({a})::DOUBLE), ('B', {b}))"
        assert con.execute(
            f"{source} SELECT precursor_rate FROM coin_eca('e', focus := 'A', {options})"
        ).fetchall() == [(1,)]


@pytest.mark.slow
def test_coincalc_reference(con, shared):
    with (shared / "reference/eca_coincalc.csv").open() as file:
        reference = list(csv.DictReader(file))
    cases = {}
    for number, case in enumerate(reference):
        cases.setdefault((int(case["tolerance"]), int(case["lag"]), case["centered"] == "true"), []).append(number)
    for (tolerance, lag, centered), numbers in cases.items():
        rows = [
            (number, name, t, None if t in missing else t in events)
            for number in numbers
            for name in "ab"
            for events, missing in [
                [set(map(int, reference[number][f"{kind}_{name}"].split())) for kind in ("events", "missing")]
            ]
            for t in range(1, int(reference[number]["steps"]) + 1)
        ]
        con.register(
            "cases", pd.DataFrame(rows, columns=["site", "series", "time", "event"]).astype({"event": "boolean"})
        )
        found = eca(con, "cases", event="event", per="site", tolerance=tolerance, lag=lag, centered=centered)
        for number in numbers:
            expected = {
                k: float(v)
                for k, v in reference[number].items()
                if v and k.endswith(("rate", "_precursor", "_trigger"))
            }
            assert {k: found[number, "a", "b"][k] for k in expected} == pytest.approx(expected, abs=1e-9, rel=0)
