"""The log odds ratio alpha of Fisher's noncentral hypergeometric law: its estimate, intervals and likelihood.

Only lower ends are solved. An upper end is minus the lower end of the mirrored table.
"""

from math import exp, floor, inf, log, nan, sqrt

import numpy as np

from coincide_extension._base.arrays import Codes, Floats
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.options import METHODS
from coincide_extension._tables.hypergeometric import is_table, moments, narrow, noncentral_log_pmf, sample_log_odds

_BLAKER, _CP, _MIDQ, _MEDIAN = (METHODS.index(name) for name in ("blaker", "cp", "midq", "median"))

# What `_balance` weighs against what, for the table's count a. Floats, as numba compiles anew for each int constant.
_MEAN = 0.0  # E(X - a)+ against E(a - X)+
_TAILS = 1.0  # P(X > a) + own P(X = a) against P(X <= a - gap) + (1 - own) P(X = a)
_OUTSIDE = 2.0  # P(X >= a) + P(X <= a - gap) against the outcomes between


@kernel
def _balance(
    a: float, b: float, c: float, d: float, alpha: float, kind: float, own: float, gap: float
) -> tuple[float, float, float]:
    """The log ratio that `kind` names, and its two derivatives in alpha. For `_MEAN` the second is not known."""
    odds = exp(alpha)
    up, up_moment, up_square = moments(a, b, c, d, odds, 1.0)
    down, down_moment, down_square = moments(b, a, d, c, 1.0 / odds, gap)
    if kind == _MEAN:
        return log(up_moment / down_moment), up_square / up_moment + down_square / down_moment, nan
    top, bottom = up + own, down + (1.0 - own)
    if kind == _OUTSIDE:
        under, under_moment, under_square = moments(b, a, d, c, 1.0 / odds, 1.0)
        top, up_moment, up_square = up + 1.0 + down, up_moment - down_moment, up_square + down_square
        bottom, down_moment, down_square = under - down, under_moment - down_moment, under_square - down_square
    rise, fall = up_moment / top, down_moment / bottom
    return log(top / bottom), rise + fall, (up_square / top - rise * rise) - (down_square / bottom - fall * fall)


@kernel
def _solve(
    a: float, b: float, c: float, d: float, kind: float, own: float, gap: float, goal: float, low: float, alpha: float
) -> float:
    """Halley's method, or Newton's, from `alpha` for the point above `low` where the balance rises through `goal`.

    `_OUTSIDE` is not monotone, so its search also stays at or below the starting point.
    """
    high = alpha if kind == _OUTSIDE else 200.0
    for _ in range(200):
        value, slope, bend = _balance(a, b, c, d, alpha, kind, own, gap)
        if value < goal:
            low = alpha
        else:
            high = alpha
        if high - low < 1e-14:
            break
        step = (goal - value) / slope
        is_smooth = abs(step * bend) < slope and slope < 100.0  # past that, the sums of squares are rough
        step /= 1.0 + 0.5 * step * bend / slope if is_smooth else 1.0
        # The error left is about the cube of this, or by Newton's method its square.
        if slope > 0.0 and abs(step) * (1.0 + slope + (abs(bend / slope) if is_smooth else 0.0)) < (
            5e-5 if is_smooth else 1e-7
        ):
            return alpha + step
        alpha = alpha + step if low < alpha + step < high else 0.5 * (low + high)
    return alpha


@kernel
def _tail_root(a: float, b: float, c: float, d: float, own: float, tail: float) -> float:
    """The alpha at which P(X > a) + own P(X = a) = tail."""
    goal = log(tail / (1.0 - tail))
    z = goal / sqrt(2.55 + 0.26 * abs(goal))  # roughly the normal quantile
    # The start is the log odds ratio of cells that are corrected for continuity, with the first term for skewness.
    p, q, r, s = a + 2 / 3 - own, b + own - 1 / 3, c + own - 1 / 3, d + 2 / 3 - own
    p, q, r, s = max(p, 0.2), max(q, 0.2), max(r, 0.2), max(s, 0.2)
    variance = 1.0 / p + 1.0 / q + 1.0 / r + 1.0 / s
    skew = (1.0 / (p * p) + 1.0 / (s * s) - 1.0 / (q * q) - 1.0 / (r * r)) / variance
    start = log(p * s / (q * r)) + z * sqrt(variance) - min(z * z, 9.0) * skew / 6.0
    return _solve(a, b, c, d, _TAILS, own, 1.0, goal, -200.0, start)


