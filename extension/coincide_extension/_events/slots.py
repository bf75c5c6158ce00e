"""Where a pair's events could have been.

Slots are the steps that both series observed, or every `unit`-th position of an unbroken span.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Integers, Lists, each_list
from coincide_extension._base.checks import require, require_same_length, require_within
from coincide_extension._base.jit import kernel

_WORD = 62  # steps to a word, as in sql/events/_gaps.sql


class Season(NamedTuple):
    """Stretches of slots, each within one part of a cycle."""

    starts: Integers  # of each stretch, and the end of the last
    parts: Integers  # of each stretch, numbered from 0
    sizes: Integers  # the slots of each part
    by_part: Integers  # the stretches, part after part
    ranks: Integers  # the slots before each of those, in that order


class Pair(NamedTuple):
    """The events of two series, as slots in order. `steps` are the slots' positions, or empty if the span is whole."""

    a: Integers
    b: Integers
    slots: int
    steps: Integers
    unit: int
    season: Season | None


def each_pair(lists: tuple[Lists, ...], last: Integers, unit: Integers) -> Iterator[Pair]:
    """From each row's events of A and B, words, steps observed by A and B, and starts and parts of stretches."""
    require_within(last, 0, 1 << 62, "a last position")
    require_within(unit, 1, 1 << 62, "a unit")
    for i, (events_a, events_b, words, mask_a, mask_b, starts, parts) in enumerate(each_list(*lists)):
        require_same_length(words, mask_a, mask_b)
        steps = _observed_steps(words, mask_a & mask_b)
        slots = len(steps) or last[i] // unit[i] + 1
        a, b = (_slots_of(np.sort(events), steps, unit[i]) for events in (events_a, events_b))
        require(len(a) and len(b), "an observed event in each series")
        require(min(a[0], b[0]) >= 0 and max(a[-1], b[-1]) < slots, "events within the span")
        first_slots = np.searchsorted(steps, starts) if len(steps) else -(-starts // unit[i])
        yield Pair(a, b, slots, steps, unit[i], _season(first_slots, parts, slots) if len(starts) else None)


def _season(starts: Integers, parts: Integers, slots: int) -> Season:
    require_same_length(starts, parts)
    lengths = np.diff(np.minimum(starts, slots), append=slots)
    require(starts[0] == 0 and lengths.min() >= 0, "stretches in order from the first position")
    starts, parts, lengths = starts[lengths > 0], parts[lengths > 0], lengths[lengths > 0]
    parts = np.unique(parts, return_inverse=True)[1]
    sizes, by_part = np.zeros(parts.max() + 1, np.int64), np.argsort(parts, kind="stable")
    np.add.at(sizes, parts, lengths)
    return Season(
        np.append(starts, slots), parts, sizes, by_part, np.cumsum(lengths[by_part], dtype=np.int64) - lengths[by_part]
    )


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
