"""Random events on slots that are all alike."""

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.arrays import Integers
from coincide_extension._base.jit import kernel

State = NDArray[np.uint64]

_GOLDEN, _MIX_1, _MIX_2 = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


@kernel
def scatter(wanted: int, slots: int, out: Integers, scratch: Integers, state: State) -> int:
    """Distinct slots at random, in order, in time linear in their number."""
    count = 0
    if 4 * wanted > slots:  # crowded: pass each slot once
        for slot in range(slots):
            if below(slots - slot, state) < wanted - count:
                out[count] = slot
                count += 1
        return count
    while count < wanted:  # draw again for each repeat, which favours no slot
        for i in range(count, wanted):
            out[i] = below(slots, state)
        if wanted - count > 8:
            sort_roughly(out[:wanted], slots, scratch)
        sort_finely(out[:wanted])
        count = 1
        for i in range(1, wanted):
            out[count] = out[i]
            count += out[i] != out[count - 1]
    return count


@kernel
def sort_roughly(values: Integers, bound: int, scratch: Integers) -> None:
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
def sort_finely(values: Integers) -> None:
    """Sort values that are nearly in order."""
    for i in range(1, len(values)):
        value, j = values[i], i
        while j and values[j - 1] > value:
            values[j] = values[j - 1]
            j -= 1
        values[j] = value


@kernel
def walk(events: Integers, slots: int, out: Integers, state: State) -> int:
    """Slots whose waiting times are drawn from those of `events`, taken round a circle so that the ends count too.

    The first wait is that from a random slot to the next event, which keeps the rate even from the start.
    """
    start = below(slots, state)
    following = np.searchsorted(events, start)
    slot = events[following] - start if following < len(events) else events[0] + slots - start
    count = 0
    while slot < slots and count < len(out):
        out[count] = slot
        count += 1
        i = below(len(events), state)
        slot += events[i] - events[i - 1] if i else events[0] + slots - events[-1]
    return count


@kernel
def below(bound: int, state: State) -> int:
    """A whole number from 0 to bound - 1."""
    return min(int(fraction(state) * bound), bound - 1)


@kernel
def fraction(state: State) -> float:
    """A number from 0 to below 1, from a SplitMix64 stream."""
    state[0] += _GOLDEN
    return float((mix(state[0]) >> np.uint64(11)) * 2.0**-53)


@kernel
def mix(value: np.uint64) -> np.uint64:
    value += _GOLDEN
    value = (value ^ value >> np.uint64(30)) * _MIX_1
    value = (value ^ value >> np.uint64(27)) * _MIX_2
    return value ^ value >> np.uint64(31)
