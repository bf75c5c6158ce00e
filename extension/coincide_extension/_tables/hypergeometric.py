"""Fisher's noncentral hypergeometric law, seen from one 2x2 table.

A table is its cells (a, b, c, d): both items, only the first, only the second, neither. With the margins fixed, the
outcome k steps above it is (a + k, b - k, c - k, d + k), and w(k) is that outcome's probability over the table's
own. The mirror image (b, a, d, c) with the inverse odds ratio turns steps down into steps up, so only one
direction is ever written.
"""

from math import exp, floor, lgamma, log, log1p, pi, sqrt

import numpy as np

from coincide_extension._base.jit import kernel

_NEGLIGIBLE = 1e-17
_OVERWHELMING = 1e200  # a sum this large says only that the table is implausible, so it stops there
_SMOOTH_VARIANCE = 200.0**2
_SMOOTH_SLOPE = 0.05
_NODES, _WEIGHTS = (np.ascontiguousarray(part) for part in np.polynomial.legendre.leggauss(8))


@kernel
def is_table(a: float, b: float, c: float, d: float) -> bool:
    """Whether the loops here may be run. An engine can call a UDF ahead of the SQL check that guards it."""
    whole = a % 1.0 + b % 1.0 + c % 1.0 + d % 1.0 == 0.0
    return whole and a >= 0.0 and b >= 0.0 and c >= 0.0 and d >= 0.0 and a + b + c + d <= 1e12


@kernel
def determinant(a: float, b: float, c: float, d: float) -> float:
    """ad - bc without cancellation: whole numbers below 2^40 are split into halves whose products are exact."""
    half = 2.0**20
    a1, b1, c1, d1 = np.floor(a / half), np.floor(b / half), np.floor(c / half), np.floor(d / half)
    a0, b0, c0, d0 = a - a1 * half, b - b1 * half, c - c1 * half, d - d1 * half
    return float(((a1 * d1 - b1 * c1) * half + (a1 * d0 + a0 * d1 - b1 * c0 - b0 * c1)) * half + (a0 * d0 - b0 * c0))


@kernel
def deviance(x: float, mean: float, excess: float) -> float:
    """x ln(x / mean) - excess, where excess = x - mean is given because the caller knows it more exactly."""
    if x == 0.0:
        return mean
    v = excess / (x + mean)
    if abs(v) > 0.1:
        return x * log(x / mean) - excess
    u = v * v  # ln(x / mean) = 2 artanh v
    series = 1 / 3 + u * (1 / 5 + u * (1 / 7 + u * (1 / 9 + u * (1 / 11 + u * (1 / 13 + u * (1 / 15 + u / 17))))))
    return v * (excess + 2.0 * x * u * series)


@kernel
def stirling_rest(x: float) -> float:
    """ln x! - (x ln x - x)."""
    if x <= 1.0:
        return x
    if x < 16.0:
        return lgamma(x + 1.0) - x * log(x) + x
    u = 1.0 / (x * x)
    return 0.5 * log(2.0 * pi * x) + (1 / 12 - u * (1 / 360 - u * (1 / 1260 - u * (1 / 1680 - u / 1188)))) / x


@kernel
def log_pmf(a: float, b: float, c: float, d: float) -> float:
    """ln of the table's probability under independence. The large parts of the factorials cancel on paper."""
    n = a + b + c + d
    excess = determinant(a, b, c, d) / n
    margins = stirling_rest(a + b) + stirling_rest(c + d) + stirling_rest(a + c) + stirling_rest(b + d)
    cells = stirling_rest(a) + stirling_rest(b) + stirling_rest(c) + stirling_rest(d)
    distance = (
        deviance(a, (a + b) * (a + c) / n, excess)
        + deviance(b, (a + b) * (b + d) / n, -excess)
        + deviance(c, (c + d) * (a + c) / n, -excess)
        + deviance(d, (c + d) * (b + d) / n, excess)
    )
    return margins - stirling_rest(n) - cells - distance


@kernel
def _bend(y: float, k: float) -> float:
    """ln Gamma(y + k + 1/2) - ln Gamma(y + 1/2) - k ln y, for large y."""
    return deviance(y + k, y, k) + k / (24.0 * y * (y + k))


@kernel
def _smooth_weight(a: float, b: float, c: float, d: float, slope: float, k: float) -> float:
    """w(k) at any real k, for large cells. `slope` is that of ln w at 0."""
    return exp(k * slope - _bend(a + 0.5, k) - _bend(b + 0.5, -k) - _bend(c + 0.5, -k) - _bend(d + 0.5, k))


