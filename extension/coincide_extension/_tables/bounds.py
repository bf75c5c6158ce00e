"""A quick lower bound on an exact p-value, by which most pairs need no test."""

from math import erfc, log, sqrt

from coincide_extension._base.jit import kernel


@kernel
def _tail(surprise: float, shrinks: bool) -> float:
    """The normal tail at the root of the deviance lies below the exact one. A test checks that; half is to spare."""
    return erfc(sqrt(max(surprise, 0.0))) / (16 if shrinks else 4)


@kernel
def surprise_needed(p: float, shrinks: bool) -> float:
    """Half a deviance, below which the bound is above p."""
    low, high = 0.0, 800.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if _tail(middle, shrinks) > p else (low, middle)
    return low


@kernel
def _term(count: float, mean: float) -> float:
    return count * log(count / mean) if count > 0 else 0.0


@kernel
def least_p(n_ab: float, n_a: float, n_b: float, n: float, mean: float, shrinks: bool, needed: float) -> float:
    """Below the one-sided p-value on either side, under the offset law with this mean; or 1, short of what is `needed`.

    A table that `shrinks` by a design effect has a greater p-value, but for rounding. That can take half a count from
    the mean or one from the count, and do anything to a cell that fills much of its margin.
    """
    rest = n - n_a - n_b
    if not max(0.0, -rest) < mean < min(n_a, n_b):
        return 0.0 if abs(n_ab - mean) > 1e-6 else 1.0
    if shrinks:
        if 3 * mean > min(n_a, n_b) or 3 * max(n_a, n_b) > n:
            return 0.0
        n_ab, mean = (n_ab, mean * (1 - 0.5 / n_ab)) if n_ab > mean else (max(n_ab - 1, 0.0), mean)
    # A cell above its mean adds at most half its share of chi-squared, and one below at most all of it.
    agreeing, differing = 1 / mean + 1 / (rest + mean), 1 / (n_a - mean) + 1 / (n_b - mean)
    if (n_ab - mean) ** 2 * (agreeing / 2 + differing if n_ab > mean else agreeing + differing / 2) < needed:
        return 1.0
    surprise = _term(n_ab, mean) + _term(n_a - n_ab, n_a - mean) + _term(n_b - n_ab, n_b - mean)
    return _tail(surprise + _term(rest + n_ab, rest + mean), shrinks)
