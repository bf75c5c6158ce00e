"""The tests of event coincidence within a season, step by step, with no SQL.

`parts` maps each observed step, in order, to its part of the cycle. Events are steps. `window` holds the waits from an
event of B to one of A that count.
"""

from collections import Counter
from math import comb

import numpy as np


def followers(own, other, window):
    return sum(any(event - wait in other for wait in window) for event in own)


def poisson_p(own, other, parts, window):
    """Each own event is met unless, in every part, the other's events all miss the steps of its window."""
    steps, events = Counter(parts.values()), Counter(parts[event] for event in other)
    law = np.ones(1)
    for event in own:
        covered = Counter(parts[event - wait] for wait in window if event - wait in parts)
        missed = np.prod([comb(steps[p] - w, events[p]) / comb(steps[p], events[p]) for p, w in covered.items()])
        law = np.convolve(law, [missed, 1 - missed])
    return law[followers(own, other, window) :].sum()


def shuffled(events, parts, random):
    """As many events in each part, on any of its steps."""
    return {
        step
        for part, count in Counter(parts[event] for event in events).items()
        for step in random.choice([step for step in parts if parts[step] == part], count, replace=False)
    }


def walked(events, parts, random):
    """On a clock that runs at each part's rate, each wait is one that followed an event of the same part."""
    steps, events = list(parts), sorted(events)
    sizes, counts = Counter(parts.values()), Counter(parts[event] for event in events)
    rates = np.array([counts[parts[step]] / sizes[parts[step]] for step in steps])
    ends = rates.cumsum()
    clock = dict(zip(steps, ends - rates / 2, strict=True))
    times = [clock[event] for event in events] + [clock[events[0]] + len(events)]
    start = random.uniform(0, len(events))
    now, drawn = min(time for time in times if time >= start) - start, []
    while later := [
        s for s, end, rate in zip(steps, ends, rates, strict=True) if end > now and rate and s not in drawn[-1:]
    ]:
        drawn.append(later[0])
        alike = [i for i, event in enumerate(events) if parts[event] == parts[later[0]]]
        i = alike[random.integers(len(alike))]
        now = clock[later[0]] + times[i + 1] - times[i]
    return set(drawn)


def surrogate_p(draw, a, b, parts, window, reps, random):
    """The precursor and trigger p-values."""
    back = [-wait for wait in window]
    as_high = np.ones(2)
    for _ in range(reps):
        x, y = draw(a, parts, random), draw(b, parts, random)
        as_high[0] += followers(x, y, window) * len(a) >= followers(a, b, window) * len(x)
        as_high[1] += followers(y, x, back) * len(b) >= followers(b, a, back) * len(y)
    return as_high / (reps + 1)
