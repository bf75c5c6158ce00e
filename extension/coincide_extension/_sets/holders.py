"""Which baskets hold a set, and how many of those each stratum or customer has."""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, starts_of
from coincide_extension._base.checks import require, require_memory, require_within
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.stopping import check
from coincide_extension._baskets.packed import Packed, transposed
from coincide_extension._sets.lattice import Lattice, members


class Holders(NamedTuple):
    """The baskets, numbered anew so that those of one label lie together."""

    labels: Codes  # of each basket: its stratum, or its customer
    sizes: Codes
    starts: Codes  # where each item's baskets start
    baskets: Codes
    rows: Integers  # each item's place in `bits`
    bits: Integers  # a bit for each basket


class Tallies(NamedTuple):
    """For each of some sets, its count under each label that has it. Labels rise."""

    starts: Integers
    labels: Codes
    counts: Codes


def holders_of(packed: Packed, labels: Codes, lattice: Lattice, sets: Integers) -> Holders:
    """For these sets and their subsets."""
    sizes, items = np.diff(packed.starts), int(packed.first_items[-1])
    require(len(labels) == len(sizes), "a label for each basket")
    require_within(labels, 0, len(labels) - 1, "labels")
    require_within(codes := members(lattice, sets)[1], 0, items - 1, "codes")
    order = np.argsort(labels, kind="stable")
    ends = starts_of(sizes[order])
    cells = np.repeat(packed.starts[order] - ends[:-1], sizes[order]) + np.arange(ends[-1], dtype=np.int64)
    starts, baskets = transposed(ends.astype(np.int32), packed.items[cells], items)
    needed = np.flatnonzero(np.bincount(codes))
    require_memory(len(needed) * len(sizes) / 8, "The test of these sets")
    rows, bits = np.zeros(items, np.int64), np.zeros((len(needed), len(sizes) // 64 + 1), np.int64)
    for row, item in enumerate(needed):
        check()
        own = baskets[starts[item] : starts[item + 1]].astype(np.int64)
        np.add.at(bits[row], own >> 6, 1 << (own & 63))
        rows[item] = row
    return Holders(labels[order], sizes[order], starts, baskets, rows, bits)


@kernel
def holding(holders: Holders, given: Codes, room: Codes) -> Codes:
    """The baskets with all the `given` items, rising. They are written into `room`, which has a place for every one."""
    _, _, starts, baskets, rows, bits = holders
    rarest, found = given[0], 0
    for other in given:
        if starts[other + 1] - starts[other] < starts[rarest + 1] - starts[rarest]:
            rarest = other
    for basket in baskets[starts[rarest] : starts[rarest + 1]]:
        holds = 1
        for other in given:
            if other != rarest:
                holds &= bits[rows[other], basket >> 6] >> (basket & 63)
        room[found] = basket
        found += holds
    return room[:found]


@long_kernel
def _tally(stop: Stop, lattice: Lattice, sets: Integers, holders: Holders, out: Tallies) -> bool:
    """Whether each set has as many baskets as the lattice says, without which `out` might be too short."""
    room, used = np.empty(len(holders.labels), np.int32), 0
    for row, own in enumerate(sets):
        baskets, last = holding(holders, lattice.codes[lattice.starts[own] : lattice.starts[own + 1]], room), -1
        if len(baskets) != lattice.counts[own] or stopped(stop):
            return False
        for basket in baskets:
            if holders.labels[basket] != last:
                out.labels[used] = last = holders.labels[basket]
                used += 1
            out.counts[used - 1] += 1
        out.starts[row + 1] = used
    return True


def tallies_of(lattice: Lattice, sets: Integers, holders: Holders) -> Tallies:
    room = int(np.minimum(lattice.counts[sets], holders.labels.max() + 1).sum())
    require_memory(32.0 * room, "The test of these sets")  # with the sums that are taken of them
    out = Tallies(np.zeros(len(sets) + 1, np.int64), np.zeros(room, np.int32), np.zeros(room, np.int32))
    require(_tally(lattice, sets, holders, out), "the counts that these baskets give")
    return Tallies(out.starts, out.labels[: out.starts[-1]], out.counts[: out.starts[-1]])
