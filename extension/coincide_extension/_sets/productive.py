"""Productive sets: those whose count no split in two explains (Webb's layered levels)."""

from math import inf, lgamma, log, log1p, nan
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
from coincide_extension._base.options import ALTERNATIVES, EXACT_TESTS
from coincide_extension._base.stopping import check
from coincide_extension._baskets.packed import Packed, transposed, unpack
from coincide_extension._chance.size_model import chances, fit_group, ratios, reach
from coincide_extension._sets.lattice import Lattice, lattice_of, members
from coincide_extension._tables.exact_tests import log_p

_FISHER, _GREATER = EXACT_TESTS.index("fisher"), ALTERNATIVES.index("greater")
_SPLITS_A_SET = 30  # of those that max_sets allows. A set of k items and its subsets have 3^k / 2


class _Verdicts(NamedTuple):
    """For each set."""

    level: Floats  # as a logarithm, like log_p
    lift: Floats
    log_p: Floats


class _Model(NamedTuple):
    """The basket-size model, by item. A basket of over `before` items holds all those of earlier blocks."""

    weight: Floats
    before: Integers
    after: Integers
    first_ratio: Integers  # of the item's block, which this also names
    end_ratio: Integers
    ratios: Floats


@kernel
def _log_level(size: int, items: int) -> float:
    level = 0.0
    for k in range(2, size + 1):
        level = min(level, log(0.05) - (k - 1) * log(2.0) - lgamma(items + 1) + lgamma(k + 1) + lgamma(items - k + 1))
    return level


@kernel
def _test_split(whole: int, both: float, n_a: float, n_b: float, n: float, out: _Verdicts) -> bool:
    """Whether the set is still productive."""
    p = log_p(both, n_a - both, n_b - both, n - n_a - n_b + both, 0.0, _FISHER, _GREATER)
    out.lift[whole], out.log_p[whole] = min(out.lift[whole], both * n / (n_a * n_b)), max(out.log_p[whole], p)
    return bool(p <= out.level[whole])


