"""False and true finds of coin_eca, on independent series that share a season."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

import coincide
from benchmarks.measure import Row, figure

SEEDS, SERIES, EVENTS, LAG = 10, 10, 150, 3
REPS = 1999  # one pair among 90 can then reach a q-value of 0.05
TESTS = ("poisson", "shuffle", "waiting_time")
DAYS = pd.date_range("2010-01-01", "2019-12-31")
_YEAR = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 200) / 365.25)
_WEEK = np.where(DAYS.day_of_week >= 5, 5.0, 1.0)
_PEAK = 0.01 + np.exp(60 * (_YEAR - 1))

# Each day's relative rate, the days that a spell lasts, the time column, and the season.
CASES = {
    "June to August": (np.where(DAYS.month.isin([6, 7, 8]), 10.0, 1.0), 1, "time", "'month'"),
    "A sinusoid": (1 + _YEAR, 1, "time", "'month'"),
    "A peak of three months": (np.exp(3 * _YEAR), 1, "time", "'month'"),
    "A peak of 18 days": (_PEAK, 1, "time", "'month'"),
    "The same, by day of the year": (_PEAK, 1, "day", "365"),
    "Weekends and a sinusoid": (_WEEK * (1 + _YEAR), 1, "time", "['month', 'weekday']"),
    "Spells of 4 days, a sinusoid": (1 + _YEAR, 4, "time", "'month'"),
    "Spells of 4 days, from weekends": (_WEEK, 4, "time", "'weekday'"),
}


def run() -> Iterator[Row]:
    con = coincide.connect()
    for name, (rates, spell, time, season) in CASES.items():
        for test in TESTS if spell == 1 else TESTS[2:]:
            options = f"time := '{time}', test := '{test}'"
            null, planted = (sample(rates, spell, share) for share in (0, 0.4))
            before = _seeds_with_finds(con, null, f"{options}, reps := 199")
            options += f", reps := {REPS}, season := {season}"
            false, found = (
                _seeds_with_finds(con, null, options),
                _seeds_with_finds(con, planted, options + ", focus := 0", "series_b = 1"),
            )
            ours, is_met = f"{false} / {found}", false <= 1 and found >= 9
            yield figure(f"{name}, `{test}`", ours, "at most 1 / at least 9", is_met, "no `season`", str(before))


def sample(rates: np.ndarray, spell: int, planted: float) -> pd.DataFrame:
    """Independent series for each seed, but that series 0 repeats a `planted` share of the spells of series 1."""
    frames = []
    for seed in range(SEEDS):
        random = np.random.default_rng(seed)
        starts = random.random((SERIES, len(DAYS))) < rates / rates.sum() * EVENTS / spell
        starts[0] |= np.roll(starts[1] & (random.random(len(DAYS)) < planted), LAG)
        series, day = np.nonzero(sum(np.roll(starts, by, axis=1) for by in range(spell)))
        numbered = 365 * DAYS.year[day] + np.minimum(DAYS.day_of_year[day], 365)
        frames.append(pd.DataFrame({"trial": seed, "series": series, "time": DAYS[day].date, "day": numbered}))
    return pd.concat(frames)


def _seeds_with_finds(con: DuckDBPyConnection, events: pd.DataFrame, options: str, among: str = "true") -> int:
    """Those in which a pair has a q-value of at most 0.05 for its precursor rate."""
    con.register("events", events)
    found = f"coin_eca('events', per := 'trial', lag := {LAG}, tolerance := 1, {options})"
    return len(con.execute(f"SELECT DISTINCT trial FROM {found} WHERE q_precursor <= 0.05 AND {among}").fetchall())
