"""Shuffles baskets and keeps both margins: the curveball trades of Strona and others (2014).

Two baskets pool the items that only one of them holds, and draw them anew. A trade is as likely as its reverse, so
in the long run every table with these margins is equally likely.
"""

import numpy as np
from numpy.typing import NDArray

from coincide_extension._jit import kernel

Integers = NDArray[np.int64]

_TRADES_A_BASKET = 40


def trade_items(
    groups: Integers, baskets: Integers, items: Integers, movable: NDArray[np.bool_], seed: int
) -> Integers:
    """For lines sorted by group and basket, the line whose item each now holds. Baskets trade within their group."""
    starts = np.flatnonzero(np.diff(baskets, prepend=-1, append=-1))
    firsts = np.flatnonzero(np.diff(groups[starts[:-1]], prepend=-1, append=-1))
    origin = np.arange(len(items))
    if len(items):
        _trade(origin, starts, firsts, np.array(items), np.array(movable), seed)
    return origin


@kernel
def _trade(
    origin: Integers, starts: Integers, firsts: Integers, items: Integers, movable: NDArray[np.bool_], seed: int
) -> None:
    np.random.seed(seed)
    holders = np.zeros(items.max() + 1, np.int64)  # of each item, among the two baskets
    lines, pool = np.empty(len(items), np.int64), np.empty(len(items), np.int64)
    for group in range(len(firsts) - 1):
        low, high = firsts[group], firsts[group + 1]
        for _ in range(_TRADES_A_BASKET * (high - low) + 1000):
            one, other = np.random.randint(low, high), np.random.randint(low, high)
            if one == other:
                continue
            count = pooled = 0
            for basket in (one, other):
                for line in range(starts[basket], starts[basket + 1]):
                    holders[items[origin[line]]] += 1
                    lines[count] = line
                    count += 1
            for line in lines[:count]:
                if movable[line] and holders[items[origin[line]]] == 1:
                    pool[pooled] = line
                    pooled += 1
            for line in lines[:count]:
                holders[items[origin[line]]] = 0
            for i in range(1, pooled):
                j = np.random.randint(0, i + 1)
                origin[pool[i]], origin[pool[j]] = origin[pool[j]], origin[pool[i]]
