"""The sums from which SQL tests a set as it tests a pair: its splits over strata, and its count over customers."""

import numpy as np

from coincide_extension._base.arrays import Floats, Integers
from coincide_extension._base.checks import require_memory
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._sets.holders import Holders, Tallies, tallies_of
from coincide_extension._sets.lattice import Lattice


@kernel
def halves(lattice: Lattice, whole: int, split: int) -> tuple[int, int]:
    """The set of the items whose bits `split` has, and that of the others."""
    starts, without = lattice.starts, lattice.without
    one = other = whole
    for place in range(starts[whole + 1] - starts[whole] - 1, -1, -1):
        if split >> place & 1:
            other = without[starts[other] + place]
        else:
            one = without[starts[one] + place]
    return one, other


@long_kernel
def _mark_subsets(stop: Stop, lattice: Lattice, marks: Integers) -> None:
    for whole in lattice.by_size[::-1]:
        if stopped(stop):
            return
        for subset in lattice.without[lattice.starts[whole] : lattice.starts[whole + 1]]:
            if subset >= 0 and marks[whole]:
                marks[subset] = 1


@kernel
def _moments(tallies: Tallies, one: int, other: int, totals: Integers) -> tuple[float, float]:
    """The hypergeometric mean and variance of two sets' joint count, summed over the strata."""
    starts, labels, counts = tallies
    mean, variance, j = 0.0, 0.0, starts[other]
    for i in range(starts[one], starts[one + 1]):
        while j < starts[other + 1] - 1 and labels[j] < labels[i]:
            j += 1
        if labels[j] == labels[i]:
            n_a, n_b, n = float(counts[i]), float(counts[j]), float(totals[labels[i]])
            mean += n_a * n_b / n
            variance += n_a * n_b * (n - n_a) * (n - n_b) / (n * n * max(n - 1.0, 1.0))
    return mean, variance


@long_kernel
def _fill_tables(
    stop: Stop, lattice: Lattice, sets: Integers, rows: Integers, tallies: Tallies, totals: Integers, means: Floats,
    ends: Integers, out: Floats,
) -> None:  # fmt: skip
    starts, _, counts, _, without = lattice
    used = 0
    for row, whole in enumerate(sets):
        size = starts[whole + 1] - starts[whole]
        for split in range(1, 1 << (size - 1)):
            if stopped(stop):
                return
            one, other = halves(lattice, whole, split)
            out[0, used], out[1, used] = counts[one], counts[other]
            out[2, used], out[3, used] = _moments(tallies, rows[one], rows[other], totals)
            used += 1
        for place in range(size if len(means) else 0):
            cell = starts[whole] + place
            out[0, used], out[1, used] = counts[halves(lattice, whole, 1 << place)[0]], counts[without[cell]]
            out[2, used], out[3, used] = means[cell], np.nan
            used += 1
        ends[row + 1] = used


def split_tables(lattice: Lattice, sets: Integers, strata: Holders, means: Floats) -> tuple[Integers, Floats]:
    """Where each set's tables start, and their n_a, n_b, mean and variance: one for each way to split it in two.

    Any `means` lie beside the lattice's codes. Each adds a table of that item and the others, without a variance.
    """
    marks = np.zeros(len(lattice.counts), np.int64)
    marks[sets] = 1
    _mark_subsets(lattice, marks)
    tallies, rows = tallies_of(lattice, np.flatnonzero(marks), strata), np.cumsum(marks, dtype=np.int64) - 1
    sizes = np.diff(lattice.starts)[sets]
    room = float((2.0 ** (sizes - 1) + sizes).sum())
    require_memory(3 * 32.0 * room, "The test of these sets")  # with the copies on the way to DuckDB
    ends, out = np.zeros(len(sets) + 1, np.int64), np.empty((4, int(room)), np.float64)
    _fill_tables(lattice, sets, rows, tallies, np.bincount(strata.labels), means, ends, out)
    return ends, out[:, : ends[-1]]


def customer_sums(lattice: Lattice, sets: Integers, customers: Holders, groups: Integers) -> Floats:
    """For each set, its number of customers and the three sums of _coin_spread. `groups` has that of each basket."""
    starts, labels, counts = tallies_of(lattice, sets, customers)
    mass = np.bincount(customers.labels, customers.sizes * (customers.sizes - 1.0))
    group = np.zeros(len(mass), np.int64)
    group[customers.labels] = groups
    total = np.maximum(np.bincount(group, mass), 1)
    own = group[labels[starts[:-1]]]
    squares, products = (np.add.reduceat(counts * by, starts[:-1]) for by in (counts * 1.0, mass[labels]))
    shares = np.bincount(group, mass**2) / total**2
    return np.array([np.diff(starts), squares, products / total[own], shares[own]], np.float64)
