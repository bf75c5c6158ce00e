"""Counts the pairs of sparse baskets: for each item in turn, one dense array of counters."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.arrays import Codes, Integers, Lists, as_lists
from coincide_extension._base.checks import (
    MOST_CODES,
    MOST_PARTS,
    require_one_row,
    require_same_length,
    require_within,
)
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, long_kernel, prefetch, stopped
from coincide_extension._baskets.packed import gathered, tidy, transposed

AHEAD = 8  # baskets that are fetched early


class Cells(NamedTuple):
    starts: Codes
    items: Codes  # rising within a basket
    item_starts: Codes
    baskets: Codes


class _Job(NamedTuple):
    cells: Cells
    shares: list[Integers]  # the first items of each part


def shared_out(baskets: Lists, items: Lists, seconds: Codes, parts: Integers) -> tuple[Cells, list[Integers]]:
    """One row of cells, and the first items of each part. The `seconds` are items that come first in no pair."""
    require_one_row(parts)
    require_same_length(baskets[1], items[1])
    require_within(parts, 1, MOST_PARTS, "a number of parts")
    for codes in (baskets[1], items[1]):
        require_within(codes, 0, MOST_CODES, "codes")
    starts, members = gathered(baskets[1], items[1], baskets[1].max() + 1)
    members = members[: tidy(starts, members)]
    cells = Cells(starts, members, *transposed(starts, members, members.max() + 1))
    firsts = np.setdiff1d(np.flatnonzero(np.diff(cells.item_starts)), seconds, assume_unique=True)
    return cells, [firsts[part :: parts[0]].copy() for part in range(parts[0])]


def in_turns(
    work: Callable[[Integers, Any], tuple[int, int]],
    shares: list[Integers],
    part: int,
    items: int,
    columns: int,
    kind: Any,
) -> NDArray[Any]:
    """The columns of all pairs that a kernel writes for one part's first items.

    The kernel goes on until its buffer may be too short for another item, and gives how many items are done and how
    many pairs written.
    """
    require_within(part, 0, len(shares) - 1, "a part")
    firsts, out = shares[part], np.empty((columns, (1 << 18) + items), kind)
    found = [out[:, :0]]
    while len(firsts):
        done, written = work(firsts, out)
        found.append(out[:, :written].copy())
        firsts = firsts[done:]
    return np.concatenate(found, axis=1)


def plan(baskets: Lists, items: Lists, seconds: Lists, parts: Integers) -> Integers:
    """The ticket that `count` takes."""
    return np.array([leave(_Job(*shared_out(baskets, items, seconds[1], parts)), parts[0])], np.int64)


@long_kernel
def _count(
    stop: Stop, cells: Cells, least: int, tally: Codes, seen: Codes, firsts: Integers, out: Codes
) -> tuple[int, int]:
    starts, items, item_starts, baskets = cells
    done = written = 0
    while done < len(firsts) and written + len(tally) <= out.shape[1] and not stopped(stop):
        first, met, end = firsts[done], 0, item_starts[firsts[done] + 1]
        for place in range(item_starts[first], end):
            if place + 2 * AHEAD < len(baskets):
                prefetch(starts, baskets[place + 2 * AHEAD])
                prefetch(items, starts[baskets[place + AHEAD] + 1] - 4)
            cell = starts[baskets[place] + 1] - 1
            while items[np.uint64(cell)] > first:
                second = items[np.uint64(cell)]
                seen[np.uint64(met)] = second
                met += tally[np.uint64(second)] == 0
                tally[np.uint64(second)] += 1
                cell -= 1
        for other in seen[:met]:
            out[0, written], out[1, written], out[2, written] = first, other, tally[other]
            written += tally[other] >= least
            tally[other] = 0
        done += 1
    return done, written


def count(tickets: Integers, least: Integers, parts: Integers) -> Lists:
    """For each part, the pairs that reach the least count: both items, and that count."""
    rows = []
    for ticket, own_least, part in zip(tickets, least, parts, strict=True):
        with taken(ticket, _Job) as (cells, shares):
            tally, seen = np.zeros((2, len(cells.item_starts)), np.int32)
            work = partial(_count, cells, own_least, tally, seen)
            rows.append(tuple(in_turns(work, shares, part, len(seen), 3, np.int32)))
    return as_lists(rows)
