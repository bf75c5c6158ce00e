"""Pairs of very many items in few baskets, without a row for each pair.

Each item is a row of bits. One pass counts the pairs that have each 2x2 table, which is all that a q-value needs. A
second gives each item's best pairs, by the places that their tables were given. Both go through the items count by
count, so that a table is a cell of one small array: the other item's count, by the count of both.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.arrays import Codes, Integers, Lists, as_lists
from coincide_extension._base.checks import MOST_PARTS, require, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, bit_count, long_kernel, stopped

MOST_BASKETS, MOST_ITEMS = 4096, 1 << 20


class _Matrix(NamedTuple):
    words: NDArray[np.int64]  # a row an item, in the order of their counts
    ids: Codes
    kinds: Codes  # the place of each item's count among the distinct ones
    counts: Integers  # those


class _Job(NamedTuple):
    matrix: _Matrix
    parts: int
    tables: Codes  # a row each: its three counts, its side, and its place on that side from 1
    top: int


def plan(baskets: Lists, items: Lists, tables: Lists, top: Integers, parts: Integers) -> Integers:
    """For one row of cells, and of the tables that are wanted if any are, a ticket for `tables` or `best`."""
    require(len(parts) == 1, "a single row")
    require_same_length(baskets[1], items[1])
    require_within(parts, 1, MOST_PARTS, "a number of parts")
    require_within(baskets[1], 0, MOST_BASKETS - 1, "baskets")
    require_within(items[1], 0, MOST_ITEMS, "codes")
    cells = np.zeros((items[1].max() + 1, -(-(baskets[1].max() + 1) // 64) * 64), np.bool_)
    cells[items[1], baskets[1]] = True
    sums = cells.sum(axis=1, dtype=np.int64)
    ids = np.argsort(sums, kind="stable").astype(np.int32)[np.count_nonzero(sums == 0) :]
    counts, kinds = np.unique(sums[ids], return_inverse=True)
    wanted = _wanted(tables[1], counts)
    require_within(top, 0, 2**62, "a number of pairs")
    matrix = _Matrix(np.packbits(cells[ids], axis=1).view(np.int64), ids, kinds.astype(np.int32), counts)
    return np.array([leave(_Job(matrix, int(parts[0]), wanted, int(top[0])), parts[0])], np.int64)


def _wanted(numbers: Integers, counts: Integers) -> Codes:
    """`numbers` are each table's side and three counts, in 13 bits each; and then each table's place."""
    require(len(numbers) % 2 == 0, "two numbers a table")
    packed, places = numbers.reshape(2, -1)
    require_within(packed, 0, 2**40 - 1, "tables")
    require_within(places, 1, 2**30, "places")
    both, rarer, commoner, side = ((packed >> shift & 8191).astype(np.int32) for shift in (26, 13, 0, 39))
    is_known = np.isin(rarer, counts) & np.isin(commoner, counts) & (both <= np.minimum(rarer, commoner))
    require(is_known.all(), "tables of these items")
    return np.stack([both, rarer, commoner, side, places.astype(np.int32)]).T


@long_kernel
def _meetings(stop: Stop, words: NDArray[np.int64], kinds: Codes, start: int, end: int, tally: Integers) -> None:
    for a in range(start, end):
        if stopped(stop):
            return
        for b in range(a + 1, len(words)):
            both = 0
            for word in range(words.shape[1]):
                both += bit_count(words[a, word] & words[b, word])
            tally[np.uint64(kinds[b]), np.uint64(both)] += 1


@long_kernel
def _keys(stop: Stop, matrix: _Matrix, a: int, places: Codes, keys: Integers) -> int:
    """Writes a key for each wanted partner of an item, which sorts by side, place and id. Gives their number."""
    words, ids, kinds, _ = matrix
    found = 0
    for b in range(len(words)):
        both = 0
        for word in range(words.shape[1]):
            both += bit_count(words[a, word] & words[b, word])
        place = np.int64(places[np.uint64(kinds[b]), np.uint64(both)])
        keys[found] = (place < 0) << 62 | abs(place) << 21 | ids[b]
        found += place != 0 and b != a
    return 0 if stopped(stop) else found


def _kinds(job: _Job, part: int) -> Iterator[tuple[int, int, int]]:
    """This part's counts, each with its first item and the end of its items."""
    require_within(part, 0, job.parts - 1, "a part")
    ends = np.searchsorted(job.matrix.kinds, np.arange(len(job.matrix.counts) + 1, dtype=np.int32))
    return ((int(job.matrix.counts[k]), int(ends[k]), int(ends[k + 1])) for k in range(part, len(ends) - 1, job.parts))


def tables(tickets: Integers, parts: Integers) -> Lists:
    """For each part, its distinct tables: n_ab, the rarer count, the commoner one, and how many pairs have it."""
    rows = []
    for ticket, part in zip(tickets, parts, strict=True):
        with taken(ticket, _Job) as job:
            found, counts = [np.empty((4, 0), np.int64)], job.matrix.counts
            for count, start, end in _kinds(job, part):
                tally = np.zeros((len(counts), count + 1), np.int64)
                _meetings(job.matrix.words, job.matrix.kinds, start, end, tally)
                kinds, both = np.nonzero(tally)
                found.append(np.stack([both, np.full_like(both, count), counts[kinds], tally[kinds, both]]))
            rows.append(tuple(np.concatenate(found, axis=1)))
    return as_lists(rows)


def _places(job: _Job, count: int) -> Codes:
    """For an item with this count, each wanted table's place; negative on the second side."""
    places = np.zeros((len(job.matrix.counts), count + 1), np.int32)
    for own, other in ((1, 2), (2, 1)):
        rows = job.tables[job.tables[:, own] == count]
        places[np.searchsorted(job.matrix.counts, rows[:, other]), rows[:, 0]] = rows[:, 4] * (1 - 2 * rows[:, 3])
    return places


def best(tickets: Integers, parts: Integers) -> Lists:
    """For each part, its items' `top` partners on each side: both items, and the count of both."""
    rows = []
    for ticket, part in zip(tickets, parts, strict=True):
        with taken(ticket, _Job) as job:
            words, ids, _, _ = job.matrix
            found, keys = [np.empty((3, 0), np.int32)], np.empty(len(ids) + 1, np.int64)
            row_of = np.zeros(ids.max(initial=0) + 1, np.int64)
            row_of[ids] = np.arange(len(ids), dtype=np.int64)
            for count, start, end in _kinds(job, part):
                places = _places(job, count)
                for a in range(start, end) if places.any() else ():
                    b = row_of[_first(keys[: _keys(job.matrix, a, places, keys)], job.top) & (1 << 21) - 1]
                    both = np.unpackbits((words[b] & words[a]).view(np.uint8), axis=1).sum(axis=1)
                    found.append(np.stack([np.full_like(b, ids[a]), ids[b], both]).astype(np.int32))
            rows.append(tuple(np.concatenate(found, axis=1)))
    return as_lists(rows)


def _first(keys: Integers, top: int) -> Integers:
    sides = (keys[keys >> 62 == side] for side in (0, 1))
    return np.concatenate([side if len(side) <= top else np.partition(side, top)[:top] for side in sides])
