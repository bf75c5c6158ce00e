"""Runs the search for frequent sets in parts, and keeps it within bounds."""

from collections.abc import Iterator
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, Lists, as_lists
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.options import KINDS
from coincide_extension._base.stopping import STOPS, check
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


class _Request(NamedTuple):
    kind: int
    smallest: int
    largest: int
    most: int

    def loads(self, nodes: Nodes) -> Any:
        """Each node's share of the two bounds: on the sets given, and on the nodes and items behind them."""
        effort = (1 + (nodes.must + nodes.may) / 10) / (2.5 * max(self.most, 10**7))
        return np.minimum(nodes.sets, self.most + 1), effort


class _Job:
    """The ranked baskets, and what the parts of one search know of each other."""

    def __init__(self, blob: Codes, least: Integers, is_root: Any, parts: int = 1) -> None:
        """Only items that reach their `least` count get a rank. Roots come first, so as to find all their sets."""
        packed = unpack(blob)
        counts = np.bincount(packed.items, minlength=len(least))
        codes = np.flatnonzero(counts >= least)
        self.codes = codes[np.lexsort((counts[codes], ~is_root[codes]))].astype(np.int32)
        self.roots = np.flatnonzero(is_root[self.codes])[::-1].astype(np.int32)
        ranks = np.full(len(least), -1, np.int32)
        ranks[self.codes] = np.arange(len(codes))
        starts, cells = packed.starts.copy(), ranks.take(packed.items)
        cells = cells[: tidy(starts, cells)]
        self.plan = Plan(starts, cells, *transposed(starts, cells, len(codes)), least[self.codes])
        self.widest = int(np.diff(self.plan.starts).max(initial=0)) + 2
        self.loads, self.lock, self.fits = np.zeros((parts, 2)), Lock(), 0


def plan(blobs: list[Codes], least: Lists, is_root: Lists, parts: Integers) -> Integers:
    """For one row, the ticket that `mine` takes."""
    return np.array([leave(_Job(blobs[0], least[1], is_root[1], parts[0]), parts[0])])


def _chunks(job: _Job, roots: Codes, floor: Integers, request: _Request) -> Iterator[Nodes]:
    """The nodes that reach floor[0], which the caller may raise between two chunks."""
    noted, plan, widest, items = STOPS[0], job.plan, job.widest, len(job.codes) + 1
    stack = Stack(
        np.array([0, -1, 0]),
        np.empty((widest, 8), np.int64),
        np.empty(2 * items, np.int64),
        np.empty(1 << 16, np.int64),
        np.empty(widest, np.int32),
        np.empty(widest, np.int32),
        np.zeros(items, np.int32),
        np.empty(items + len(plan.starts) // 64 + 1, np.int64),
    )
    small = np.empty((3, _CHUNK), np.int32)
    out = Nodes(small[0], np.empty(_CHUNK), small[1], small[2], np.empty(8 * _CHUNK + widest, np.int32))
    while stack.state[DEPTH] >= 0 or stack.state[ROOTS_DONE] < len(roots):
        check(noted)
        nodes, written = search(plan, stack, out, roots, int(floor[0]), *request[:3])
        if room := 2 * int(stack.state[ROOM_NEEDED]):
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
    top, least = int(np.diff(job.plan.item_starts).max(initial=0)), np.array([floor])
    sets, effort = np.zeros((2, top + 1))
    for nodes in _chunks(job, job.roots, least, request):
        for sums, loads in zip((sets, effort), request.loads(nodes), strict=True):
            sums += np.bincount(nodes.counts, loads, top + 1)
        too_many = (np.cumsum(sets[::-1]) > request.most) | (np.cumsum(effort[::-1]) > 1)
        least[0] = max(least[0], np.count_nonzero(too_many))
    return int(least[0])


def least_count(blobs: list[Codes], least: Lists, is_root: Lists, *bounds: Integers) -> Integers:
    """For one row, the least count, 2 or more, that leaves at most so many frequent sets of these sizes."""
    request = _Request(FREQUENT, *(int(bound[0]) for bound in bounds))
    return np.array([_least_count(_Job(blobs[0], np.maximum(least[1], 2), is_root[1]), 2, request)])


def _mine_part(job: _Job, floor: int, request: _Request, part: int) -> tuple[Any, ...]:
    found: list[Nodes] = []
    own = np.zeros(2)
    for nodes in _chunks(job, job.roots[part :: len(job.loads)].copy(), np.array([floor]), request):
        own += [load.sum() for load in request.loads(nodes)]
        job.loads[part] = own
        if (job.loads.sum(axis=0) > (request.most, 1)).any():
            found.clear()
            with job.lock:
                job.fits = job.fits or _least_count(job, floor, request)
            return np.zeros(1, np.int64), np.zeros(0, np.int32), np.array([-job.fits], np.int32)
        found.append(Nodes._make(column.copy() for column in nodes))

    sizes = request.smallest, request.largest
    ends, counts = np.zeros(int(own[0]) + 1, np.int64), np.empty(int(own[0]), np.int32)
    codes, row = np.empty(sum(items_in(nodes, *sizes) for nodes in found), np.int32), 0
    for nodes in found:
        expand(nodes, job.codes, *sizes, ends[row:], counts[row:], codes)
        row += int(nodes.sets.sum())
    return np.diff(ends), codes, counts


def mine(*columns: Any) -> Lists:
    """For each part, its sets as rising codes, with their counts. Past the bounds, minus the count that would fit."""
    rows = []
    for ticket, floor, *request, part in np.transpose(columns).tolist():
        with taken(ticket) as job:
            rows.append(_mine_part(job, floor, _Request(*request), part))
    ends, (sizes, codes, counts) = as_lists(rows)
    return ends, [(np.append(0, np.cumsum(sizes)), codes), counts]
