"""All frequent sets with the links to their subsets, and the rules that follow from them."""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists
from coincide_extension._base.jit import kernel


class Lattice(NamedTuple):
    starts: Integers
    codes: Codes  # rising within a set
    counts: Integers
    by_size: Integers  # the sets, the smallest first
    without: Codes  # beside each code, the set that is left without it; -1 is the empty one


@kernel
def _slot(keys: Integers, parent: int, code: int) -> int:
    """Where the set of `parent` and one later item has its place in a hash table, which gets its key."""
    key = ((parent + 1) << 31) + code
    slot = (key * 0x1E3779B97F4A7C15 >> 31) & (len(keys) - 1)
    while keys[slot] != key and keys[slot] >= 0:
        slot = (slot + 1) & (len(keys) - 1)
    keys[slot] = key
    return slot


@kernel
def _link(lattice: Lattice, keys: Integers, sets: Codes) -> None:
    starts, codes, _, by_size, without = lattice
    for own in by_size:
        last, parent = starts[own + 1] - 1, -1
        for cell in range(starts[own], last):
            parent = sets[_slot(keys, parent, codes[cell])]
        sets[_slot(keys, parent, codes[last])], without[last] = own, parent
        for place in range(last - starts[own]):
            without[starts[own] + place] = sets[_slot(keys, without[starts[parent] + place] + 0, codes[last])]


def lattice_of(sets: Lists, counts: Lists) -> Lattice:
    """From one row, whose sets include every subset of each."""
    starts, codes = sets[1]
    lattice = Lattice(starts, codes, counts[1], np.argsort(np.diff(starts), kind="stable"), np.empty_like(codes))
    room = 2 << len(starts).bit_length()
    _link(lattice, np.full(room, -1), np.empty(room, np.int32))
    return lattice


@kernel
def _confidences(lattice: Lattice, totals: Integers, own: Floats, simpler: Floats) -> None:
    """Beside each code, the confidence of the rule that leads to it, and the best of any smaller antecedent."""
    starts, codes, counts, by_size, without = lattice
    for whole in by_size:
        for cell in range(starts[whole], starts[whole + 1]):
            own[cell] = counts[whole] / (counts[without[cell]] if without[cell] >= 0 else totals[codes[cell]])
            for dropped in range(starts[whole], starts[whole + 1]):
                if dropped != cell:
                    there = starts[without[dropped]] + cell - starts[whole] - (dropped < cell)
                    simpler[cell] = max(simpler[cell], own[there], simpler[there])


def members(lattice: Lattice, sets: Integers | Codes) -> Lists:
    sizes = lattice.starts[sets + 1] - lattice.starts[sets]
    ends = np.append(0, np.cumsum(sizes))
    return ends, lattice.codes[np.repeat(lattice.starts[sets] - ends[:-1], sizes) + np.arange(ends[-1])]


def rules(sets: Lists, counts: Lists, totals: Lists, least: Floats, redundant: Integers) -> Lists:
    """For one row, the rules of at least that confidence: antecedent, consequent, n_ab, n_a and improvement."""
    lattice = lattice_of(sets, counts)
    own, simpler = np.zeros((2, len(lattice.codes)))
    _confidences(lattice, totals[1], own, simpler)
    cells = np.flatnonzero((own >= least[0]) & (lattice.without >= 0) & ((own > simpler) | redundant[0]))
    whole, antecedent = np.searchsorted(lattice.starts, cells, "right") - 1, lattice.without[cells]
    both, given = lattice.counts[whole], lattice.counts[antecedent]
    fields = [members(lattice, antecedent), lattice.codes[cells], both, given, own[cells] - simpler[cells]]
    return np.array([0, len(cells)]), fields
