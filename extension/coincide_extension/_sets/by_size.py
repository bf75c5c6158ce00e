"""The test of a set under a size baseline: each of its items, among the baskets with the others."""

from math import lgamma, log, log1p
from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, starts_of
from coincide_extension._base.checks import require
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.stopping import check
from coincide_extension._baskets.packed import Packed, transposed
from coincide_extension._chance.size_model import chances, fit_group, ratios, reach
from coincide_extension._sets.holders import Holders, holding
from coincide_extension._sets.lattice import Lattice


class Verdicts(NamedTuple):
    """For each set."""

    level: Floats  # as a logarithm, like log_p
    lift: Floats
    log_p: Floats


class _Model(NamedTuple):
    """The basket-size model, by item of a stratum. A basket of over `before` items holds all of earlier blocks."""

    weight: Floats
    before: Integers
    after: Integers
    first_ratio: Integers  # of the item's block, which this also names
    end_ratio: Integers
    ratios: Floats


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


@kernel
def _place(keys: Integers, stratum: int, item: int) -> int:
    """Where the model has an item of a stratum, or -1."""
    key, low, high = (np.int64(stratum) << 32) + item, 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low if keys[low] == key else -1


@kernel
def _mean_in_strata(model: _Model, keys: Integers, strata: Holders, baskets: Codes, given: Codes, item: int) -> float:
    """The sum of _mean_given over the strata of the `baskets`, which hold the `given` items."""
    places, mean, first, largest = np.empty(len(given), np.int32), 0.0, 0, 0
    for last in range(len(baskets)):
        stratum, largest = strata.labels[baskets[last]], max(largest, strata.sizes[baskets[last]])
        if last + 1 < len(baskets) and strata.labels[baskets[last + 1]] == stratum:
            continue
        own = _place(keys, stratum, item)
        if own >= 0:
            histogram = np.zeros(largest + 1, np.int64)
            for basket in baskets[first : last + 1]:
                histogram[strata.sizes[basket]] += 1
            for i in range(len(given)):
                places[i] = _place(keys, stratum, given[i])
            mean += _mean_given(model, places, own, histogram)
        first, largest = last + 1, 0
    return mean


@long_kernel
def _test_items(
    stop: Stop, lattice: Lattice, sets: Integers, model: _Model, keys: Integers, strata: Holders, means: Floats,
    out: Verdicts,
) -> None:  # fmt: skip
    starts, codes, counts, _, without = lattice
    room = np.empty(len(strata.labels), np.int32)
    for whole in sets:
        for cell in range(starts[whole], starts[whole + 1]):
            if stopped(stop):
                return
            given, both = codes[starts[without[cell]] : starts[without[cell] + 1]], float(counts[whole])
            means[cell] = mean = _mean_in_strata(model, keys, strata, holding(strata, given, room), given, codes[cell])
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


def _by_stratum(strata: Holders) -> tuple[Packed, Integers]:
    """The baskets with each stratum as a group that has items of its own, and the rising keys of those."""
    starts, items = transposed(strata.starts, strata.baskets, len(strata.labels))
    labels = np.repeat(strata.labels, strata.sizes).astype(np.int64)
    keys, places = np.unique((labels << 32) + items, return_inverse=True)
    baskets = np.bincount(strata.labels)
    firsts = (starts_of(sizes).astype(np.int32) for sizes in (baskets, np.bincount(keys >> 32, minlength=len(baskets))))
    return Packed(next(firsts), next(firsts), starts, places.astype(np.int32)), keys


def judge_by_size(lattice: Lattice, sets: Integers, strata: Holders, out: Verdicts) -> Floats:
    """Adds these tests to the verdicts. Gives, beside each code of a set that passes, the mean of its test."""
    packed, keys = _by_stratum(strata)
    require(len(keys), "baskets that hold the sets")
    means = np.zeros(len(lattice.codes), np.float64)
    _test_items(lattice, sets, _model(packed), keys, strata, means, out)
    return means
