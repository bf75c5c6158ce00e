"""Baskets as one blob of integers, which a query hands cheaply to each part of a kernel's work.

Baskets and items are numbered from 0, group after group.
"""

from typing import NamedTuple

import numpy as np

from coincide_extension._arrays import Codes, Lists, each_list
from coincide_extension._jit import kernel


class Packed(NamedTuple):
    first_baskets: Codes  # of each group, and the end of the last
    first_items: Codes
    starts: Codes  # where each basket's items start, and the end of the last
    items: Codes  # rising within a basket

    def group(self, number: int) -> tuple[Codes, Codes]:
        """The starts and items of one group, both from 0."""
        starts = self.starts[self.first_baskets[number] : self.first_baskets[number + 1] + 1]
        return starts - starts[0], self.items[starts[0] : starts[-1]] - self.first_items[number]


@kernel
def gathered(keys: Codes, values: Codes, room: int) -> tuple[Codes, Codes]:
    """The values key by key, in their order, and where each key's start. Keys are below `room`."""
    starts = np.zeros(room + 2, np.int32)
    for key in keys:
        starts[key + 2] += 1
    for key in range(room):
        starts[key + 2] += starts[key + 1]
    found = np.empty(len(keys), np.int32)
    for i in range(len(keys)):
        found[starts[keys[i] + 1]] = values[i]
        starts[keys[i] + 1] += 1
    return starts[:-1], found


def transposed(starts: Codes, members: Codes, room: int) -> tuple[Codes, Codes]:
    """From each basket's items to each item's baskets, or back. The lists come out rising."""
    return gathered(members, np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts)), room)


def pack(baskets: Lists, items: Lists, group_baskets: Lists, group_items: Lists) -> list[bytes]:
    """From the basket and item of each distinct cell, and how many baskets and items each group has."""
    blobs = []
    for cell_baskets, cell_items, *sizes in each_list(baskets, items, group_baskets, group_items):
        first_baskets, first_items = (np.cumsum(np.append(0, size)) for size in sizes)
        starts, members = transposed(*gathered(cell_items, cell_baskets, first_items[-1]), first_baskets[-1])
        parts = [np.array([len(first_items)]), first_baskets, first_items, starts, members]
        blobs.append(np.concatenate(parts, dtype=np.int32, casting="unsafe").tobytes())
    return blobs


def unpack(blob: Codes) -> Packed:
    ends = blob[0]
    return Packed(*np.split(blob[1:], [ends, 2 * ends, 2 * ends + blob[ends] + 1]))
