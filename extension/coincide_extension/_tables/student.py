"""What needs Student's t distribution. SciPy supplies it, so nothing here is compiled."""

from typing import Any

import numpy as np
from scipy.special import betaln, stdtr, stdtrit

from coincide_extension._base.arrays import Codes, Floats
from coincide_extension._base.options import ALTERNATIVES

_LESS, _TWO_SIDED = ALTERNATIVES.index("less"), ALTERNATIVES.index("two-sided")


def _log_far_tail(t: Floats, df: Floats) -> Any:
    """ln P(T > t) where that underflows, from the incomplete beta function's series in df / t^2.

    There t > 35, and each term is below (2k + 1) / t^2 of the one before.
    """
    half, ratio = df / 2, df / t / t
    term, series = np.ones_like(t), np.ones_like(t)
    for k in range(10):
        term = term * -ratio * (k + 0.5) / (half + k + 1)
        series = series + term
    return -half * np.log1p(1 / ratio) + np.log1p(ratio) / 2 - betaln(half, 0.5) + np.log(series / df)


@np.errstate(all="ignore")
def log10_p(t: Floats, df: Floats, alternative: Codes) -> Floats:
    """log10 of the p-value of a t statistic."""
    tail = stdtr(df, -np.abs(t))
    log_tail = np.log(tail)
    far = tail < 1e-290
    if far.any():
        log_tail[far] = _log_far_tail(np.abs(t[far]), df[far])
    one_sided = np.where(np.where(alternative == _LESS, t < 0, t > 0), log_tail, np.log1p(-tail))
    log_p = np.where(alternative == _TWO_SIDED, log_tail + np.log(2), one_sided)
    return np.where(log_p >= 0, 0.0, log_p / np.log(10))


def critical_value(tail: Floats, df: Floats) -> Floats:
    """The t that is exceeded with probability `tail`. Rows mostly share their arguments, so each is solved once."""
    distinct, rows = np.unique(tail + 1j * df, return_inverse=True)
    values: Floats = np.where(distinct.imag > 0, -stdtrit(distinct.imag, distinct.real), np.nan)
    return values[rows]


@np.errstate(all="ignore")
def count_interval(
    n_ab: Floats, expected: Floats, error: Floats, n: Floats, level: Floats
) -> tuple[Floats, Floats, Floats]:
    """The two-sided interval around n_ab, and the one-sided critical count on its side of `expected`."""
    margin = critical_value((1 - level) / 2, n - 1) * error
    reach = critical_value(1 - level, n - 1) * error
    critical = np.where(n_ab >= expected, expected + reach, expected - reach)
    return np.maximum(n_ab - margin, 0), np.minimum(n_ab + margin, n), np.maximum(critical, 0)


def grade(t: Floats, df: Floats) -> Any:
    """How many of 0.05, 0.01 and 0.001 the upper-tail p-value of t is below."""
    return (stdtr(df, -t)[:, None] < [0.05, 0.01, 0.001]).sum(axis=1)
