"""Runs the search for frequent sets in parts, and keeps it within bounds."""

from collections.abc import Iterator
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, Lists, as_lists, starts_of
from coincide_extension._base.checks import (
    MOST_CODES,
    MOST_PARTS,
    require,
    require_memory,
    require_one_row,
    require_within,
)
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.options import KINDS
from coincide_extension._baskets.packed import tidy, transposed, unpack
from coincide_extension._sets.search import (
    DEPTH,
    FREQUENT,
    MAXIMAL,
    ROOM_NEEDED,
    ROOTS_DONE,
    Nodes,
    Plan,
    Stack,
    expand,
    items_in,
    search,
)

_CHUNK = 1 << 15
_MOST_SETS = 10**9


class _Request(NamedTuple):
    kind: int
    smallest: int
    largest: int
    most: int

    @classmethod
    def of(cls, kind: int, smallest: int, largest: int, most: int) -> "_Request":
        require_within(most, 0, _MOST_SETS, "a bound on the sets")
        return cls(kind, min(max(smallest, 0), MOST_CODES), min(max(largest, 0), MOST_CODES), most)

    def loads(self, nodes: Nodes) -> Any:
        """Each node's share of the two bounds: on the sets given, and on the nodes and items behind them."""
        effort = (1 + (nodes.must + nodes.may) / 10) / (2.5 * max(self.most, 10**7))
        return np.minimum(nodes.sets, self.most + 1), effort


class _Job:
    """The ranked baskets, and what the parts of one search know of each other."""

    def __init__(self, blob: Codes, least: Integers, is_root: Any, parts: int = 1) -> None:
        """Only items that reach their `least` count get a rank. Roots come first, so as to find all their sets."""
        packed = unpack(blob)
        require(len(least) == len(is_root) >= packed.first_items[-1], "a least count and a flag for each item")
        require(least.min(initial=1) >= 1, "least counts of 1 or more")
        require_within(parts, 1, MOST_PARTS, "a number of parts")
        counts = np.bincount(packed.items, minlength=len(least))
        codes = np.flatnonzero(counts >= least)
        self.codes = codes[np.lexsort((counts[codes], is_root[codes] == 0))].astype(np.int32)
        self.roots = np.flatnonzero(is_root[self.codes])[::-1].astype(np.int32)
        ranks = np.full(len(least), -1, np.int32)
        ranks[self.codes] = np.arange(len(codes), dtype=np.int32)
        starts, cells = packed.starts.copy(), ranks.take(packed.items)
        cells = cells[: tidy(starts, cells)]
        self.plan = Plan(starts, cells, *transposed(starts, cells, len(codes)), least[self.codes])
        self.widest = int(np.diff(self.plan.starts).max(initial=0)) + 2
        self.loads, self.lock, self.fits = np.zeros((parts, 2), np.float64), Lock(), 0
        self.sizes = np.zeros(parts, np.float64)  # of each part's result, in bytes


def plan(blobs: list[Codes], least: Lists, is_root: Lists, parts: Integers) -> Integers:
    """For one row, the ticket that `mine` takes."""
    require_one_row(parts)
    return np.array([leave(_Job(blobs[0], least[1], is_root[1], parts[0]), parts[0])], np.int64)


