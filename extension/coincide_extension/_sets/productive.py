"""Productive sets: those whose count no split in two explains (Webb's layered levels)."""

from math import inf, lgamma, log
from typing import Any

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, Lists, starts_of
from coincide_extension._base.checks import require_same_length
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.options import ALTERNATIVES, EXACT_TESTS
from coincide_extension._baskets.packed import unpack
from coincide_extension._sets.by_size import Verdicts, judge_by_size
from coincide_extension._sets.holders import holders_of
from coincide_extension._sets.lattice import Lattice, lattice_of, members
from coincide_extension._sets.splits import customer_sums, halves, split_tables
from coincide_extension._tables.exact_tests import log_p

_FISHER, _GREATER = EXACT_TESTS.index("fisher"), ALTERNATIVES.index("greater")
_SPLITS_A_SET = 30  # of those that max_sets allows. A set of k items and its subsets have 3^k / 2
_LEAST_SETS = 10**7  # a lower max_sets takes no splits away


@kernel
def _log_level(size: int, items: int) -> float:
    level = 0.0
    for k in range(2, size + 1):
        level = min(level, log(0.05) - (k - 1) * log(2.0) - lgamma(items + 1) + lgamma(k + 1) + lgamma(items - k + 1))
    return level


@kernel
def _test_split(whole: int, both: float, n_a: float, n_b: float, n: float, out: Verdicts) -> bool:
    """Whether the set is still productive."""
    p = log_p(both, n_a - both, n_b - both, n - n_a - n_b + both, 0.0, _FISHER, _GREATER)
    out.lift[whole], out.log_p[whole] = min(out.lift[whole], both * n / (n_a * n_b)), max(out.log_p[whole], p)
    return bool(p <= out.level[whole])


@long_kernel
def _test_single_items(
    stop: Stop, lattice: Lattice, totals: Integers, items: Integers, singles: Integers, most: float, out: Verdicts
) -> bool:
    """Split off each item alone, where most sets fail. Gives up once those that pass have over `most` other splits."""
    starts, codes, counts, by_size, without = lattice
    splits = 0.0
    for whole in by_size[::-1]:
        size, first = starts[whole + 1] - starts[whole], codes[starts[whole]]
        if size == 1 or splits > most or stopped(stop):
            break
        out.level[whole], both, n = _log_level(size, items[first]), float(counts[whole]), float(totals[first])
        for cell in range(starts[whole + 1] - 1, starts[whole] - 1, -1):
            if not _test_split(whole, both, float(singles[codes[cell]]), float(counts[without[cell]]), n, out):
                break
        else:
            splits += 2.0 ** (size - 1)
    return splits <= most


@long_kernel
def _test_other_splits(stop: Stop, lattice: Lattice, sets: Integers, totals: Integers, out: Verdicts) -> None:
    starts, codes, counts, _, _ = lattice
    for whole in sets:
        size, n, both = starts[whole + 1] - starts[whole], float(totals[codes[starts[whole]]]), float(counts[whole])
        tested = -1.0, -1.0
        for split in range(3, (1 << (size - 1)) - 1):
            if stopped(stop):
                return
            if split & (split - 1) == 0:
                continue
            one, other = halves(lattice, whole, split)
            n_a, n_b = float(counts[one]), float(counts[other])
            if (n_a, n_b) != tested and not _test_split(whole, both, n_a, n_b, n, out):
                break
            tested = n_a, n_b


def _fitting_size(sizes: Integers, most: float) -> int:
    """The size up to which all the sets together have at most so many splits."""
    splits = np.bincount(sizes) * 2.0 ** np.arange(-1, sizes.max(), dtype=np.int64)
    return int(np.count_nonzero(np.cumsum(splits, dtype=np.float64) <= most)) - 1


def _row(codes: Lists, counts: Any, verdicts: Any, sums: Any = None, tables: Any = None) -> Lists:
    """The result. The sums over customers and the tables of splits may be left out."""
    ends, columns = tables or (np.zeros(len(counts) + 1, np.int64), np.zeros((4, 0), np.float64))
    sums = np.zeros((4, len(counts)), np.float64) if sums is None else sums
    return starts_of([len(counts)]), [codes, counts, *verdicts, *sums, *((ends, column) for column in columns)]


def productive(
    sets: Lists, counts: Lists, totals: Lists, items: Lists, blobs: list[Codes], size_strata: Lists, strata: Lists,
    customers: Lists, min_size: Integers, max_sets: Integers,
) -> Lists:  # fmt: skip
    """For one row, the sets that pass so far, with their count, least lift, greatest log10 p and log10 level.

    `totals` and `items` give, for each item, the baskets and the items of its group. The next three lists label each
    basket, or are empty. `size_strata` adds the tests of a size baseline. `customers` and `strata` add the results of
    `customer_sums` and `split_tables`, with which SQL goes on. If there are too many splits, the one count is minus the
    size that would fit.
    """
    lattice = lattice_of(sets, counts, totals)
    most = (1 if len(strata[1]) else _SPLITS_A_SET) * float(max(max_sets[0], _LEAST_SETS))
    require_same_length(totals[1], items[1])
    sizes, singles = np.diff(lattice.starts), np.zeros(len(totals[1]), np.int64)
    singles[lattice.codes[lattice.starts[:-1][sizes == 1]]] = lattice.counts[sizes == 1]
    out = Verdicts(*(np.full(len(sizes), start, np.float64) for start in (0.0, inf, -inf)))
    if not _test_single_items(lattice, totals[1], items[1], singles, most, out):
        return _row((starts_of([0]), []), [-_fitting_size(sizes, most)], np.zeros((3, 1), np.float64))
    kept = np.flatnonzero((sizes >= max(2, min_size[0])) & (out.log_p <= out.level))
    _test_other_splits(lattice, kept, totals[1], out)
    kept = kept[out.log_p[kept] <= out.level[kept]]
    packed, means, sums, tables = unpack(blobs[0]), np.zeros(0, np.float64), None, None
    if len(size_strata[1]) and len(kept):
        means = judge_by_size(lattice, kept, holders_of(packed, size_strata[1], lattice, kept), out)
        kept = kept[out.log_p[kept] <= out.level[kept]]
    if len(customers[1]) and len(kept):
        groups = np.searchsorted(packed.first_baskets, np.argsort(customers[1], kind="stable"), "right")
        sums = customer_sums(lattice, kept, holders_of(packed, customers[1], lattice, kept), groups)
    if len(strata[1]) and len(kept):
        # The binomial tests have allowed for strata. Only customers make them worth taking again.
        again = means if len(customers[1]) else means[:0]
        tables = split_tables(lattice, kept, holders_of(packed, strata[1], lattice, kept), again)
    verdicts = out.lift[kept], out.log_p[kept] / log(10), out.level[kept] / log(10)
    return _row(members(lattice, kept), lattice.counts[kept], verdicts, sums, tables)
