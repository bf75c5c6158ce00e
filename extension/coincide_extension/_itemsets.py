"""Runs the search for frequent sets in parts, and keeps it within bounds."""

import secrets
from collections.abc import Iterator
from functools import lru_cache
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from coincide_extension._arrays import Codes, Integers, Lists, as_lists, each_list
from coincide_extension._packed import bundle, transposed, unbundle, unpack
from coincide_extension._search import (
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
from coincide_extension._stopping import STOPS, check
from coincide_extension._udfs import KINDS

_CHUNK = 1 << 15
_LOCK = Lock()


class _Request(NamedTuple):
    kind: int
    smallest: int
    largest: int
    most: int

    def loads(self, nodes: Nodes) -> Any:
        """Each node's share of the two bounds: on the sets given, and on the nodes and items behind them."""
        effort = (1 + (nodes.must + nodes.may) / 10) / (2.5 * max(self.most, 10**7))
        return np.minimum(nodes.sets, self.most + 1), effort


class _Baskets:
    """What `plan` wrote."""

    def __init__(self, blob: Codes) -> None:
        token, self.codes, self.roots, *plan = unbundle(blob)
        self.token, self.plan = token.tobytes(), Plan(*plan)


def plan(blobs: list[Codes], least: Lists, in_focus: Lists) -> list[bytes]:
    """Ranks the items that reach their `least` count: those in focus first, so that only they need be roots."""
    plans = []
    for blob, (bounds, focused) in zip(blobs, each_list(least, in_focus), strict=True):
        packed = unpack(blob)
        counts = np.bincount(packed.items, minlength=len(bounds))
        codes = np.flatnonzero(counts >= bounds)
        codes = codes[np.lexsort((counts[codes], ~focused[codes]))]
        ranks = np.full(len(bounds), len(codes), np.int32)
        ranks[codes] = np.arange(len(codes))
        item_starts, baskets = transposed(packed.starts, ranks[packed.items], len(codes) + 1)
        item_starts, baskets = item_starts[:-1], baskets[: item_starts[-2]]
        roots = np.flatnonzero(focused[codes])[::-1]
        token = np.frombuffer(secrets.token_bytes(16), np.int32)
        by_basket = transposed(item_starts, baskets, len(packed.starts) - 1)
        plans.append(bundle(token, codes, roots, *by_basket, item_starts, baskets, bounds[codes]))
    return plans


def _chunks(plan: Plan, roots: Codes, floor: Integers, request: _Request) -> Iterator[Nodes]:
    """The nodes that reach floor[0], which the caller may raise between two chunks."""
    noted, items = STOPS[0], len(plan.least) + 1
    widest = int(np.diff(plan.starts).max(initial=0)) + 2
    stack = Stack(
        np.array([0, -1, 0]),
        np.empty((widest, 8), np.int64),
        np.empty(2 * items, np.int64),
        np.empty(1 << 16, np.int64),
        *np.empty((2, widest), np.int32),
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
        yield Nodes(*(column[:nodes] for column in out[:4]), out.items[:written])


def _grown(values: Integers, room: int) -> Integers:
    grown = np.empty(max(room, len(values)), np.int64)
    grown[: len(values)] = values
    return grown


def _least_count(baskets: _Baskets, floor: int, request: _Request) -> int:
    """The least count that keeps within the bounds. The floor rises as the search goes, so one pass is enough."""
    if request.kind == MAXIMAL:  # fewer baskets can mean more maximal sets, but never more than the closed ones
        request = request._replace(kind=KINDS.index("closed"))
    top, least = int(np.diff(baskets.plan.item_starts).max(initial=0)), np.array([floor])
    sets, effort = np.zeros((2, top + 1))
    for nodes in _chunks(baskets.plan, baskets.roots.copy(), least, request):
        for sums, loads in zip((sets, effort), request.loads(nodes), strict=True):
            sums += np.bincount(nodes.counts, loads, top + 1)
        too_many = (np.cumsum(sets[::-1]) > request.most) | (np.cumsum(effort[::-1]) > 1)
        least[0] = max(least[0], np.count_nonzero(too_many))
    return int(least[0])


def least_count(blobs: list[Codes], smallest: Integers, largest: Integers, most: Integers) -> Integers:
    """The least count, 2 or more, that leaves at most `most` frequent sets."""
    requests = (_Request(FREQUENT, *map(int, row)) for row in zip(smallest, largest, most, strict=True))
    return np.array([_least_count(_Baskets(blob), 2, request) for blob, request in zip(blobs, requests, strict=True)])


class _Shared:
    """What the parts of one request know of each other."""

    def __init__(self, parts: int) -> None:
        self.loads, self.lock, self.fits = np.zeros((parts, 2)), Lock(), 0


@lru_cache(256)
def _shared(token: bytes, floor: int, request: _Request, parts: int) -> _Shared:
    return _Shared(parts)


def _mine_part(baskets: _Baskets, floor: int, request: _Request, part: int, parts: int) -> tuple[Any, ...]:
    with _LOCK:
        shared = _shared(baskets.token, floor, request, parts)
    found, own = [], np.zeros(2)
    for nodes in _chunks(baskets.plan, baskets.roots[part::parts].copy(), np.array([floor]), request):
        own += [load.sum() for load in request.loads(nodes)]
        shared.loads[part] = np.maximum(own, shared.loads[part])  # an engine may run a part twice
        if (shared.loads.sum(axis=0) > (request.most, 1)).any():
            found.clear()
            with shared.lock:
                shared.fits = shared.fits or _least_count(baskets, floor, request)
            return np.zeros(1, np.int64), np.zeros(0, np.int32), np.array([-shared.fits], np.int32)
        found.append(Nodes(*(column.copy() for column in nodes)))

    sizes = request.smallest, request.largest
    ends, counts = np.zeros(int(own[0]) + 1, np.int64), np.empty(int(own[0]), np.int32)
    codes, row = np.empty(sum(items_in(nodes, *sizes) for nodes in found), np.int32), 0
    for nodes in found:
        expand(nodes, baskets.codes, *sizes, ends[row:], counts[row:], codes)
        row += int(nodes.sets.sum())
    return np.diff(ends), codes, counts


def mine(blobs: list[Codes], floor: Integers, *columns: Any) -> Lists:
    """For each part, its sets as rising codes, with their counts. Past the bounds, minus the count that would fit."""
    rows = []
    for blob, least, (*request, part, parts) in zip(blobs, floor, np.transpose(columns).tolist(), strict=True):
        rows.append(_mine_part(_Baskets(blob), int(least), _Request(*request), part, parts))
    ends, (sizes, codes, counts) = as_lists(rows)
    return ends, [(np.append(0, np.cumsum(sizes)), codes), counts]
