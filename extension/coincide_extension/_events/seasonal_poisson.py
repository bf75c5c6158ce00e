"""The analytical test of event coincidence analysis, with a rate for each part of a season."""

import numpy as np

from coincide_extension._base.arrays import Floats, Integers, Lists
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._events.slots import Pair, Season, each_pair

_MOST_FACTORS = 64


def seasonal_p(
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
) -> tuple[Floats, Floats]:
    """For each row, the precursor and the trigger p-value. Without stretches they are undefined."""
    p = np.full((2, len(last)), np.nan, np.float64)
    for i, pair in enumerate(each_pair((a, b, words, observed_a, observed_b, starts, parts), last, unit)):
        if pair.season:
            precursors = _chances(pair, pair.season, pair.a, pair.b, -latest[i], -earliest[i])
            triggers = _chances(pair, pair.season, pair.b, pair.a, earliest[i], latest[i])
            p[:, i] = _tail(precursors, k_precursor[i]), _tail(triggers, k_trigger[i])
    return p[0], p[1]


def _chances(pair: Pair, season: Season, own: Integers, other: Integers, opens: int, closes: int) -> Floats:
    """Each own event's chance of one of `other` from `opens` to `closes` after it."""
    if len(pair.steps):
        lows = np.searchsorted(pair.steps, pair.steps[own] + opens)
        ends = np.searchsorted(pair.steps, pair.steps[own] + closes, "right")
    else:
        lows, ends = (np.clip(own + by, 0, pair.slots) for by in (-(-opens // pair.unit), closes // pair.unit + 1))
    stretches = np.searchsorted(season.starts, other, "right") - 1
    return _chances_within(lows, ends, np.bincount(season.parts[stretches], minlength=len(season.sizes)), season)


@long_kernel
def _chances_within(stop: Stop, lows: Integers, ends: Integers, counts: Integers, season: Season) -> Floats:
    """The chance of an event in each range of slots, when each part's `counts` take distinct slots of it at random."""
    chances, covered = np.zeros(len(lows), np.float64), np.zeros(len(counts), np.int64)
    for i in range(len(lows)):
        if stopped(stop):
            break
        stretches = range(np.searchsorted(season.starts, lows[i], "right") - 1, np.searchsorted(season.starts, ends[i]))
        for j in stretches:
            covered[season.parts[j]] += min(ends[i], season.starts[j + 1]) - max(lows[i], season.starts[j])
        log_missed = 0.0
        for j in stretches:
            part = season.parts[j]
            log_missed += _log_missed(covered[part], counts[part], season.sizes[part])
            covered[part] = 0
        chances[i] = -np.expm1(log_missed)
    return chances


@kernel
def _log_missed(covered: int, events: int, slots: int) -> float:
    """The log of C(slots - covered, events) / C(slots, events). A long product is its middle factor's power."""
    few, many = min(covered, events), max(covered, events)
    if few <= 0:
        return 0.0
    if few + many > slots:
        return -np.inf
    if few > _MOST_FACTORS:
        return float(few * np.log1p(-many / (slots - (few - 1) / 2)))
    total = 0.0
    for i in range(few):
        total += np.log1p(-many / (slots - i))
    return total


@long_kernel
def _tail(stop: Stop, chances: Floats, k: int) -> float:
    """The chance that k or more of independent trials succeed."""
    if not 0 < k <= len(chances):
        return 0.0 if k > 0 else 1.0
    law, tail = np.zeros(k, np.float64), 0.0  # of the successes so far, below k
    law[0] = 1
    low = high = 0  # beyond these it has underflowed
    for chance in chances:
        if stopped(stop):
            break
        tail += law[k - 1] * chance
        high = min(high + (law[high] > 1e-300), k - 1)
        for j in range(high, low, -1):
            law[j] += (law[j - 1] - law[j]) * chance
        law[low] *= 1 - chance
        while low < high and law[low] < 1e-300:
            law[low] = 0
            low += 1
    return min(tail, 1.0)