def _chunks(job: _Job, roots: Codes, floor: Integers, request: _Request) -> Iterator[Nodes]:
    """The nodes that reach floor[0], which the caller may raise between two chunks."""
    plan, widest, items = job.plan, job.widest, len(job.codes) + 1
    stack = Stack(
        np.array([0, -1, 0], np.int64),
        np.empty((widest, 8), np.int64),
        np.empty(2 * items, np.int64),
        np.empty(1 << 16, np.int64),
        np.empty(widest, np.int32),
        np.empty(widest, np.int32),
        np.zeros(items, np.int32),
        np.empty(items + len(plan.starts) // 64 + 1, np.int64),
    )
    small = np.empty((3, _CHUNK), np.int32)
    out = Nodes(small[0], np.empty(_CHUNK, np.float64), small[1], small[2], np.empty(8 * _CHUNK + widest, np.int32))
    while stack.state[DEPTH] >= 0 or stack.state[ROOTS_DONE] < len(roots):
        nodes, written = search(plan, stack, out, roots, int(floor[0]), *request[:3])
        if room := 2 * int(stack.state[ROOM_NEEDED]):
            require_memory(8.0 * room, "The search for sets")
            stack.state[ROOM_NEEDED] = 0
            stack = stack._replace(candidates=_grown(stack.candidates, room), bits=_grown(stack.bits, room))
        yield Nodes(out.counts[:nodes], out.sets[:nodes], out.must[:nodes], out.may[:nodes], out.items[:written])


def _grown(values: Integers, room: int) -> Integers:
    grown = np.empty(max(room, len(values)), np.int64)
    grown[: len(values)] = values
    return grown


def _least_count(job: _Job, floor: int, request: _Request) -> int:
    """The least count that keeps within the bounds. The floor rises as the search goes, so one pass is enough."""
    if request.kind == MAXIMAL:  # fewer baskets can mean more maximal sets, but never more than the closed ones
        request = request._replace(kind=KINDS.index("closed"))
    top, least = int(np.diff(job.plan.item_starts).max(initial=0)), np.array([floor], np.int64)
    sets, effort = np.zeros((2, top + 1), np.float64)
    for nodes in _chunks(job, job.roots, least, request):
        for sums, loads in zip((sets, effort), request.loads(nodes), strict=True):
            sums += np.bincount(nodes.counts, loads, top + 1)
        too_many = np.cumsum(sets[::-1], dtype=np.float64) > request.most
        too_many |= np.cumsum(effort[::-1], dtype=np.float64) > 1
        least[0] = max(least[0], np.count_nonzero(too_many))
    return int(least[0])


def least_count(blobs: list[Codes], least: Lists, is_root: Lists, *bounds: Integers) -> Integers:
    """For one row, the least count, 2 or more, that leaves at most so many frequent sets of these sizes."""
    require_one_row(blobs)
    request = _Request.of(FREQUENT, *(int(bound[0]) for bound in bounds))
    return np.array([_least_count(_Job(blobs[0], np.maximum(least[1], 2), is_root[1]), 2, request)], np.int64)


def _mine_part(job: _Job, floor: int, request: _Request, part: int) -> tuple[Any, ...]:
    found: list[Nodes] = []
    own = np.zeros(2, np.float64)
    for nodes in _chunks(job, job.roots[part :: len(job.loads)].copy(), np.array([floor], np.int64), request):
        own += [load.sum() for load in request.loads(nodes)]
        job.loads[part] = own
        if (job.loads.sum(axis=0) > (request.most, 1)).any():
            found.clear()
            with job.lock:
                job.fits = job.fits or _least_count(job, floor, request)
            return np.zeros(1, np.int64), np.zeros(0, np.int32), np.array([-job.fits], np.int32)
        found.append(Nodes._make(column.copy() for column in nodes))

    sizes = request.smallest, request.largest
    cells = sum(items_in(nodes, *sizes) for nodes in found)
    job.sizes[part] = 3 * (4.0 * cells + 12 * own[0])  # with the copies on the way to DuckDB
    require_memory(job.sizes.sum(), "These sets")
    ends, counts = np.zeros(int(own[0]) + 1, np.int64), np.empty(int(own[0]), np.int32)
    codes, row = np.empty(cells, np.int32), 0
    for nodes in found:
        expand(nodes, job.codes, *sizes, ends[row:], counts[row:], codes)
        row += int(nodes.sets.sum())
    return np.diff(ends), codes, counts


def mine(*columns: Any) -> Lists:
    """For each part, its sets as rising codes, with their counts. Past the bounds, minus the count that would fit."""
    rows = []
    for ticket, floor, *request, part in np.transpose(columns).tolist():
        with taken(ticket, _Job) as job:
            require_within(part, 0, len(job.loads) - 1, "a part")
            rows.append(_mine_part(job, floor, _Request.of(*request), part))
    ends, (sizes, codes, counts) = as_lists(rows)
    return ends, [(starts_of(sizes), codes), counts]
