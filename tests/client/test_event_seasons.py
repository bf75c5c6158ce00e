import warnings

import numpy as np
import pandas as pd
import pytest

import coincide
from support import parse_csv

DAYS = pd.date_range("2012-01-01", "2017-12-31")


@pytest.fixture(scope="module")
def heat():
    """Two towns that share nothing but their summers."""
    random, year = np.random.default_rng(0), -np.cos(2 * np.pi * DAYS.day_of_year.to_numpy() / 365)
    return pd.DataFrame({"day": DAYS, **{town: year + random.normal(size=len(DAYS)) for town in ("east", "west")}})


def season_notes(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work()
    return [str(note.message) for note in caught if "`season`" in str(note.message)]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Events")
def test_a_season_removes_the_note_and_the_arrows(heat):
    events = coincide.events(heat, time="day", fields=["east", "west"], quantile=0.9)
    for test in ("poisson", "shuffle"):
        [note] = season_notes(lambda: events.eca(test=test, reps=9))  # noqa: B023
        assert "east" in note and note.endswith("`season`: month.")
    assert not season_notes(lambda: events.eca(season="month"))
    assert len(events.network(lag=365, tolerance=2).links) > 0
    assert events.eca(lag=365, tolerance=2, season=["month"]).df()["p_precursor"].min() > 0.05
    assert set(events.network("true", lag=365, tolerance=2, season="month").links["p_precursor"] > 0.05) == {True}


@pytest.mark.parametrize("cycle", ["weekday", "hour"])
def test_the_note_names_the_cycle_of_listed_events(cycle):
    random, minutes = np.random.default_rng(0), pd.date_range("2020-01-01", periods=100_000, freq="min")
    busy = minutes[getattr(minutes, cycle.replace("weekday", "day_of_week")) < 4]
    events = coincide.events({name: random.choice(busy, 200, replace=False) for name in "ab"})
    [note] = season_notes(lambda: events.eca(tolerance="5 minutes"))
    assert note.endswith(f"`season`: {cycle}.")


@pytest.mark.parametrize("kind", ["plain", "spells", "only summers seen", "one seasonal"])
def test_no_note_without_a_shared_cycle(kind):
    marks = np.random.default_rng(0).random((len(DAYS), 12)) < (0.01 if kind == "spells" else 0.1)
    frame = pd.DataFrame(marks, DAYS).add_prefix("s")
    if kind == "spells":
        frame = frame.rolling(10, min_periods=1).max().astype(bool)
    if kind == "one seasonal":
        frame["s0"] &= DAYS.month < 4
    if kind == "only summers seen":
        frame = frame[DAYS.month.isin([6, 7, 8])]
    assert not season_notes(lambda: coincide.events(frame.reset_index(names="time")).eca())


def test_a_quantile_for_each_month(heat):
    events = coincide.events(heat, time="day", fields=["east", "west"], quantile=0.9, quantile_season="month")
    marked = events.eca_events("east", "west").df().query("role == 'a'")
    cuts = heat.groupby(DAYS.month)["east"].transform("quantile", 0.9)
    assert list(marked["time"]) == list(DAYS[heat["east"] >= cuts])
    assert "season's quantile" in events.plot_series("east").axes[0].get_title("left")
    for layout in ({"fields": ["east", "west"]}, {"series": "east"}):
        with pytest.raises(coincide.CoincideError, match="quantile_season needs measurements"):
            coincide.events(heat, time="day", quantile_season="month", **layout)


@pytest.mark.filterwarnings("ignore:Events")
def test_the_command_takes_both(cli, heat, tmp_path):
    heat.to_csv(path := tmp_path / "heat.csv", index=False)
    flags = ["--fields", "east,west", "--quantile", "0.9", "--quantile-season", "month", "--season", "month,weekday"]
    rows = parse_csv(cli("eca", path, *flags, "--format", "csv").out)
    events = coincide.events(heat, time="day", fields=["east", "west"], quantile=0.9, quantile_season="month")
    expected = events.eca(season=["month", "weekday"]).df()["p_trigger"]
    assert sorted(float(row["p_trigger"]) for row in rows) == pytest.approx(sorted(expected))


def test_a_refused_season_is_shown_as_it_was_typed(cli, tmp_path):
    (tmp_path / "e.csv").write_text("series,time\na,2020-01-01\na,2020-01-04\nb,2020-01-02\nb,2020-01-09\n")
    for season in ("year", "12"):
        assert f"season cannot be '{season}'" in cli("eca", tmp_path / "e.csv", "--season", season).err
