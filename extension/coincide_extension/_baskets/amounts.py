"""Sums amounts over the baskets of each pair. `_coin_joined_amounts` defines the sums.

The lines are left under a ticket, and the pairs stream past, so memory does not grow with their number.
"""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists
from coincide_extension._base.checks import MOST_CODES, require, require_one_row, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, inlined, kernel, long_kernel, prefetch, stopped
from coincide_extension._baskets.counting import AHEAD
from coincide_extension._baskets.packed import gathered

_SEARCH_COST = 32  # of finding a basket in an item's list, in cells read


class _Side(NamedTuple):
    """The cells, basket by basket or item by item."""

    starts: Codes
    members: Codes  # rising
    money: Floats


class _Sales(NamedTuple):
    by_basket: _Side
    by_item: _Side
    totals: Floats  # of each basket
    reads: Floats  # for each item, the cells of its baskets


@kernel
def _merge(starts: Codes, lines: Codes, items: Codes, amounts: Floats, present: Codes, out: _Side) -> int:
    """Make the lines of an item in a basket one cell, if any is present. Gives the number of cells."""
    cells = 0
    for basket in range(len(starts) - 1):
        place, end = starts[basket], starts[basket + 1]
        while place < end:
            item, money, is_held = items[lines[place]], 0.0, 0
            while place < end and items[lines[place]] == item:
                money += amounts[lines[place]]
                is_held |= present[lines[place]]
                place += 1
            out.members[cells], out.money[cells] = item, money
            cells += is_held
        out.starts[basket + 1] = cells
    return cells


def plan(baskets: Lists, items: Lists, amounts: Lists, present: Lists, pairs: Integers) -> Integers:
    """For one row of lines, a ticket that is good for so many pairs."""
    require_one_row(pairs)
    require_same_length(baskets[1], items[1], amounts[1], present[1])
    for codes in (baskets[1], items[1]):
        require_within(codes, 0, MOST_CODES, "codes")
    count, room = len(items[1]), items[1].max() + 1
    lines = gathered(items[1], np.arange(count, dtype=np.int32), room)[1]
    starts, lines = gathered(baskets[1][lines], lines, baskets[1].max() + 1)
    merged = _Side(np.zeros_like(starts), np.empty(count, np.int32), np.empty(count, np.float64))
    cells = _merge(starts, lines, items[1], amounts[1], (present[1] != 0).astype(np.int32), merged)
    sizes = np.diff(merged.starts)
    item_starts, order = gathered(merged.members[:cells], np.arange(cells, dtype=np.int32), room)
    owners = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    reads = np.bincount(merged.members[:cells], sizes[owners], room).astype(np.float64)
    totals = np.bincount(baskets[1], amounts[1]).astype(np.float64)
    by_item = _Side(item_starts, owners[order], merged.money[order])
    return np.array([leave(_Sales(merged, by_item, totals, reads), pairs[0])], np.int64)


@inlined
def _by_search(
    starts: Codes, members: Codes, money: Floats, totals: Floats, rarer: int, other: int
) -> tuple[float, float]:
    own, whole, low = 0.0, 0.0, starts[other]
    for place in range(starts[rarer], starts[rarer + 1]):
        basket, high = members[place], starts[other + 1]
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if members[middle] < basket else (low, middle)
        if low < starts[other + 1] and members[low] == basket:
            own, whole = own + (money[place] + money[low]), whole + totals[basket]
    return own, whole


@long_kernel
def _sums(stop: Stop, sales: _Sales, firsts: Codes, seconds: Codes, out: Floats) -> None:
    """Pairs mostly come item by item. A long run reads its first item's baskets once, and a short one searches."""
    (starts, items, basket_money), (counts, baskets, item_money), totals, reads = sales
    slots = np.zeros(len(reads), np.int32)
    start = 0
    while start < len(firsts) and not stopped(stop):
        first, end, searches, lowest = firsts[start], start, 0, seconds[start]
        n_first = counts[first + 1] - counts[first]
        while end < len(firsts) and firsts[end] == first and slots[seconds[end]] == 0:
            searches += min(n_first, counts[seconds[end] + 1] - counts[seconds[end]])
            slots[seconds[end]], lowest = end + 1, min(lowest, seconds[end])
            end += 1
        if reads[first] < _SEARCH_COST * searches:
            for place in range(counts[first], counts[first + 1]):
                if place + 2 * AHEAD < len(baskets):
                    prefetch(starts, baskets[place + 2 * AHEAD])
                    prefetch(totals, baskets[place + 2 * AHEAD])
                    prefetch(items, starts[baskets[place + AHEAD] + 1] - 4)
                    prefetch(basket_money, starts[baskets[place + AHEAD] + 1] - 4)
                basket, money = baskets[place], item_money[place]
                cell, total = starts[basket + 1] - 1, totals[basket]
                while cell >= starts[basket] and items[np.uint64(cell)] >= lowest:
                    slot = np.uint64(slots[np.uint64(items[np.uint64(cell)])])  # 0 takes what is not asked
                    out[slot, 0] += money + basket_money[np.uint64(cell)]
                    out[slot, 1] += total
                    cell -= 1
        else:
            for pair in range(start, end):
                second = seconds[pair]
                rarer, other = (first, second) if n_first < counts[second + 1] - counts[second] else (second, first)
                out[pair + 1, 0], out[pair + 1, 1] = _by_search(counts, baskets, item_money, totals, rarer, other)
        for pair in range(start, end):
            slots[seconds[pair]] = 0
        start = end


def sums(tickets: Integers, firsts: Codes, seconds: Codes) -> Floats:
    """Each pair's own money, and that of its baskets."""
    require((tickets == tickets[0]).all(), "one ticket")
    out = np.zeros((len(firsts) + 1, 2), np.float64)
    with taken(tickets[0], _Sales, len(tickets)) as sales:
        for codes in (firsts, seconds):
            require_within(codes, 0, len(sales.reads) - 1, "codes")
        order = np.argsort(firsts, kind="stable")
        _sums(sales, firsts[order], seconds[order], out)
    found = np.empty((2, len(order)), np.float64)
    found[:, order] = out[1:].T
    return found
