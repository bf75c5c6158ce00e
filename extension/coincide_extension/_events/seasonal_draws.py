"""Random events that keep a series' rate in each part of a season."""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Floats, Integers, starts_of
from coincide_extension._base.jit import kernel
from coincide_extension._events.draws import State, below, fraction, scatter, sort_finely, sort_roughly
from coincide_extension._events.slots import Season

_LEAP = 64  # stretches that are passed at once, where events are far apart


class Habits(NamedTuple):
    """A series in a season. Its clock counts the events that are due, so it runs at the rate of each part."""

    season: Season
    firsts: Integers  # the events in the parts before each
    rates: Floats  # events a slot, in each stretch
    clock: Floats  # at the start of each stretch, and the end of the last
    times: Floats  # of the events on that clock, and of the first once more, a whole record later
    waits: Floats  # after each event, part after part


def habits_of(events: Integers, season: Season) -> Habits:
    stretches = np.searchsorted(season.starts, events, "right") - 1
    counts = np.bincount(season.parts[stretches], minlength=len(season.sizes))
    rates = (counts / season.sizes)[season.parts]
    clock = np.append(0, np.cumsum(rates * np.diff(season.starts), dtype=np.float64))
    times = clock[stretches] + (events - season.starts[stretches] + 0.5) * rates[stretches]
    times = np.append(times, times[0] + clock[-1])
    waits = np.diff(times)[np.argsort(season.parts[stretches], kind="stable")]
    return Habits(season, starts_of(counts), rates, clock, times, waits)


@kernel
def scatter_in_season(habits: Habits, out: Integers, scratch: Integers, state: State) -> int:
    """Distinct slots at random, in order: in each part as many as the series has."""
    season, count, before, j = habits.season, 0, 0, 0
    for part in range(len(season.sizes)):
        wanted, size = habits.firsts[part + 1] - habits.firsts[part], season.sizes[part]
        if wanted:
            drawn = scatter(wanted, size, out[count:], scratch, state)
            for i in range(count, count + drawn):
                rank = before + out[i]
                while j + 1 < len(season.ranks) and season.ranks[j + 1] <= rank:
                    j += _LEAP if j + _LEAP < len(season.ranks) and season.ranks[j + _LEAP] <= rank else 1
                out[i] = season.starts[season.by_part[j]] + rank - season.ranks[j]
            count += drawn
        before += size
    sort_roughly(out[:count], season.starts[-1], scratch)
    sort_finely(out[:count])
    return count


@kernel
def walk_in_season(habits: Habits, out: Integers, state: State) -> int:
    """Slots whose waits, on the series' clock, are drawn from those that followed its events in the same part.

    A short wait so stays what it was, and a cluster can run on into the next part. Rebuilding each part apart would
    cut a spell of days into seven weekdays.
    """
    season, clock, rates = habits.season, habits.clock, habits.rates
    start = fraction(state) * clock[-1]
    now = habits.times[np.searchsorted(habits.times, start)] - start
    count = j = 0
    while now < clock[-1] and count < len(out):
        if now >= clock[j + 1]:
            j = np.searchsorted(clock, now, "right") - 1
        slot = min(season.starts[j] + int((now - clock[j]) / rates[j]), season.starts[j + 1] - 1)
        if count and slot <= out[count - 1]:  # a wait lasts at least a slot
            slot = out[count - 1] + 1
            if slot == season.starts[j + 1]:
                now = clock[j + 1]
                continue
        out[count] = slot
        count += 1
        first, end = habits.firsts[season.parts[j]], habits.firsts[season.parts[j] + 1]
        now = clock[j] + (slot - season.starts[j] + 0.5) * rates[j] + habits.waits[first + below(end - first, state)]
    return count
