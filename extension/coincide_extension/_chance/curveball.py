"""Shuffles baskets and keeps both margins: the curveball trades of Strona and others (2014).

Two baskets pool the items that only one of them holds, and draw them anew. A trade is as likely as its reverse, so
in the long run every table with these margins is equally likely.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.arrays import Codes, Integers
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped

SETTLING_TRADES = 40  # a basket, after which nothing of the start is left


def trade_items(
    groups: Integers, baskets: Integers, items: Integers, movable: NDArray[np.bool_], seed: int
) -> Integers:
    """For lines sorted by group and basket, a line whose item each now holds. Baskets trade within their group."""
    starts = np.flatnonzero(np.diff(baskets, prepend=-1, append=-1))
    firsts = np.flatnonzero(np.diff(groups[starts[:-1]], prepend=-1, append=-1))
    _, lines, held = np.unique(items, return_index=True, return_inverse=True)
    codes, places, movable = held.astype(np.int32), starts.astype(np.int32), np.array(movable, np.bool_)
    holders = np.zeros(len(lines), np.int32)
    start_stream(seed)
    for low, high in pairwise(firsts.tolist()):
        ends = np.array([0, high - low], np.int64)
        trade(codes, places[low : high + 1], ends, movable, holders, SETTLING_TRADES * (high - low) + 1000)
    return lines[codes]


@kernel
def start_stream(seed: int) -> None:
    """Seed the random numbers of this thread's kernels."""
    np.random.seed(seed)


@long_kernel
def trade(
    stop: Stop, items: Codes, starts: Codes, firsts: Integers, movable: NDArray[np.bool_], holders: Codes, trades: int
) -> None:
    """Trade among the baskets whose lines begin at `starts`, within each stretch of them from one of `firsts` to the
    next. The stretches share the `trades` by their lengths. `holders` is a 0 for each item, and is left so.
    """
    for stretch in range(len(firsts) - 1):
        own = starts[firsts[stretch] : firsts[stretch + 1] + 1]
        share = (len(own) - 1) / max(len(starts) - 1, 1)
        _trade(stop, items, own, movable, holders, int(np.ceil(trades * share)))


@kernel
def _trade(stop: Stop, items: Codes, starts: Codes, movable: NDArray[np.bool_], holders: Codes, trades: int) -> None:
    longest = 0
    for basket in range(len(starts) - 1):
        longest = max(longest, starts[basket + 1] - starts[basket])
    pool = np.empty(2 * longest + 1, np.int64)
    for _ in range(trades):
        if stopped(stop):
            return
        one, other = np.random.randint(0, len(starts) - 1), np.random.randint(0, len(starts) - 1)
        if one == other:
            continue
        pooled = 0
        for basket in (one, other):
            for line in range(starts[basket], starts[basket + 1]):
                holders[items[line]] += 1
        for basket in (one, other):
            for line in range(starts[basket], starts[basket + 1]):  # no branch: it would be mispredicted
                pool[pooled] = line
                pooled += movable[line] & (holders[items[line]] == 1)
        for basket in (one, other):
            for line in range(starts[basket], starts[basket + 1]):
                holders[items[line]] = 0
        for i in range(1, pooled):
            j = np.random.randint(0, i + 1)
            items[pool[i]], items[pool[j]] = items[pool[j]], items[pool[i]]
