"""Surrogate tests of event coincidence analysis."""

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, Lists
from coincide_extension._base.checks import require_within
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.options import SURROGATE_TESTS
from coincide_extension._events.draws import State, mix, scatter, walk
from coincide_extension._events.seasonal_draws import Habits, habits_of, scatter_in_season, walk_in_season
from coincide_extension._events.slots import each_pair

_SHUFFLE = SURROGATE_TESTS.index("shuffle")


def as_high(
    a: Lists,
    b: Lists,
    words: Lists,
    observed_a: Lists,
    observed_b: Lists,
    starts: Lists,
    parts: Lists,
    last: Integers,
    unit: Integers,
    earliest: Integers,
    latest: Integers,
    k_precursor: Integers,
    k_trigger: Integers,
    test: Codes,
    seed: Integers,
    first_rep: Integers,
    reps: Integers,
) -> tuple[Integers, Integers]:
    """For each row, how many surrogates reach the observed precursor rate, and how many the trigger rate."""
    counts = np.zeros((2, len(last)), np.int64)
    for numbers in (first_rep, reps):
        require_within(numbers, 0, 1 << 32, "repetitions")
    for i, pair in enumerate(each_pair((a, b, words, observed_a, observed_b, starts, parts), last, unit)):
        habits = [pair.season and habits_of(events, pair.season) for events in (pair.a, pair.b)]
        window, observed = (earliest[i], latest[i]), (k_precursor[i], k_trigger[i])
        numbered = first_rep[i], first_rep[i] + reps[i]
        counts[:, i] = _tally(
            pair.a,
            pair.b,
            habits[0],
            habits[1],
            pair.slots,
            pair.steps,
            pair.unit,
            window,
            observed,
            test[i],
            seed[i],
            numbered,
        )
    return counts[0], counts[1]


@long_kernel
def _tally(
    stop: Stop,
    a: Integers,
    b: Integers,
    habits_a: Habits | None,
    habits_b: Habits | None,
    slots: int,
    steps: Integers,
    unit: int,
    window: tuple[int, int],
    observed: tuple[int, int],
    test: int,
    seed: int,
    numbered: tuple[int, int],
) -> tuple[int, int]:
    key = mix(np.uint64(seed))
    for events in (a, b):
        for slot in events:
            key = mix(key + np.uint64(slot))
        key = mix(key)
    # A waiting-time surrogate's count varies. Even the burstiest series exceeds 40 times its own once in e^40 tries.
    room = 1 if test == _SHUFFLE else 40
    drawn_a, drawn_b = np.empty(room * len(a) + 64, np.int64), np.empty(room * len(b) + 64, np.int64)
    scratch = np.empty((2, max(len(a), len(b)) + 1), np.int64)
    state = np.empty(1, np.uint64)
    precursors = triggers = 0
    for rep in range(numbered[0], numbered[1]):
        if stopped(stop):
            break
        state[0] = mix(key + np.uint64(rep))
        n_a = _draw(test, a, habits_a, slots, drawn_a, scratch, state)
        n_b = _draw(test, b, habits_b, slots, drawn_b, scratch, state)
        times_a, times_b = _as_times(drawn_a[:n_a], steps, unit), _as_times(drawn_b[:n_b], steps, unit)
        # Rates are compared, as fractions, since the numbers of events may differ.
        precursors += _followers(times_a, times_b, window[0], window[1]) * len(a) >= observed[0] * n_a
        triggers += _followers(times_b, times_a, -window[1], -window[0]) * len(b) >= observed[1] * n_b
    return precursors, triggers


@kernel
def _draw(
    test: int, events: Integers, habits: Habits | None, slots: int, out: Integers, scratch: Integers, state: State
) -> int:
    """Put one surrogate of `events` in `out`, and count it. Without a season, numba compiles only the first branch."""
    if habits is None:
        return scatter(len(events), slots, out, scratch, state) if test == _SHUFFLE else walk(events, slots, out, state)
    return scatter_in_season(habits, out, scratch, state) if test == _SHUFFLE else walk_in_season(habits, out, state)


@kernel
def _followers(own: Integers, other: Integers, earliest: int, latest: int) -> int:
    """How many of `own` lie from `earliest` to `latest` after one of `other`. Both are sorted."""
    count = i = j = 0
    while i < len(own) and j < len(other):  # no branch inside: on random times it would be mispredicted
        wait = own[i] - other[j]
        count += (earliest <= wait) & (wait <= latest)
        i += wait <= latest
        j += wait > latest
    return count


@kernel
def _as_times(drawn: Integers, steps: Integers, unit: int) -> Integers:
    for i in range(len(drawn)):
        drawn[i] = steps[drawn[i]] if len(steps) else drawn[i] * unit
    return drawn
