"""Baskets as one blob of integers, which a query hands cheaply to each part of a kernel's work.

Baskets and items are numbered from 0, group after group.
"""

from typing import Any, NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Lists, as_lists, each_list
from coincide_extension._base.jit import kernel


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


@kernel
def sort(values: Any, start: int, end: int) -> None:
    """Shell's sort of a stretch. It is quick on short ones, needs no memory, and compiles at once."""
    gap = 1
    while 12 * gap < end - start:
        gap = 3 * gap + 1
    while gap:
        for i in range(start + gap, end):
            value, j = values[np.uint64(i)], i
            while j - gap >= start and values[np.uint64(j - gap)] > value:
                values[np.uint64(j)] = values[np.uint64(j - gap)]
                j -= gap
            values[np.uint64(j)] = value
        gap //= 3


@kernel
def tidy(starts: Codes, members: Codes) -> int:
    """In place, make each list rising, without repeats or negatives. Gives how many members are left."""
    left = first = 0
    for row in range(len(starts) - 1):
        sort(members, first, starts[row + 1] + 0)  # + 0 widens it, or sort would be compiled twice
        last = -1
        for cell in range(first, starts[row + 1]):
            members[left] = member = members[cell]
            left, last = left + (member > last), member
        first, starts[row + 1] = starts[row + 1], left
    return left


def pack(baskets: Lists, items: Lists, group_baskets: Lists, group_items: Lists) -> list[bytes]:
    """From the basket and item of each line, and how many baskets and items each group has."""
    blobs = []
    for cell_baskets, cell_items, *sizes in each_list(baskets, items, group_baskets, group_items):
        first_baskets, first_items = (np.cumsum(np.append(0, size)) for size in sizes)
        starts, members = gathered(cell_baskets, cell_items, first_baskets[-1])
        parts: list[Any] = [[len(first_items)], first_baskets, first_items, starts, members[: tidy(starts, members)]]
        blobs.append(np.concatenate(parts, dtype=np.int32, casting="unsafe").tobytes())
    return blobs


def unpack(blob: Codes) -> Packed:
    ends = blob[0]
    return Packed(*np.split(blob[1:], [ends, 2 * ends, 2 * ends + blob[ends] + 1]))


def item_counts(blobs: list[Codes]) -> Lists:
    """Each item's code, and its number of baskets."""
    counts = [np.bincount(packed.items, minlength=packed.first_items[-1]) for packed in map(unpack, blobs)]
    return as_lists([(np.arange(len(own)), own) for own in counts])
