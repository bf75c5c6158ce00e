"""Sums over strata for pairs of items, from each item's profile: its values in the strata that it is in.

The profiles are left under a ticket, and the pairs stream past, so memory grows with neither their number nor theirs
times the strata's. `sql/chance/_profiles.sql` defines both sums.
"""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists, starts_of
from coincide_extension._base.checks import MOST_CODES, require, require_one_row, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, long_kernel, stopped


class _Profiles(NamedTuple):
    starts: Integers  # of each item's rows
    strata: Integers  # numbered from 0, and rising within an item
    values: Floats  # a row for each item of each stratum
    n_strata: int


def plan(items: Lists, strata: Lists, columns: Lists, pairs: Integers) -> Integers:
    """For one row of lists, a ticket that is good for so many pairs."""
    require_one_row(pairs)
    ends, values = columns[1]
    own = np.split(values, ends[1:-1])
    require_same_length(items[1], strata[1], *own)
    require_within(items[1], 0, MOST_CODES, "codes")
    names, numbers = np.unique(strata[1], return_inverse=True)
    order = np.argsort(items[1].astype(np.int64) * len(names) + numbers)
    starts = starts_of(np.bincount(items[1]))
    profiles = _Profiles(starts, numbers[order].astype(np.int64), np.column_stack(own)[order], len(names))
    return np.array([leave(profiles, pairs[0])], np.int64)


@long_kernel
def _sums(stop: Stop, profiles: _Profiles, firsts: Codes, seconds: Codes, of_sizes: bool, out: Floats) -> None:
    """Pairs mostly come item by item, so the row of the first item in each stratum is looked up, not searched."""
    starts, strata, values, n_strata = profiles
    rows = np.full(n_strata, -1, np.int64)
    marked = -1
    for pair in range(len(firsts)):
        if stopped(stop):
            return
        first, second = firsts[pair], seconds[pair]
        if first != marked:
            for row in range(starts[first], starts[first + 1]):
                rows[strata[row]] = row
            marked = first
        low, high, one, two = starts[first], starts[first + 1], 0.0, 0.0
        for b in range(starts[second], starts[second + 1]):
            a = rows[np.uint64(strata[b])]
            if not low <= a < high:
                continue
            x, y = values[np.uint64(a)], values[np.uint64(b)]
            if not of_sizes:
                one += x[0] * y[0] / x[1]
                two += x[2] * y[2] * x[3]
            elif x[1] != y[1]:
                one += min(x[0], y[0])
            else:
                mean = x[2] + (x[5] if x[0] == y[0] else (x[3] * y[4] - y[3] * x[4]) / (x[3] - y[3]))
                one += np.floor(mean + 0.5) if x[6] else mean
                two += not x[6]
        out[0, pair], out[1, pair] = one, two


def _summed(tickets: Integers, firsts: Codes, seconds: Codes, columns: int) -> Floats:
    require((tickets == tickets[0]).all(), "one ticket")
    out = np.zeros((2, len(firsts)), np.float64)
    with taken(tickets[0], _Profiles, len(tickets)) as profiles:
        require(profiles.values.shape[1] == columns, f"profiles of {columns} columns")
        for codes in (firsts, seconds):
            require_within(codes, 0, len(profiles.starts) - 2, "codes")
        _sums(profiles, firsts, seconds, columns == 7, out)
    return out


def size_sums(tickets: Integers, firsts: Codes, seconds: Codes) -> Floats:
    """From n_item, block, forced, weight, fitted, twins and rigid: the mean, and in how many strata it is free."""
    return _summed(tickets, firsts, seconds, 7)


def plain_sums(tickets: Integers, firsts: Codes, seconds: Codes) -> Floats:
    """From n_item, n, split and scale: the mean and the variance under independence."""
    return _summed(tickets, firsts, seconds, 4)
