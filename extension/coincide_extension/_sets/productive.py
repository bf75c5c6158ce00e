"""Productive sets: those whose count no split in two explains (Webb's layered levels)."""

from math import inf, lgamma, log, log1p
from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists
from coincide_extension._base.jit import kernel
from coincide_extension._base.options import ALTERNATIVES, EXACT_TESTS
from coincide_extension._base.stopping import STOPS, check
from coincide_extension._baskets.packed import Packed, transposed, unpack
from coincide_extension._chance.size_model import chances, fit_group, ratios, reach
from coincide_extension._sets.lattice import Lattice, lattice_of, members
from coincide_extension._tables.exact_tests import log_p

_FISHER, _GREATER = EXACT_TESTS.index("fisher"), ALTERNATIVES.index("greater")
_BATCH = 2000  # sets between two looks for Ctrl-C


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
def _test_splits(lattice: Lattice, sets: Integers, totals: Integers, items: Integers, out: _Verdicts) -> None:
    starts, codes, counts, _, without = lattice
    for whole in sets:
        size, n, both = starts[whole + 1] - starts[whole], float(totals[codes[starts[whole]]]), float(counts[whole])
        out.level[whole] = _log_level(size, items[codes[starts[whole]]])
        for split in range(-size, 1 << (size - 1)):  # single items first, where most sets fail
            if split >= 0 and (split & (split - 1) == 0 or split == (1 << (size - 1)) - 1):
                continue
            mask, one, other = split if split > 0 else 1 << (-1 - split), whole, whole
            for place in range(size - 1, -1, -1):
                if mask >> place & 1:
                    other = without[starts[other] + place]
                else:
                    one = without[starts[one] + place]
            n_a, n_b = float(counts[one]), float(counts[other])
            p = log_p(both, n_a - both, n_b - both, n - n_a - n_b + both, 0.0, _FISHER, _GREATER)
            out.lift[whole], out.log_p[whole] = min(out.lift[whole], both * n / (n_a * n_b)), max(out.log_p[whole], p)
            if p > out.level[whole]:
                break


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
    p, q, top, mean = np.zeros(len(r)), np.zeros(len(r)), len(r), 0.0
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


@kernel
def _test_items(
    lattice: Lattice, sets: Integers, model: _Model, by_item: tuple[Codes, Codes], bits: Integers, rows: Integers,
    sizes: Codes, largest: int, out: _Verdicts,
) -> None:  # fmt: skip
    """`bits` has, in the item's place among the `rows`, a bit for each basket."""
    starts, codes, counts, _, without = lattice
    item_starts, baskets = by_item
    histogram = np.zeros(largest + 1, np.int64)
    for whole in sets:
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
    weight, bounds, every_ratio, used = np.ones(items), np.zeros((4, items), np.int64), [np.zeros(0)], 0
    for group, first in enumerate(packed.first_items[:-1]):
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
    noted, model, sizes = STOPS[0], _model(packed), np.diff(packed.starts)
    starts, baskets = by_item = transposed(packed.starts, packed.items, len(model.weight))
    needed = np.unique(members(lattice, sets[np.diff(lattice.starts)[sets] > 2])[1])
    rows, bits = np.zeros(len(model.weight), np.int64), np.zeros((len(needed), len(sizes) // 64 + 1), np.int64)
    for row, item in enumerate(needed):
        own = baskets[starts[item] : starts[item + 1]].astype(np.int64)
        np.add.at(bits[row], own >> 6, 1 << (own & 63))
        rows[item] = row
    for batch in np.array_split(sets, len(sets) // _BATCH + 1):
        check(noted)
        _test_items(lattice, batch, model, by_item, bits, rows, sizes, int(sizes.max()), out)


def productive(sets: Lists, counts: Lists, totals: Lists, items: Lists, blobs: list[Codes], by_size: Integers) -> Lists:
    """For one row, the productive sets with their count, least lift and greatest log10 p.

    `totals` and `items` give, for each item, the baskets and the items of its group.
    """
    noted, lattice = STOPS[0], lattice_of(sets, counts)
    out = _Verdicts(*(np.full(len(lattice.counts), start) for start in (0.0, inf, -inf)))
    kept = np.flatnonzero(np.diff(lattice.starts) > 1)
    for batch in np.array_split(kept, len(kept) // _BATCH + 1):
        check(noted)
        _test_splits(lattice, batch, totals[1], items[1], out)
    kept = kept[out.log_p[kept] <= out.level[kept]]
    if by_size[0] and len(kept):
        _test_by_size(lattice, kept, unpack(blobs[0]), out)
        kept = kept[out.log_p[kept] <= out.level[kept]]
    fields = [members(lattice, kept), lattice.counts[kept], out.lift[kept], out.log_p[kept] / log(10)]
    return np.array([0, len(kept)]), fields
