"""The hypergeometric law by brute force, as a check on the kernels."""

from fractions import Fraction
from math import comb

import mpmath
import numpy as np
from hypothesis import strategies as st


def tables(largest_cell=40):
    """Counts (n_ab, n_a, n_b, n) with no margin of 0 or n."""
    cells = st.tuples(*[st.integers(0, largest_cell)] * 4).filter(lambda t: t[0] * t[3] + t[1] * t[2])
    return cells.map(lambda t: (t[0], t[0] + t[1], t[0] + t[2], sum(t)))


def law(n_a, n_b, n, alpha=None):
    """Each outcome's probability: a fraction under independence, else a high-precision number."""
    odds = Fraction(1) if alpha is None else mpmath.exp(alpha)
    outcomes = range(max(0, n_a + n_b - n), min(n_a, n_b) + 1)
    weights = {x: comb(n_a, x) * comb(n - n_a, n_b - x) * odds**x for x in outcomes}
    total = sum(weights.values())
    return {x: weight / total for x, weight in weights.items()}


def above(chances, x, own=1):
    return sum(p for y, p in chances.items() if y > x) + own * chances[x]


def below(chances, x, own=1):
    return sum(p for y, p in chances.items() if y < x) + own * chances[x]


def acceptability(chances, x):
    """Blaker's p-value: the chance of an outcome whose smaller tail is no larger than that of x."""
    p = np.array(list(chances.values()), dtype=object)
    smaller = np.minimum(np.cumsum(p), np.cumsum(p[::-1])[::-1])
    return p[smaller <= smaller[x - min(chances)]].sum()


def window(n_ab, n_a, n_b, n, alpha, reach):
    """Steps from n_ab, and their probabilities when all the mass lies within `reach` of it. For large tables."""
    k = np.arange(-reach, reach, dtype=np.longdouble)
    ratios = (n_a - n_ab - k) * (n_b - n_ab - k) / ((n_ab + k + 1) * (n - n_a - n_b + n_ab + k + 1))
    logs = np.cumsum(np.log(ratios) + alpha)
    weights = np.exp(logs - logs.max())
    return k + 1, weights / weights.sum()
