"""Exact tests that the log odds ratio is alpha, which is 0 for independence.

Every p-value is a natural logarithm until the last step. `log_own` is that of the table's own probability.
"""

from math import exp, floor, log, log1p, nan

import numpy as np

from coincide_extension._base.arrays import Codes, Floats
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._base.options import ALTERNATIVES, EXACT_TESTS
from coincide_extension._tables.hypergeometric import is_table, log_pmf, moments, narrow, noncentral_log_pmf

_BLAKER, _MIDP = EXACT_TESTS.index("blaker"), EXACT_TESTS.index("midp")
_GREATER, _LESS = ALTERNATIVES.index("greater"), ALTERNATIVES.index("less")
_LOG_HALF = log(0.5)


@kernel
def _log_upper_tail(a: float, b: float, c: float, d: float, odds: float, log_own: float, own: float) -> float:
    """ln(P(X > a) + own P(X = a)). A tail above one half comes from its complement, which keeps its digits."""
    if a * d >= odds * b * c:
        tail = log_own + log(own + moments(a, b, c, d, odds, 1.0)[0])
        if tail < _LOG_HALF:
            return tail
    rest = exp(log_own) * (1.0 - own + moments(b, a, d, c, 1.0 / odds, 1.0)[0])
    return log1p(-rest) if rest < 0.9 else log_own + log(own + moments(a, b, c, d, odds, 1.0)[0])


@kernel
def _log_two_tails(a: float, b: float, c: float, d: float, alpha: float, log_own: float, by_tail: bool) -> float:
    """ln of the table's own tail plus the outcomes on the other side that are at least as extreme.

    An outcome's extremeness is its tail probability (Blaker) or else its own probability (Fisher).
    """
    odds, tilt = exp(alpha), 0.0 if alpha == 0.0 else log_own - log_pmf(a, b, c, d)
    tail = _log_upper_tail(a, b, c, d, odds, log_own, 1.0)
    other = _log_upper_tail(b, a, d, c, 1.0 / odds, log_own, 1.0)
    if other < tail if by_tail else odds * b * c > (a + 1.0) * (d + 1.0):
        a, b, c, d, tail, alpha, odds = b, a, d, c, other, -alpha, 1.0 / odds
    bound = tail if by_tail else log_own
    # Ties: above the rounding error, which grows with the logarithm's size, and above that of a fitted alpha.
    bound += (1e-13 if alpha == 0.0 else 1e-10) * (10.0 - bound)

    reach = a if a < d else d
    mirrored = float(floor(2.0 * (a * d - odds * b * c) / (a + d + odds * (b + c))))
    low, high, k, stride = 0.0, reach + 1.0, 1.0 if mirrored < 1.0 else reach if mirrored > reach else mirrored, 1.0
    while high - low > 1.0:
        size = log_pmf(a - k, b + k, c + k, d - k) + tilt - alpha * k
        if by_tail:
            size = _log_upper_tail(b + k, a - k, d - k, c + k, 1.0 / odds, size, 1.0)
        low, high, k, stride = narrow(size <= bound, low, high, k, stride)
    if high == 1.0:
        return 0.0
    if high > reach:
        return tail
    a, b, c, d = b + high, a - high, d - high, c + high
    other = _log_upper_tail(a, b, c, d, 1.0 / odds, log_pmf(a, b, c, d) + tilt - alpha * high, 1.0)
    return tail + log1p(exp(other - tail)) if other < tail else other + log1p(exp(tail - other))


@kernel
def log_p(a: float, b: float, c: float, d: float, alpha: float, test: int, side: int) -> float:
    if a * d == 0.0 and b * c == 0.0:  # a margin of 0 or n leaves one outcome
        return 0.0
    odds, log_own = exp(alpha), log_pmf(a, b, c, d) if alpha == 0.0 else noncentral_log_pmf(a, b, c, d, alpha)
    if test == _MIDP:
        tail = _log_upper_tail(a, b, c, d, odds, log_own, 0.5)
        return (tail if tail < _LOG_HALF else _log_upper_tail(b, a, d, c, 1.0 / odds, log_own, 0.5)) - _LOG_HALF
    if side == _GREATER:
        return _log_upper_tail(a, b, c, d, odds, log_own, 1.0)
    if side == _LESS:
        return _log_upper_tail(b, a, d, c, 1.0 / odds, log_own, 1.0)
    return _log_two_tails(a, b, c, d, alpha, log_own, test == _BLAKER)


@long_kernel
def _fill_log_p(
    stop: Stop, n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, alpha: Floats, test: Codes, side: Codes, out: Floats
) -> None:
    for i in range(len(out)):
        if stopped(stop):
            return
        a, b, c, d = n_ab[i], n_a[i] - n_ab[i], n_b[i] - n_ab[i], n[i] - n_a[i] - n_b[i] + n_ab[i]
        out[i] = log_p(a, b, c, d, alpha[i], test[i], side[i]) if is_table(a, b, c, d) else nan


def log10_p(n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, alpha: Floats, test: Codes, side: Codes) -> Floats:
    """log10 of each table's p-value."""
    out = np.empty_like(n)
    _fill_log_p(n_ab, n_a, n_b, n, alpha, test, side, out)
    return np.where(out >= 0.0, 0.0, out / log(10.0))
