"""Exact tests of independence. Every p-value is a natural logarithm until the last step."""

from math import exp, floor, log, log1p, nan

import numpy as np

from coincide_extension._arrays import Codes, Floats
from coincide_extension._hypergeometric import determinant, is_table, log_pmf, moments, narrow
from coincide_extension._jit import kernel
from coincide_extension._udfs import ALTERNATIVES, EXACT_TESTS

_BLAKER, _MIDP = EXACT_TESTS.index("blaker"), EXACT_TESTS.index("midp")
_GREATER, _LESS = ALTERNATIVES.index("greater"), ALTERNATIVES.index("less")
_LOG_HALF = log(0.5)


@kernel
def _log_upper_tail(a: float, b: float, c: float, d: float, own: float) -> float:
    """ln(P(X > a) + own P(X = a)). A tail above one half comes from its complement, which keeps its digits."""
    log_own = log_pmf(a, b, c, d)
    if a * d >= b * c:
        tail = log_own + log(own + moments(a, b, c, d, 1.0, 1.0)[0])
        if tail < _LOG_HALF:
            return tail
    return log1p(-exp(log_own) * (1.0 - own + moments(b, a, d, c, 1.0, 1.0)[0]))


@kernel
def _log_two_tails(a: float, b: float, c: float, d: float, by_tail: bool) -> float:
    """ln of the table's own tail plus the outcomes on the other side that are at least as extreme.

    An outcome's extremeness is its tail probability (Blaker) or else its own probability (Fisher).
    """
    tail, other = _log_upper_tail(a, b, c, d, 1.0), _log_upper_tail(b, a, d, c, 1.0)
    if other < tail if by_tail else b * c > (a + 1.0) * (d + 1.0):
        a, b, c, d, tail = b, a, d, c, other
    bound = tail if by_tail else log_pmf(a, b, c, d)
    bound += 1e-13 * (10.0 - bound)  # ties: above the rounding error, which grows with the logarithm's size

    reach = a if a < d else d
    mirrored = float(floor(2.0 * determinant(a, b, c, d) / (a + b + c + d)))
    low, high, k, stride = 0.0, reach + 1.0, 1.0 if mirrored < 1.0 else reach if mirrored > reach else mirrored, 1.0
    while high - low > 1.0:
        size = _log_upper_tail(b + k, a - k, d - k, c + k, 1.0) if by_tail else log_pmf(a - k, b + k, c + k, d - k)
        low, high, k, stride = narrow(size <= bound, low, high, k, stride)
    if high == 1.0:
        return 0.0
    if high > reach:
        return tail
    other = _log_upper_tail(b + high, a - high, d - high, c + high, 1.0)
    return tail + log1p(exp(other - tail)) if other < tail else other + log1p(exp(tail - other))


@kernel
def _fill_log_p(n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, test: Codes, side: Codes, out: Floats) -> None:
    for i in range(len(out)):
        a, b, c, d = n_ab[i], n_a[i] - n_ab[i], n_b[i] - n_ab[i], n[i] - n_a[i] - n_b[i] + n_ab[i]
        if not is_table(a, b, c, d):
            out[i] = nan
        elif a * d == 0.0 and b * c == 0.0:  # a margin of 0 or n leaves one outcome
            out[i] = 0.0
        elif test[i] == _MIDP:
            tail = _log_upper_tail(a, b, c, d, 0.5)
            out[i] = (tail if tail < _LOG_HALF else _log_upper_tail(b, a, d, c, 0.5)) - _LOG_HALF
        elif side[i] == _GREATER:
            out[i] = _log_upper_tail(a, b, c, d, 1.0)
        elif side[i] == _LESS:
            out[i] = _log_upper_tail(b, a, d, c, 1.0)
        else:
            out[i] = _log_two_tails(a, b, c, d, test[i] == _BLAKER)


def log10_p(n_ab: Floats, n_a: Floats, n_b: Floats, n: Floats, test: Codes, alternative: Codes) -> Floats:
    """log10 of each table's p-value."""
    out = np.empty_like(n)
    _fill_log_p(n_ab, n_a, n_b, n, test, alternative, out)
    return np.where(out >= 0.0, 0.0, out / log(10.0))
