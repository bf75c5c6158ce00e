"""How each pair's count is spread over customers, without a counter for each pair of each customer.

Baskets are numbered customer by customer, so a pair needs only its running count with the latest one.
`_coin_joined_customer_sums` defines the sums.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists, as_lists
from coincide_extension._base.checks import require, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, long_kernel, prefetch, stopped
from coincide_extension._baskets.counting import AHEAD, Cells, in_turns, shared_out

_TOTAL, _CUSTOMERS, _SQUARES, _PRODUCTS, _LATEST, _RUN = range(6)


class _Job(NamedTuple):
    cells: Cells
    shares: list[Integers]
    trips: Floats  # a row a basket: its customer, its weight, and that customer's mass


def plan(
    baskets: Lists, items: Lists, blocks: Lists, customers: Lists, weights: Lists, masses: Lists, parts: Integers
) -> Integers:
    """For one row of cells and of the baskets' `blocks`, the ticket that `tally` takes."""
    cells, shares = shared_out(baskets, items, np.empty(0, np.int32), parts)
    require_same_length(blocks[1], customers[1], weights[1], masses[1])
    require_within(blocks[1], 0, len(blocks[1]) - 1, "baskets")
    require(len(cells.starts) - 1 <= len(blocks[1]) and (weights[1] > 0).all(), "a weight above 0 for each basket")
    trips = np.ones((len(blocks[1]), 3), np.float64)
    trips[blocks[1]] = np.column_stack([customers[1], weights[1], masses[1]])
    return np.array([leave(_Job(cells, shares, trips), parts[0])], np.int64)


@long_kernel
def _tally(
    stop: Stop, cells: Cells, trips: Floats, least: float, sums: Floats, seen: Codes, firsts: Integers, out: Floats
) -> tuple[int, int]:
    starts, items, item_starts, baskets = cells
    done = written = 0
    while done < len(firsts) and written + len(seen) <= out.shape[1] and not stopped(stop):
        first, met = firsts[done], 0
        for place in range(item_starts[first], item_starts[first + 1]):
            if place + 2 * AHEAD < len(baskets):
                prefetch(starts, baskets[place + 2 * AHEAD])
                prefetch(items, starts[baskets[place + AHEAD] + 1] - 4)
            basket = baskets[place]
            customer, weight, mass = trips[basket, 0], trips[basket, 1], trips[basket, 2]
            cell = starts[basket + 1] - 1
            while items[np.uint64(cell)] > first:
                second = np.uint64(items[np.uint64(cell)])
                is_first = sums[second, _TOTAL] == 0
                is_new = is_first | (sums[second, _LATEST] != customer)
                run = 0.0 if is_new else sums[second, _RUN]
                seen[np.uint64(met)] = second
                met += is_first
                sums[second, _TOTAL] += weight
                sums[second, _CUSTOMERS] += is_new
                sums[second, _SQUARES] += weight * (2 * run + weight)
                sums[second, _PRODUCTS] += weight * mass
                sums[second, _LATEST], sums[second, _RUN] = customer, run + weight
                cell -= 1
        for other in seen[:met]:
            if sums[other, _TOTAL] >= least:
                out[0, written], out[1, written] = first, other
                for column in (_CUSTOMERS, _SQUARES, _PRODUCTS):
                    out[1 + column, written] = sums[other, column]
                written += 1
            for column in range(_LATEST):
                sums[other, column] = 0
        done += 1
    return done, written


def tally(tickets: Integers, least: Floats, parts: Integers) -> Lists:
    """For each part, the pairs that reach the least count: both items, their customers, squares and products."""
    rows = []
    for ticket, own_least, part in zip(tickets, least, parts, strict=True):
        with taken(ticket, _Job) as (cells, shares, trips):
            sums, seen = np.zeros((len(cells.item_starts), 6), np.float64), np.zeros(len(cells.item_starts), np.int32)
            work = partial(_tally, cells, trips, own_least, sums, seen)
            whole = in_turns(work, shares, part, len(seen), 5, np.float64)
            rows.append((*whole[:3].astype(np.int32), *whole[3:]))
    return as_lists(rows)