@kernel
def _blaker_low(a: float, b: float, c: float, d: float, level: float) -> float:
    """The least alpha that Blaker's test accepts, found by going inward from the Clopper-Pearson end."""
    start = _tail_root(a, b, c, d, 1.0, 0.5 * (1.0 - level))
    odds = exp(start)
    tail = 1.0 + moments(a, b, c, d, odds, 1.0)[0]
    under, under_moment, _ = moments(b, a, d, c, 1.0 / odds, 1.0)

    # The opposite tail, X <= a - gap, is the largest that does not outweigh the table's own.
    reach = a if a < d else d
    mirrored = float(floor(2.0 * under_moment / under))
    low, gap, k, stride = 0.0, reach + 1.0, mirrored if mirrored < reach else reach, 1.0
    while gap - low > 1.0:
        opposite = moments(b, a, d, c, 1.0 / odds, k)[0]
        if abs(opposite - tail) <= 1e-11 * tail:
            return start
        low, gap, k, stride = narrow(opposite < tail, low, gap, k, stride)
    if gap == 1.0:  # only by rounding, at a level next to 0
        return start

    takes_one_more = _solve(a, b, c, d, _TAILS, 1.0, gap - 1.0, 0.0, start, start)
    return _solve(a, b, c, d, _OUTSIDE, 1.0, gap, log((1.0 - level) / level), start, takes_one_more)


@kernel
def _low_end(a: float, b: float, c: float, d: float, method: int, level: float) -> float:
    if a * d == 0.0:
        return -inf
    tail = 0.5 * (1.0 - level)
    if method == _BLAKER:
        return _blaker_low(a, b, c, d, level)
    if method in (_CP, _MEDIAN):
        return _tail_root(a, b, c, d, 1.0, tail if method == _CP else 0.5)
    if method == _MIDQ and b * c > 0.0:
        return 0.5 * (_tail_root(a, b, c, d, 1.0, tail) + _tail_root(a, b, c, d, 0.0, tail))
    return _tail_root(a, b, c, d, 0.5, tail)


@kernel
def _shift_and_variance(a: float, b: float, c: float, d: float, alpha: float) -> tuple[float, float]:
    """The mean of the law less the table's own count, and its variance."""
    odds = exp(alpha)
    up, up_moment, up_square = moments(a, b, c, d, odds, 1.0)
    down, down_moment, down_square = moments(b, a, d, c, 1.0 / odds, 1.0)
    shift = (up_moment - down_moment) / (1.0 + up + down)
    return shift, (up_square + down_square) / (1.0 + up + down) - shift * shift


@kernel
def _offset(expected: float, n_a: float, n_b: float, n: float) -> float:
    """The alpha whose law has this mean. Newton's method works on the logit of the mean's place within its range."""
    lowest, highest = max(0.0, n_a + n_b - n), min(n_a, n_b)
    under, over = max(expected - lowest, 1e-14 * lowest, 1e-100), max(highest - expected, 1e-14 * highest)
    a = min(max(float(floor(expected + 0.5)), lowest), highest)
    b, c, d = n_a - a, n_b - a, n - n_a - n_b + a
    alpha = log(under * (under + abs(n - n_a - n_b)) / (over * (over + abs(n_a - n_b))))
    low, high = -300.0, 300.0
    for _ in range(200):
        shift, variance = _shift_and_variance(a, b, c, d, alpha)
        below, above = a - lowest + shift, highest - a - shift
        gap = log(under * above / (over * below))
        low, high = (alpha, high) if gap > 0.0 or (gap != gap and shift < 0.0) else (low, alpha)
        step = gap / (variance * (1.0 / below + 1.0 / above))
        if abs(step) < 1e-6:  # the error left is about the square of this
            return alpha + step
        alpha = alpha + step if low < alpha + step < high else 0.5 * (low + high)
    return alpha


@long_kernel
def _fill_offsets(stop: Stop, expected: Floats, n_a: Floats, n_b: Floats, n: Floats, out: Floats) -> None:
    for i in range(len(out)):
        if stopped(stop):
            return
        free = 0.0 < n_a[i] < n[i] and 0.0 < n_b[i] < n[i] and expected[i] == expected[i]
        out[i] = _offset(expected[i], n_a[i], n_b[i], n[i]) if free else nan


