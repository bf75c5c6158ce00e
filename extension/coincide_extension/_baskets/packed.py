"""Baskets as one blob of integers, which a query hands cheaply to each part of a kernel's work.

Baskets and items are numbered from 0, group after group.
"""

from typing import Any, NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Lists, as_lists, each_list, starts_of
from coincide_extension._base.checks import (
    MOST_CODES,
    require,
    require_same_length,
    require_within,
)
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped


class Packed(NamedTuple):
    first_baskets: Codes  # of each group, and the end of the last
    first_items: Codes
    starts: Codes  # where each basket's items start, and the end of the last
    items: Codes  # rising within a basket

    def group(self, number: int) -> tuple[Codes, Codes]:
        """The starts and items of one group, both from 0."""
        starts = self.starts[self.first_baskets[number] : self.first_baskets[number + 1] + 1]
        return starts - starts[0], self.items[starts[0] : starts[-1]] - self.first_items[number]


@long_kernel
def gathered(stop: Stop, keys: Codes, values: Codes, room: int) -> tuple[Codes, Codes]:
    """The values key by key, in their order, and where each key's start. Keys are below `room`."""
    starts = np.zeros(room + 2, np.int32)
    for key in keys:
        starts[key + 2] += 1
    for key in range(room):
        starts[key + 2] += starts[key + 1]
    found = np.empty(len(keys), np.int32)
    for i in range(len(keys)):
        if stopped(stop):
            break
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


@long_kernel
def tidy(stop: Stop, starts: Codes, members: Codes) -> int:
    """In place, make each list rising, without repeats or negatives. Gives how many members are left."""
    left = first = 0
    for row in range(len(starts) - 1):
        if stopped(stop):
            break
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
        require_same_length(cell_baskets, cell_items)
        require_same_length(*sizes)
        for codes, size in zip((cell_baskets, cell_items), sizes, strict=True):
            require_within(size, 0, MOST_CODES, "sizes of groups")
            require_within(total := size.sum(dtype=np.int64), 0, MOST_CODES, "a number of baskets and of items")
            require_within(codes, 0, total - 1, "codes")
        first_baskets, first_items = map(starts_of, sizes)
        starts, members = gathered(cell_baskets, cell_items, first_baskets[-1])
        parts: list[Any] = [[len(first_items)], first_baskets, first_items, starts, members[: tidy(starts, members)]]
        blobs.append(np.concatenate(parts, dtype=np.int32, casting="unsafe").tobytes())
    return blobs


@kernel
def _is_tidy(packed: Packed) -> bool:
    """Whether each basket's items rise, and are those of its group."""
    first_baskets, first_items, starts, items = packed
    is_tidy = True
    for group in range(len(first_items) - 1):
        for basket in range(first_baskets[group], first_baskets[group + 1]):
            last = first_items[group] - 1
            for cell in range(starts[basket], starts[basket + 1]):
                is_tidy &= items[np.uint64(cell)] > last
                last = items[np.uint64(cell)]
            is_tidy &= last < first_items[group + 1]
    return is_tidy


def unpack(blob: Codes) -> Packed:
    """The baskets, if this is a blob that `pack` could have made."""
    what = "a blob of baskets"
    require(len(blob) and 0 < (ends := int(blob[0])) < len(blob) // 2 and blob[ends] >= 0, what)
    packed = Packed(*np.split(blob[1:], [ends, 2 * ends, 2 * ends + int(blob[ends]) + 1]))
    require(len(packed.starts) - 1 == packed.first_baskets[-1] and packed.starts[-1] == len(packed.items), what)
    require(all(places[0] == 0 and (places[:-1] <= places[1:]).all() for places in packed[:3]), what)
    require(packed.first_items[-1] <= MOST_CODES and _is_tidy(packed), what)
    return packed


def item_counts(blobs: list[Codes]) -> Lists:
    """Each item's code, and its number of baskets."""
    counts = [np.bincount(packed.items, minlength=packed.first_items[-1]) for packed in map(unpack, blobs)]
    return as_lists([(np.arange(len(own), dtype=np.int32), own) for own in counts])