@kernel
def _integrated_moments(
    a: float, b: float, c: float, d: float, odds: float, first: float, slope: float, variance: float
) -> tuple[float, float, float]:
    """`moments` by the Euler-Maclaurin formula, with Gauss-Legendre panels for the integral."""
    edge = first - 0.5
    w = _smooth_weight(a, b, c, d, slope, edge)
    s = log(odds * (b + 0.5 - edge) * (c + 0.5 - edge) / ((a + 0.5 + edge) * (d + 0.5 + edge)))
    mass = w * s * (1 / 24 - 7 / 5760 * (s * s - 3.0 / variance))
    moment = edge * mass + w / 24.0
    square = 0.0
    width = 1.0 / (1.0 / sqrt(variance) + abs(s) / 3.0)
    while True:
        for node in range(8):
            k = edge + 0.5 * width * (1.0 + _NODES[node])
            w = 0.5 * width * _WEIGHTS[node] * _smooth_weight(a, b, c, d, slope, k)
            mass += w
            moment += k * w
            square += k * k * w
        edge += width
        if not _NEGLIGIBLE * mass < w < _OVERWHELMING:
            return mass, moment, square


@kernel
def moments(a: float, b: float, c: float, d: float, odds: float, first: float) -> tuple[float, float, float]:
    """The sums of w(k), k w(k) and k^2 w(k) over k >= first >= 1."""
    if a > _SMOOTH_VARIANCE and d > _SMOOTH_VARIANCE:
        variance = 1.0 / (1.0 / a + 1.0 / b + 1.0 / c + 1.0 / d)
        slope = log(odds * (b + 0.5) * (c + 0.5) / ((a + 0.5) * (d + 0.5)))
        if variance > _SMOOTH_VARIANCE and abs(slope) < _SMOOTH_SLOPE:
            return _integrated_moments(a, b, c, d, odds, first, slope, variance)
    mass = moment = square = k = 0.0
    w, reach = 1.0, b if b < c else c
    while k < reach and k + 1.0 < first and 0.0 < w < _OVERWHELMING:
        w *= odds * (b - k) * (c - k) / ((a + k + 1.0) * (d + k + 1.0))
        k += 1.0
    a, d = a + k, d + k
    while k < reach and _NEGLIGIBLE * mass < w < _OVERWHELMING:
        a, d = a + 1.0, d + 1.0
        w *= odds * (b - k) * (c - k) / (a * d)
        k += 1.0
        mass += w
        moment += k * w
        square += k * (k * w)
    return mass, moment, square


@kernel
def narrow(holds: bool, low: float, high: float, probe: float, stride: float) -> tuple[float, float, float, float]:
    """One step of the search for the least whole number in (low, high] at which a monotone condition holds.

    Strides double away from the first probe and then give way to bisection, so a good guess costs two probes.
    """
    if holds:
        high, probe = probe, probe - stride
    else:
        low, probe = probe, probe + stride
    if not low < probe < high:
        probe = float(floor(0.5 * (low + high)))
    return low, high, probe, 2.0 * stride


@kernel
def sample_log_odds(a: float, b: float, c: float, d: float) -> float:
    return log((a + 0.5) * (d + 0.5) / ((b + 0.5) * (c + 0.5)))


@kernel
def _log_factorial_ratio(x: float, m: float) -> float:
    """ln(x! / m!) - (x - m) ln(m + 1/2)."""
    y = m + 0.5
    return deviance(x, y, x - y) - deviance(m, y, -0.5) + stirling_rest(x) - stirling_rest(m)


@kernel
def noncentral_log_pmf(a: float, b: float, c: float, d: float, alpha: float) -> float:
    """ln P(X = a), by way of the mode: the weights are summed there, wherever the table lies."""
    odds = exp(alpha)
    low, mode, k, stride = -(a if a < d else d) - 1.0, b if b < c else c, 0.0, 1.0
    while mode - low > 1.0:
        falls = k == mode or odds * (b - k) * (c - k) <= (a + k + 1.0) * (d + k + 1.0)
        low, mode, k, stride = narrow(falls, low, mode, k, stride)
    p, q, r, s = a + mode, b - mode, c - mode, d + mode
    log_peak = -log1p(moments(p, q, r, s, odds, 1.0)[0] + moments(q, p, s, r, 1.0 / odds, 1.0)[0])
    if mode == 0.0:
        return log_peak + 0.0  # never -0.0
    bend = _log_factorial_ratio(a, p) + _log_factorial_ratio(b, q)
    bend += _log_factorial_ratio(c, r) + _log_factorial_ratio(d, s)
    return log_peak - mode * (alpha - sample_log_odds(p, q, r, s)) - bend
