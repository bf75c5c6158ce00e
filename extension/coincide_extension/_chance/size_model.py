"""The basket-size baseline: a basket of size s holds a set of s items with a chance proportional to the product of
their weights (conditional Poisson sampling). The weights are fitted so that each item's expected count is its count.

Items with equal counts have equal weights, and are one class. With g_s the elementary symmetric polynomials of all
weights, only the ratios r_s = g_(s-1) / g_s are kept, which neither overflow nor cancel.
"""

from itertools import pairwise
from math import sqrt

import numpy as np

from coincide_extension._base.arrays import Floats, Integers, Lists, each_list, starts_of
from coincide_extension._base.checks import (
    require,
    require_memory,
    require_same_length,
    require_within,
)
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped

_TOLERANCE = 1e-11  # of an item's count, or of the baskets without it if those are fewer
_MOST = 1 << 31  # baskets or items, so that no product overflows
_QUICK_ROUNDS, _MOST_ROUNDS = 40, 400


@long_kernel
def ratios(stop: Stop, weights: Floats, items: Integers, top: int) -> Floats:
    """r_s for s up to `top`, adding one item at a time."""
    r, before = np.full(top + 1, np.inf, np.float64), np.empty(top + 1, np.float64)
    r[0], added = 0.0, 0
    for c in range(len(weights)):
        for _ in range(items[c]):
            if stopped(stop):
                return r
            added += 1
            for s in range(min(added, top + 1)):
                before[s] = 1.0 + weights[c] * r[s]
            if added <= top:
                r[added] = before[added - 1] / weights[c]
            for s in range(1, min(added, top + 1)):
                r[s] *= before[s - 1] / before[s]
    return r


@kernel
def chances(weight: float, r: Floats, p: Floats, q: Floats) -> None:
    """An item's chance p_s of being in a basket of each size, and q_s = 1 - p_s, from p_s = w r_s q_(s-1).

    That recursion is stable upward while p is below one half, and downward from there on. Where `r` ends short of
    all items, the downward one starts from a guess, and has forgotten it by the largest size that occurs.
    """
    top, s = len(r) - 1, 0
    p[0], q[0] = 0.0, 1.0
    while s < top and weight * r[s + 1] * q[s] <= 0.5:
        s += 1
        p[s] = weight * r[s] * q[s - 1]
        q[s] = 1.0 - p[s]
    if s < top:
        p[top], q[top] = 1.0, 0.0
        for t in range(top - 1, s, -1):
            q[t] = p[t + 1] / (weight * r[t + 1])
            p[t] = 1.0 - q[t]


@long_kernel
def _all_chances(stop: Stop, weights: Floats, r: Floats, sizes: Integers, twins: bool) -> tuple[Floats, Floats]:
    """For each class and size, p and q. With `twins`, the chance of two given items of the class in place of q."""
    first, second = np.empty((2, len(weights), len(sizes)), np.float64)
    p, q, p_twin, q_twin = np.empty((4, len(r)), np.float64)
    for c in range(len(weights)):
        if stopped(stop):
            break
        chances(weights[c], r, p, q)
        if twins:  # an item's odds are w r_s among the other items
            chances(1.0, p[:-1] / q[:-1], p_twin, q_twin)
        for k in range(len(sizes)):
            first[c, k] = p[sizes[k]]
            second[c, k] = p[sizes[k]] * p_twin[sizes[k] - 1] if twins else q[sizes[k]]
    return first, second


def reach(largest: int, items: int) -> int:
    """How far the ratios must go for `chances`. The odds grow at least as s does, so an error dies within this."""
    return min(items, largest + int(16 * sqrt(largest)) + 80)


