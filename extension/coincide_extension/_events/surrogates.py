"""Surrogate tests of event coincidence analysis.

Surrogates live on slots: the steps that both series observed, or every `unit`-th position of an unbroken span.
"""

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.arrays import Codes, Integers, Lists, each_list
from coincide_extension._base.checks import (
    require,
    require_same_length,
    require_within,
)
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.options import SURROGATE_TESTS

State = NDArray[np.uint64]

_SHUFFLE = SURROGATE_TESTS.index("shuffle")
_WORD = 62  # steps to a word, as in sql/events/_gaps.sql
_GOLDEN, _MIX_1, _MIX_2 = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def as_high(
    a: Lists,
    b: Lists,
    words: Lists,
    observed_a: Lists,
    observed_b: Lists,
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
    require_within(last, 0, 1 << 62, "a last position")
    require_within(unit, 1, 1 << 62, "a unit")
    for numbers in (first_rep, reps):
        require_within(numbers, 0, 1 << 32, "repetitions")
    for i, (events_a, events_b, numbers, mask_a, mask_b) in enumerate(each_list(a, b, words, observed_a, observed_b)):
        require_same_length(numbers, mask_a, mask_b)
        steps = _observed_steps(numbers, mask_a & mask_b)
        slots = len(steps) or last[i] // unit[i] + 1
        slots_a, slots_b = (_slots_of(np.sort(events), steps, unit[i]) for events in (events_a, events_b))
        require(len(slots_a) and len(slots_b), "an observed event in each series")
        window, observed = (earliest[i], latest[i]), (k_precursor[i], k_trigger[i])
        numbered = first_rep[i], first_rep[i] + reps[i]
        counts[:, i] = _tally(slots_a, slots_b, slots, steps, unit[i], window, observed, test[i], seed[i], numbered)
    return counts[0], counts[1]


@kernel
def _observed_steps(words: Integers, masks: Integers) -> Integers:
    steps, count = np.empty(_WORD * len(words), np.int64), 0
    for i in range(len(words)):
        for bit in range(_WORD):
            steps[count] = _WORD * words[i] + bit
            count += masks[i] >> bit & 1
    return steps[:count]


def _slots_of(events: Integers, steps: Integers, unit: int) -> Integers:
    if not len(steps):
        return events // unit
    slots = np.minimum(np.searchsorted(steps, events), len(steps) - 1)
    return np.asarray(slots[steps[slots] == events], np.int64)


@long_kernel
def _tally(
    stop: Stop,
    a: Integers,
    b: Integers,
    slots: int,
    steps: Integers,
    unit: int,
    window: tuple[int, int],
    observed: tuple[int, int],
    test: int,
    seed: int,
    numbered: tuple[int, int],
) -> tuple[int, int]:
    key = _mix(np.uint64(seed))
    for events in (a, b):
        for slot in events:
            key = _mix(key + np.uint64(slot))
        key = _mix(key)
    # A waiting-time surrogate's count varies. Even the burstiest series exceeds 40 times its own once in e^40 tries.
    room = 1 if test == _SHUFFLE else 40
    drawn_a, drawn_b = np.empty(room * len(a) + 64, np.int64), np.empty(room * len(b) + 64, np.int64)
    scratch = np.empty((2, max(len(a), len(b)) + 1), np.int64)
    state = np.empty(1, np.uint64)
    precursors = triggers = 0
    for rep in range(numbered[0], numbered[1]):
        if stopped(stop):
            break
        state[0] = _mix(key + np.uint64(rep))
        if test == _SHUFFLE:
            n_a, n_b = (
                _scatter(len(a), slots, drawn_a, scratch, state),
                _scatter(len(b), slots, drawn_b, scratch, state),
            )
        else:
            n_a, n_b = _walk(a, slots, drawn_a, state), _walk(b, slots, drawn_b, state)
        times_a, times_b = _as_times(drawn_a[:n_a], steps, unit), _as_times(drawn_b[:n_b], steps, unit)
        # Rates are compared, as fractions, since the numbers of events may differ.
        precursors += _followers(times_a, times_b, window[0], window[1]) * len(a) >= observed[0] * n_a
        triggers += _followers(times_b, times_a, -window[1], -window[0]) * len(b) >= observed[1] * n_b
    return precursors, triggers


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


@kernel
def _scatter(wanted: int, slots: int, out: Integers, scratch: Integers, state: State) -> int:
    """Distinct slots at random, in order, in time linear in their number."""
    count = 0
    if 4 * wanted > slots:  # crowded: pass each slot once
        for slot in range(slots):
            if _below(slots - slot, state) < wanted - count:
                out[count] = slot
                count += 1
        return count
    while count < wanted:  # draw again for each repeat, which favours no slot
        for i in range(count, wanted):
            out[i] = _below(slots, state)
        if wanted - count > 8:
            _sort_roughly(out[:wanted], slots, scratch)
        for i in range(1, wanted):  # nearly sorted by now
            slot, j = out[i], i
            while j and out[j - 1] > slot:
                out[j] = out[j - 1]
                j -= 1
            out[j] = slot
        count = 1
        for i in range(1, wanted):
            out[count] = out[i]
            count += out[i] != out[count - 1]
    return count


@kernel
def _sort_roughly(values: Integers, bound: int, scratch: Integers) -> None:
    """Deal values below `bound` into as many buckets as there are values."""
    n = len(values)
    copy, starts, to_bucket = scratch[0], scratch[1], n / (bound * (1 + 1e-12))
    starts[: n + 1] = 0
    for i in range(n):
        copy[i] = values[i]
        starts[int(values[i] * to_bucket) + 1] += 1
    for i in range(n):
        starts[i + 1] += starts[i]
    for i in range(n):
        bucket = int(copy[i] * to_bucket)
        values[starts[bucket]] = copy[i]
        starts[bucket] += 1


@kernel
def _walk(events: Integers, slots: int, out: Integers, state: State) -> int:
    """Slots whose waiting times are drawn from those of `events`, taken round a circle so that the ends count too.

    The first wait is that from a random slot to the next event, which keeps the rate even from the start.
    """
    start = _below(slots, state)
    following = np.searchsorted(events, start)
    slot = events[following] - start if following < len(events) else events[0] + slots - start
    count = 0
    while slot < slots and count < len(out):
        out[count] = slot
        count += 1
        i = _below(len(events), state)
        slot += events[i] - events[i - 1] if i else events[0] + slots - events[-1]
    return count


@kernel
def _below(bound: int, state: State) -> int:
    """A whole number from 0 to bound - 1, from a SplitMix64 stream."""
    state[0] += _GOLDEN
    return min(int((_mix(state[0]) >> np.uint64(11)) * 2.0**-53 * bound), bound - 1)


@kernel
def _mix(value: np.uint64) -> np.uint64:
    value += _GOLDEN
    value = (value ^ value >> np.uint64(30)) * _MIX_1
    value = (value ^ value >> np.uint64(27)) * _MIX_2
    return value ^ value >> np.uint64(31)