@long_kernel
def _test_single_items(
    stop: Stop, lattice: Lattice, totals: Integers, items: Integers, singles: Integers, most: float, out: _Verdicts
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
def _test_other_splits(stop: Stop, lattice: Lattice, sets: Integers, totals: Integers, out: _Verdicts) -> None:
    starts, codes, counts, _, without = lattice
    for whole in sets:
        size, n, both = starts[whole + 1] - starts[whole], float(totals[codes[starts[whole]]]), float(counts[whole])
        tested = -1.0, -1.0
        for split in range(3, (1 << (size - 1)) - 1):
            if stopped(stop):
                return
            if split & (split - 1) == 0:
                continue
            one = other = whole
            for place in range(size - 1, -1, -1):
                if split >> place & 1:
                    other = without[starts[other] + place]
                else:
                    one = without[starts[one] + place]
            n_a, n_b = float(counts[one]), float(counts[other])
            if (n_a, n_b) != tested and not _test_split(whole, both, n_a, n_b, n, out):
                break
            tested = n_a, n_b


def _fitting_size(sizes: Integers, most: float) -> int:
    """The size up to which all the sets together have at most so many splits."""
    splits = np.bincount(sizes) * 2.0 ** np.arange(-1, sizes.max(), dtype=np.int64)
    return int(np.count_nonzero(np.cumsum(splits, dtype=np.float64) <= most)) - 1


@kernel
def _log_binomial_tail(count: float, trials: float, mean: float) -> float:
    """ln P(X >= count), for a count above the mean."""
    p, term, tail, k = mean / trials, 1.0, 1.0, count
    while k < trials and term > 1e-17 * tail:
        term *= (trials - k) / (k + 1.0) * p / (1.0 - p)
        tail, k = tail + term, k + 1.0
    ways = lgamma(trials + 1.0) - lgamma(count + 1.0) - lgamma(trials - count + 1.0)
    return ways + count * log(p) + (trials - count) * log1p(-p) + log(tail)


@kernel
def _mean_given(model: _Model, given: Codes, item: int, sizes: Integers) -> float:
    """How many of the baskets with the `given` items, of which sizes[s] have size s, should hold `item` too."""
    r = model.ratios[model.first_ratio[item] : model.end_ratio[item]].copy()
    p, q, top, mean = np.zeros(len(r), np.float64), np.zeros(len(r), np.float64), len(r), 0.0
    for other in given:
        if top and model.first_ratio[other] == model.first_ratio[item]:
            chances(model.weight[other], r[:top], p, q)
            top -= 1
            for s in range(top):  # an item's odds are w r_s among the other items
                r[s] = p[s] / (q[s] * model.weight[other])
    if top:
        chances(model.weight[item], r[:top], p, q)
    for size in range(model.before[item] + 1, len(sizes)):
        if sizes[size]:
            mean += sizes[size] * (1.0 if size >= model.after[item] else p[size - model.before[item] - len(r) + top])
    return mean


@long_kernel
def _test_items(
    stop: Stop, lattice: Lattice, sets: Integers, model: _Model, by_item: tuple[Codes, Codes], bits: Integers,
    rows: Integers, sizes: Codes, largest: int, out: _Verdicts,
) -> None:  # fmt: skip
    """`bits` has, in the item's place among the `rows`, a bit for each basket."""
    starts, codes, counts, _, without = lattice
    item_starts, baskets = by_item
    histogram = np.zeros(largest + 1, np.int64)
    for whole in sets:
        if stopped(stop):
            return
        for cell in range(starts[whole], starts[whole + 1]):
            given = codes[starts[without[cell]] : starts[without[cell] + 1]]
            rarest = given[0]
            for other in given:
                if item_starts[other + 1] - item_starts[other] < item_starts[rarest + 1] - item_starts[rarest]:
                    rarest = other
            for size in range(largest + 1):
                histogram[size] = 0
            for basket in baskets[item_starts[rarest] : item_starts[rarest + 1]]:
                holds = 1
                for other in given:
                    if other != rarest:
                        holds &= bits[rows[other], basket >> 6] >> (basket & 63)
                histogram[sizes[basket]] += holds
            both, mean = float(counts[whole]), _mean_given(model, given, codes[cell], histogram)
            p = _log_binomial_tail(both, float(counts[without[cell]]), mean) if both > mean else 0.0
            out.lift[whole], out.log_p[whole] = min(out.lift[whole], both / mean), max(out.log_p[whole], p)
            if p > out.level[whole]:
                break


def _model(packed: Packed) -> _Model:
    items = packed.first_items[-1]
    weight, bounds = np.ones(items, np.float64), np.zeros((4, items), np.int64)
    every_ratio, used = [np.zeros(0, np.float64)], 0
    for group, first in enumerate(packed.first_items[:-1]):
        check()
        starts, codes = packed.group(group)
        if not len(codes):
            continue
        negated, classes, twins = np.unique(-np.bincount(codes), return_inverse=True, return_counts=True)
        sizes, baskets = np.unique(np.diff(starts).astype(np.int64), return_counts=True)
        blocks, _, weights, *_ = fit_group(-negated, twins, sizes, baskets).T
        weight[first : first + len(classes)] = weights[classes]
        for block in np.unique(blocks):
            before, after = twins[blocks < block].sum(), twins[blocks <= block].sum()
            largest = sizes[sizes < after].max(initial=before) - before
            top = reach(int(largest), int(after - before))
            every_ratio.append(ratios(weights[blocks == block], twins[blocks == block], top))
            bounds[:, first + np.flatnonzero(blocks[classes] == block)] = np.c_[[before, after, used, used + top + 1]]
            used += top + 1
    return _Model(weight, bounds[0], bounds[1], bounds[2], bounds[3], np.concatenate(every_ratio))


def _test_by_size(lattice: Lattice, sets: Integers, packed: Packed, out: _Verdicts) -> None:
    ends = lattice.codes[lattice.starts[sets]], lattice.codes[lattice.starts[sets + 1] - 1]
    require_within(ends[1], 0, packed.first_items[-1] - 1, "codes")
    require(np.array_equal(*np.searchsorted(packed.first_items, ends, "right")), "sets within a group")
    model, sizes = _model(packed), np.diff(packed.starts)
    starts, baskets = by_item = transposed(packed.starts, packed.items, len(model.weight))
    needed = np.flatnonzero(np.bincount(members(lattice, sets[np.diff(lattice.starts)[sets] > 2])[1]))
    require_memory(len(needed) * len(sizes) / 8, "The test of these sets")
    rows, bits = np.zeros(len(model.weight), np.int64), np.zeros((len(needed), len(sizes) // 64 + 1), np.int64)
    for row, item in enumerate(needed):
        check()
        own = baskets[starts[item] : starts[item + 1]].astype(np.int64)
        np.add.at(bits[row], own >> 6, 1 << (own & 63))
        rows[item] = row
    _test_items(lattice, sets, model, by_item, bits, rows, sizes, int(sizes.max()), out)


def productive(
    sets: Lists, counts: Lists, totals: Lists, items: Lists, blobs: list[Codes], by_size: Integers, max_sets: Integers
) -> Lists:
    """For one row, the productive sets with their count, least lift and greatest log10 p.

    `totals` and `items` give, for each item, the baskets and the items of its group. If there are too many splits,
    the one count is minus the size that would fit.
    """
    lattice, most = lattice_of(sets, counts, totals), _SPLITS_A_SET * float(max(max_sets[0], 10**7))
    require_same_length(totals[1], items[1])
    sizes, singles = np.diff(lattice.starts), np.zeros(len(totals[1]), np.int64)
    singles[lattice.codes[lattice.starts[:-1][sizes == 1]]] = lattice.counts[sizes == 1]
    out = _Verdicts(*(np.full(len(sizes), start, np.float64) for start in (0.0, inf, -inf)))
    if not _test_single_items(lattice, totals[1], items[1], singles, most, out):
        return starts_of([1]), [(starts_of([0]), []), [-_fitting_size(sizes, most)], [nan], [nan]]
    kept = np.flatnonzero((sizes > 1) & (out.log_p <= out.level))
    _test_other_splits(lattice, kept, totals[1], out)
    kept = kept[out.log_p[kept] <= out.level[kept]]
    if by_size[0] and len(kept):
        _test_by_size(lattice, kept, unpack(blobs[0]), out)
        kept = kept[out.log_p[kept] <= out.level[kept]]
    fields = [members(lattice, kept), lattice.counts[kept], out.lift[kept], out.log_p[kept] / log(10)]
    return starts_of([len(kept)]), fields