class _Block:
    """Classes and sizes whose margins force no cell, so that finite weights exist."""

    def __init__(self, counts: Floats, items: Integers, sizes: Integers, baskets: Floats) -> None:
        self.counts, self.items, self.sizes, self.baskets = counts, items, sizes, baskets
        self.lacking = baskets.sum() - counts
        self.top = reach(int(sizes.max()), int(items.sum()))
        require_memory(8.0 * (8 * self.top + 8 * len(counts) * max(len(counts), len(sizes))), "The basket-size model")

    def fit(self) -> Floats:
        """Newton's method on the logs of the weights, with each step halved until the likelihood does not fall."""
        logs = np.log(self.counts / self.lacking)
        r, likelihood = self._likelihood(logs)
        for round_ in range(_MOST_ROUNDS):
            p, q = _all_chances(np.exp(logs), r, self.sizes, False)
            rare = self.counts <= self.lacking
            gap = np.where(rare, self.counts - p @ self.baskets, q @ self.baskets - self.lacking)
            if (np.abs(gap) <= _TOLERANCE * np.minimum(self.counts, self.lacking)).all():
                return np.asarray(np.exp(logs), np.float64)
            variance = (p * q) @ self.baskets
            # Each weight by itself is cheap, and mostly enough. Nearly nested tables need them all at once.
            step = gap / variance if round_ < _QUICK_ROUNDS else self._joint_step(np.exp(logs), r, variance, gap)
            step -= np.average(step, weights=self.items * variance)  # a common factor changes nothing
            step = step.clip(-2, 2) if round_ < _QUICK_ROUNDS else step / max(1, np.abs(step).max() / 2)
            while (tried := self._likelihood(logs + step))[1] < likelihood - 1e-10 * (1 + abs(likelihood)):
                step /= 2
            logs, (r, likelihood) = logs + step, tried
        raise ArithmeticError("The basket-size baseline did not converge. Use test := 'shuffle', and report the data.")

    def _likelihood(self, logs: Floats) -> tuple[Floats, float]:
        r = ratios(np.exp(logs), self.items, self.top)
        by_size = np.cumsum(np.log(r[1:]), dtype=np.float64)[self.sizes - 1]
        return r, float((self.items * self.counts) @ logs + by_size @ self.baskets)

    def _joint_step(self, weights: Floats, r: Floats, variance: Floats, gap: Floats) -> Floats:
        p, twins = _all_chances(weights, r, self.sizes, True)
        fitted = p @ self.baskets
        with np.errstate(all="ignore"):
            both = (np.outer(weights, fitted) - np.outer(fitted, weights)) / np.subtract.outer(weights, weights)
        both = np.where(np.isfinite(both), both, (twins @ self.baskets)[:, None])
        covariance = both - (p * self.baskets) @ p.T
        slopes = covariance * self.items + np.diag(variance - covariance.diagonal())
        # The last term fixes the common factor, which the counts leave open.
        share = self.items * variance / (self.items @ variance)
        return np.asarray(np.linalg.solve(slopes / variance[:, None] + share, gap / variance), np.float64)


def fit_group(counts: Integers, items: Integers, sizes: Integers, baskets: Integers) -> Floats:
    """A row a class, in the order of `counts`, which is falling: block, forced, weight, fitted, twins, rigid, squares.

    Where the commonest k items fill all the room that the sizes leave them (Gale and Ryser's bound), smaller baskets
    hold only those, and larger ones all of them. Such a cut parts the classes into blocks. Each block has `forced`
    baskets that hold all its items, and its own weights for the baskets that end within it. `fitted` is an item's
    count among those, and `twins` that of two items of the class. In a `rigid` block no pair's count can vary.
    `squares` sums the square of an item's chance over all baskets.
    """
    model = np.zeros((len(counts), 7), np.float64)
    places = starts_of(items)
    smaller = np.searchsorted(sizes, places)
    room = starts_of(sizes * baskets)[smaller]
    larger = starts_of(baskets[::-1])[::-1][smaller]
    spare = room + places * larger - starts_of(counts * items)
    require(spare.min() == spare[-1] == 0 and sizes[-1] <= places[-1], "margins that some baskets have")
    cuts = np.flatnonzero(spare == 0)
    for number, (start, end) in enumerate(pairwise(cuts)):
        own, within = model[start:end], (places[start] < sizes) & (sizes < places[end])
        left = sizes[within] - places[start]
        own[:, 0], own[:, 1], own[:, 2] = number, larger[end], 1
        own[:, 5] = (left == 1).all() or (left == places[end] - places[start] - 1).all()
        if within.any():
            block = _Block((counts[start:end] - larger[end]) * 1.0, items[start:end], left, baskets[within] * 1.0)
            own[:, 2] = weights = block.fit()
            p, twins = _all_chances(weights, ratios(weights, block.items, block.top), left, True)
            own[:, 3], own[:, 4] = p @ block.baskets, twins @ block.baskets
            own[:, 6] = p**2 @ block.baskets
        own[:, 6] += larger[end]
    return model


def _require_histogram(values: Integers, frequencies: Integers) -> None:
    require_same_length(values, frequencies)
    require(len(values) and values[0] >= 0 and (values[:-1] < values[1:]).all(), "distinct counts, in order")
    require_within(frequencies, 1, _MOST, "frequencies")
    require(values[-1] <= _MOST and frequencies.sum() <= _MOST, f"at most {_MOST} baskets and items")


def fit(counts: Lists, items: Lists, sizes: Lists, baskets: Lists) -> tuple[Integers, list[Floats]]:
    """For each group's two histograms, the list of its classes."""
    models = []
    for group in each_list(counts, items, sizes, baskets):
        _require_histogram(group[0][::-1], group[1])
        _require_histogram(group[2], group[3])
        models.append(fit_group(*group))
    return counts[0], [counts[1], *np.concatenate(models).T]
