"""All frequent sets with the links to their subsets, and the rules that follow from them."""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists, starts_of
from coincide_extension._base.checks import (
    require,
    require_memory,
    require_same_length,
    require_within,
)
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.stopping import check

_SCATTER = 0x1E3779B97F4A7C15


class Lattice(NamedTuple):
    starts: Integers
    codes: Codes  # rising within a set
    counts: Integers
    by_size: Integers  # the sets, the smallest first
    without: Codes  # beside each code, the set that is left without it; -1 is the empty one


@kernel
def _slot(keys: Integers, parent: int, code: int) -> int:
    """Where the set of `parent` and one later item has its place in a hash table, which gets its key.

    Neighbouring parents get neighbouring places, which the processor then has at hand.
    """
    key = ((parent + 1) << 31) + code
    slot, stride = (parent + (code * _SCATTER >> 31)) & (len(keys) - 1), (key * _SCATTER >> 31) | 1
    while keys[slot] != key and keys[slot] >= 0:
        slot = (slot + stride) & (len(keys) - 1)
    keys[slot] = key
    return slot


@long_kernel
def _link(stop: Stop, lattice: Lattice, keys: Integers, sets: Codes) -> bool:
    """Whether each set rises, and has all its subsets. `keys` and `sets` start as -1."""
    starts, codes, _, by_size, without = lattice
    for own in by_size:
        last, parent = starts[own + 1] - 1, -1
        for cell in range(starts[own], last):
            parent = sets[_slot(keys, parent, codes[cell])]
            if parent < 0 or codes[cell] >= codes[cell + 1] or stopped(stop):
                return False
        sets[_slot(keys, parent, codes[last])], without[last] = own, parent
        for place in range(last - starts[own]):
            without[starts[own] + place] = sets[_slot(keys, without[starts[parent] + place] + 0, codes[last])]
            if without[starts[own] + place] < 0:
                return False
    return True


def lattice_of(sets: Lists, counts: Lists, totals: Lists) -> Lattice:
    """From one row, whose sets include every subset of each. `totals` has the baskets of each item's group."""
    require(len(sets[0]) == 2, "a single row")
    starts, codes = sets[1]
    require_same_length(sizes := np.diff(starts), counts[1])
    require_within(sizes, 1, 62, "sizes of sets")
    require_within(codes, 0, len(totals[1]) - 1, "codes")
    for numbers in (counts[1], totals[1]):
        require_within(numbers, 1, 1e12, "counts")
    lattice = Lattice(starts, codes, counts[1], np.argsort(sizes.astype(np.uint8), kind="stable"), np.empty_like(codes))
    room = 2 << len(starts).bit_length()
    is_whole = _link(lattice, np.full(room, -1, np.int64), np.full(room, -1, np.int32))
    require(is_whole, "sets of rising codes, with all their subsets")
    return lattice


@long_kernel
def _confidences(stop: Stop, lattice: Lattice, totals: Integers, own: Floats, simpler: Floats) -> None:
    """Beside each code, the confidence of the rule that leads to it, and the best of any smaller antecedent."""
    starts, codes, counts, by_size, without = lattice
    for whole in by_size:
        if stopped(stop):
            return
        for cell in range(starts[whole], starts[whole + 1]):
            own[cell] = counts[whole] / (counts[without[cell]] if without[cell] >= 0 else totals[codes[cell]])
            for dropped in range(starts[whole], starts[whole + 1]):
                if dropped != cell:
                    there = starts[without[dropped]] + cell - starts[whole] - (dropped < cell)
                    simpler[cell] = max(simpler[cell], own[there], simpler[there])


@long_kernel
def _copy_members(stop: Stop, lattice: Lattice, sets: Integers, ends: Integers, out: Codes) -> None:
    for row in range(len(sets)):
        if stopped(stop):
            return
        for place in range(ends[row + 1] - ends[row]):
            out[ends[row] + place] = lattice.codes[lattice.starts[sets[row]] + place]


def members(lattice: Lattice, sets: Integers | Codes) -> Lists:
    ends = starts_of(lattice.starts[sets + 1] - lattice.starts[sets])
    require_memory(3 * 4.0 * ends[-1], "These sets")  # with the copies on the way to DuckDB
    codes = np.empty(ends[-1], np.int32)
    _copy_members(lattice, sets.astype(np.int64), ends, codes)
    return ends, codes


def rules(sets: Lists, counts: Lists, totals: Lists, least: Floats, redundant: Integers) -> Lists:
    """For one row, the rules of at least that confidence: antecedent, consequent, n_ab, n_a and improvement."""
    lattice = lattice_of(sets, counts, totals)
    require_memory(2 * 8.0 * len(lattice.codes), "These rules")
    own, simpler = np.zeros((2, len(lattice.codes)), np.float64)
    _confidences(lattice, totals[1], own, simpler)
    cells = np.flatnonzero((own >= least[0]) & (lattice.without >= 0) & ((own > simpler) | redundant[0]))
    require_memory(3 * 48.0 * len(cells), "These rules")
    whole, antecedent = np.searchsorted(lattice.starts, cells, "right") - 1, lattice.without[cells]
    check()
    both, given = lattice.counts[whole], lattice.counts[antecedent]
    fields = [members(lattice, antecedent), lattice.codes[cells], both, given, own[cells] - simpler[cells]]
    return starts_of([len(cells)]), fields
