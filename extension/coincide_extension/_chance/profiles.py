"""Sums over strata for pairs of items, from each item's profile: its values in the strata that it is in.

The profiles are left under a ticket, and the pairs stream past, so memory grows with neither their number nor theirs
times the strata's. `sql/chance/_profiles.sql` defines both sums.
"""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists, starts_of
from coincide_extension._base.checks import MOST_CODES, require, require_one_row, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, inlined, kernel, long_kernel, stopped


class Profiles(NamedTuple):
    starts: Integers  # of each item's rows
    strata: Integers  # numbered from 0, and rising within an item
    values: Floats  # a row for each item of each stratum
    n_strata: int


def columns_of(lists: Lists) -> Floats:
    """One row of lists of the same length, as the columns of a matrix."""
    ends, values = lists[1]
    own = np.split(values, ends[1:-1])
    require_same_length(*own)
    return np.column_stack(own)


def profiles_of(items: Lists, strata: Lists, columns: Lists, room: int = 0) -> Profiles:
    values = columns_of(columns)
    require_same_length(items[1], strata[1], values)
    require(values.shape[1] in (4, 7), "profiles of 4 or 7 columns")
    require_within(items[1], 0, MOST_CODES, "codes")
    names, numbers = np.unique(strata[1], return_inverse=True)
    order = np.argsort(items[1].astype(np.int64) * len(names) + numbers)
    starts = starts_of(np.bincount(items[1], minlength=room))
    return Profiles(starts, numbers[order].astype(np.int64), values[order], len(names))


def plan(items: Lists, strata: Lists, columns: Lists, pairs: Integers) -> Integers:
    """For one row of lists, a ticket that is good for so many pairs."""
    require_one_row(pairs)
    return np.array([leave(profiles_of(items, strata, columns), pairs[0])], np.int64)


@kernel
def mark(profiles: Profiles, item: int, rows: Integers) -> None:
    """Note the item's row in each of its strata."""
    for row in range(profiles.starts[item], profiles.starts[item + 1]):
        rows[profiles.strata[row]] = row


@inlined
def pair_sums(
    starts: Integers, strata: Integers, values: Floats, first: int, second: int, rows: Integers
) -> tuple[float, float]:
    """The two sums of a pair whose first item is marked."""
    low, high, one, two = starts[first], starts[first + 1], 0.0, 0.0
    for row in range(starts[second], starts[second + 1]):
        marked = rows[np.uint64(strata[np.uint64(row)])]
        if not low <= marked < high:
            continue
        a, b = np.uint64(marked), np.uint64(row)
        if values.shape[1] == 4:
            one += values[a, 0] * values[b, 0] / values[a, 1]
            two += values[a, 2] * values[b, 2] * values[a, 3]
        elif values[a, 1] != values[b, 1]:
            one += min(values[a, 0], values[b, 0])
        else:
            mean = values[a, 2] + (
                values[a, 5]
                if values[a, 0] == values[b, 0]
                else (values[a, 3] * values[b, 4] - values[b, 3] * values[a, 4]) / (values[a, 3] - values[b, 3])
            )
            one += np.floor(mean + 0.5) if values[a, 6] else mean
            two += not values[a, 6]
    return one, two


@long_kernel
def _sums(stop: Stop, profiles: Profiles, firsts: Codes, seconds: Codes, out: Floats) -> None:
    """Pairs mostly come item by item, so the row of the first item in each stratum is looked up, not searched."""
    starts, strata, values, n_strata = profiles
    rows = np.full(n_strata, -1, np.int64)
    for pair in range(len(firsts)):
        if stopped(stop):
            return
        if pair == 0 or firsts[pair] != firsts[pair - 1]:
            mark(profiles, firsts[pair], rows)
        out[0, pair], out[1, pair] = pair_sums(starts, strata, values, firsts[pair], seconds[pair], rows)


def _summed(tickets: Integers, firsts: Codes, seconds: Codes, columns: int) -> Floats:
    require((tickets == tickets[0]).all(), "one ticket")
    out = np.zeros((2, len(firsts)), np.float64)
    with taken(tickets[0], Profiles, len(tickets)) as profiles:
        require(profiles.values.shape[1] == columns, f"profiles of {columns} columns")
        for codes in (firsts, seconds):
            require_within(codes, 0, len(profiles.starts) - 2, "codes")
        _sums(profiles, firsts, seconds, out)
    return out


def size_sums(tickets: Integers, firsts: Codes, seconds: Codes) -> Floats:
    """From n_item, block, forced, weight, fitted, twins and rigid: the mean, and in how many strata it is free."""
    return _summed(tickets, firsts, seconds, 7)


def plain_sums(tickets: Integers, firsts: Codes, seconds: Codes) -> Floats:
    """From n_item, n, split and scale: the mean and the variance under independence."""
    return _summed(tickets, firsts, seconds, 4)
