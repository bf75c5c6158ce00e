"""coin_eca beside pyunicorn and a NumPy loop, on synthetic series."""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np
import pandas as pd
from pyunicorn.eventseries import EventSeries

import coincide
from benchmarks.measure import Row, best_times, faster, slower, stored

STEPS, EVENTS, TOLERANCE, REPS = 3650, 100, 2, 1000
SUBSET = 60  # series that pyunicorn is timed on


def run() -> Iterator[Row]:
    random = np.random.default_rng(0)
    marks = random.permuted(np.tile(np.arange(STEPS) < EVENTS, (1000, 1)), axis=1)
    con = coincide.connect()
    series, time = np.indices(marks.shape).reshape(2, -1)
    con.from_df(pd.DataFrame({"series": series, "time": time, "event": marks.ravel()})).create("steps")
    query = f"FROM coin_eca('{{}}', event := 'event', tolerance := {TOLERANCE}{{}})"

    def unicorn() -> None:
        for a, b in combinations(marks[:SUBSET].astype(int), 2):  # a call gives the rates of both orders
            EventSeries.event_coincidence_analysis(a, b, TOLERANCE)

    ours, theirs = best_times(stored(con, query.format("steps", "")), unicorn, rounds=3)
    peer = f"pyunicorn's rates, without p-values, scaled from {SUBSET} series"
    yield faster(
        "1,000 series of 3,650 steps, Poisson test", ours, peer, theirs * 999_000 / (SUBSET * (SUBSET - 1)), 20
    )

    stored(con, "FROM steps WHERE series < 20", "twenty")()
    some = list(permutations(marks[:4], 2))
    ours, theirs = best_times(
        stored(con, query.format("twenty", ", test := 'shuffle'")),
        lambda: [_shuffle_test(*p, random) for p in some],
        rounds=3,
    )
    yield faster(
        "20 such series, shuffle test", ours, f"NumPy loop, scaled from {len(some)} pairs", theirs * 380 / len(some), 5
    )

    def listed(events: int, span: int) -> str:
        times = (
            f"SELECT series, hash(series, i) % {span} AS time FROM range(100) AS _(series), range({events}) AS __(i)"
        )
        return f"WITH listed AS ({times}) FROM coin_eca('listed', tolerance := {TOLERANCE})"

    sizes = [(1_000, 36_500), (10_000, 365_000), (1_000, 36_500_000_000)]
    base, tenfold, long = best_times(*(stored(con, listed(*size)) for size in sizes), rounds=3)
    yield slower("100 series: ten times the events and coincidences", tenfold, "1,000 events each", base, 13)
    yield slower("the same 1,000 events over a million times the span", long, "1,000 events each", base)


def _shuffle_test(a: np.ndarray, b: np.ndarray, random: np.random.Generator) -> np.ndarray:
    def coincidences(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        precursors = np.searchsorted(b, a, "right") > np.searchsorted(b, a - TOLERANCE)
        triggers = np.searchsorted(a, b + TOLERANCE, "right") > np.searchsorted(a, b)
        return np.array([precursors.sum(), triggers.sum()])

    def draw() -> np.ndarray:
        return np.sort(random.choice(STEPS, EVENTS, replace=False))

    observed = coincidences(np.flatnonzero(a), np.flatnonzero(b))
    return (1 + sum(coincidences(draw(), draw()) >= observed for _ in range(REPS))) / (1 + REPS)