@long_kernel
def _fill_variances(
    stop: Stop, expected: Floats, n_a: Floats, n_b: Floats, n: Floats, alpha: Floats, out: Floats
) -> None:
    for i in range(len(out)):
        if stopped(stop):
            return
        out[i] = nan
        if alpha[i] == alpha[i]:
            a = min(max(float(floor(expected[i] + 0.5)), 0.0, n_a[i] + n_b[i] - n[i]), n_a[i], n_b[i])
            out[i] = _shift_and_variance(a, n_a[i] - a, n_b[i] - a, n[i] - n_a[i] - n_b[i] + a, alpha[i])[1]


@long_kernel
def _fill_estimates(stop: Stop, n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, out: Floats) -> None:
    for i in range(len(out)):
        if stopped(stop):
            return
        a, b, c, d = n_ab[i], n_a[i] - n_ab[i], n_b[i] - n_ab[i], n[i] - n_a[i] - n_b[i] + n_ab[i]
        if not is_table(a, b, c, d) or a * d + b * c == 0.0:
            out[i] = nan
        elif a * d == 0.0 or b * c == 0.0:
            out[i] = -inf if a * d == 0.0 else inf
        elif a * d == b * c:
            out[i] = 0.0
        else:
            out[i] = _solve(a, b, c, d, _MEAN, 0.0, 1.0, 0.0, -200.0, sample_log_odds(a, b, c, d))


@long_kernel
def _fill_intervals(
    stop: Stop,
    n_ab: Floats,
    n_a: Floats,
    n_b: Floats,
    n: Floats,
    method: Codes,
    level: Floats,
    low: Floats,
    high: Floats,
) -> None:
    for i in range(len(low)):
        if stopped(stop):
            return
        a, b, c, d = n_ab[i], n_a[i] - n_ab[i], n_b[i] - n_ab[i], n[i] - n_a[i] - n_b[i] + n_ab[i]
        if is_table(a, b, c, d) and a * d + b * c > 0.0 and 0.0 < level[i] < 1.0:
            low[i] = _low_end(a, b, c, d, method[i], level[i])
            high[i] = 0.0 - _low_end(b, a, d, c, method[i], level[i])
        else:
            low[i] = high[i] = nan


@long_kernel
def _fill_log_likelihoods(
    stop: Stop, n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, alpha: Floats, out: Floats
) -> None:
    for i in range(len(out)):
        if stopped(stop):
            return
        a, b, c, d = n_ab[i], n_a[i] - n_ab[i], n_b[i] - n_ab[i], n[i] - n_a[i] - n_b[i] + n_ab[i]
        out[i] = noncentral_log_pmf(a, b, c, d, alpha[i]) if is_table(a, b, c, d) and alpha[i] == alpha[i] else nan


def estimate(n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, offset: Floats, cap: Floats) -> Floats:
    """The maximum-likelihood alpha less the offset, clipped to the cap."""
    out = np.empty_like(n)
    _fill_estimates(n_ab, n_a, n_b, n, out)
    return np.clip(out - offset, -cap, cap)


def interval(
    n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, method: Codes, level: Floats, offset: Floats, cap: Floats
) -> tuple[Floats, Floats]:
    """The ends of an interval for alpha less the offset, clipped to the cap."""
    low, high = np.empty_like(n), np.empty_like(n)
    _fill_intervals(n_ab, n_a, n_b, n, method, level, low, high)
    return np.clip(low - offset, -cap, cap), np.clip(high - offset, -cap, cap)


def log_likelihood(n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, alpha: Floats) -> Floats:
    """ln of each table's probability at the given alpha."""
    out = np.empty_like(n)
    _fill_log_likelihoods(n_ab, n_a, n_b, n, alpha, out)
    return out


def offset(expected: Floats, n_a: Floats, n_b: Floats, n: Floats) -> Floats:
    """The alpha at which n_ab has the expected mean."""
    out = np.empty_like(n)
    _fill_offsets(expected, n_a, n_b, n, out)
    return out


def variance(expected: Floats, n_a: Floats, n_b: Floats, n: Floats) -> Floats:
    """The variance of n_ab under the law that has the expected mean."""
    out = np.empty_like(n)
    _fill_variances(expected, n_a, n_b, n, offset(expected, n_a, n_b, n), out)
    return out
