"""The change in alpha between two 2x2 tables (Zelen's test).

Given the sum of the two counts, one more basket with both items in the second table is one fewer in the first. Four
cells then rise and four fall. Swapping the two fours, with the inverse odds, turns steps down into steps up.
"""

from math import exp, inf, log, log1p, nan, sqrt

import numpy as np

from coincide_extension._base.arrays import Floats
from coincide_extension._base.jit import Stop, kernel, long_kernel, stopped
from coincide_extension._tables.hypergeometric import is_table

Four = tuple[float, float, float, float]


@kernel
def _side(stop: Stop, rising: Four, falling: Four, odds: float, own: float) -> tuple[float, float, float]:
    """With w(k) the chance of k steps up over that of the data: ln(own + sum of w), and the means of k and k^2."""
    mass, moment, square, w, k, scale = own, 0.0, 0.0, 1.0, 0.0, 0.0
    while k < min(min(falling[0], falling[1]), min(falling[2], falling[3])) and w > 1e-17 * mass:
        if stopped(stop):
            break
        lost = (falling[0] - k) * (falling[1] - k) * (falling[2] - k) * (falling[3] - k)
        k += 1.0
        w *= odds * lost / ((rising[0] + k) * (rising[1] + k) * (rising[2] + k) * (rising[3] + k))
        mass, moment, square = mass + w, moment + k * w, square + k * k * w
        if w > 1e100:
            mass, moment, square, scale, w = mass / w, moment / w, square / w, scale + log(w), 1.0
    return scale + log(mass), moment / mass, square / mass


@kernel
def _root(stop: Stop, rising: Four, falling: Four, tail: float, start: float) -> float:
    """The change at which P(X >= x) is `tail`; for a tail of 0, that at which the mean is x."""
    change, low, high = start, -300.0, 300.0
    for _ in range(200):
        up, up_mean, up_square = _side(stop, rising, falling, exp(change), 1.0 if tail else 0.0)
        down, down_mean, down_square = _side(stop, falling, rising, exp(-change), 0.0)
        if tail:
            gap, slope = log(tail / (1.0 - tail)) - up + down, up_mean + down_mean
        else:
            gap, slope = down - up + log(down_mean / up_mean), up_square / up_mean + down_square / down_mean
        low, high = (change, high) if gap > 0.0 else (low, change)
        step = gap / slope
        if abs(step) * (1.0 + slope) < 1e-6:  # the error left is about the square of this
            return change + step
        change = change + step if low < change + step < high else 0.5 * (low + high)
    return change


@kernel
def _log_tail(stop: Stop, rising: Four, falling: Four, change: float) -> float:
    """ln P(X >= x)."""
    gap = _side(stop, falling, rising, exp(-change), 0.0)[0] - _side(stop, rising, falling, exp(change), 1.0)[0]
    return -gap - log1p(exp(-gap)) if gap > 0.0 else -log1p(exp(gap))


@long_kernel
def _fill(stop: Stop, cells: Floats, shift: Floats, level: Floats, out: Floats) -> None:
    for i in range(len(shift)):
        if stopped(stop):
            return
        a, b, c, d, e, f, g, h = cells[i]
        rising, falling = (b, c, e, h), (a, d, f, g)
        can_rise, can_fall = a * d * f * g > 0.0, b * c * e * h > 0.0
        if not (is_table(a, b, c, d) and is_table(e, f, g, h) and 0.0 < level[i] < 1.0):
            continue
        out[3, i] = 0.0
        if can_rise or can_fall:
            guess = variance = 0.0
            for j in range(4):
                guess += log((rising[j] + 0.5) / (falling[j] + 0.5))
                variance += 1.0 / (rising[j] + 1.0) + 1.0 / (falling[j] + 1.0)
            tail, reach = 0.5 * (1.0 - level[i]), 2.0 * sqrt(variance)
            out[0, i] = inf if not can_rise else -inf if not can_fall else _root(stop, rising, falling, 0.0, guess)
            out[1, i] = _root(stop, rising, falling, tail, guess - reach) if can_fall else -inf
            out[2, i] = -_root(stop, falling, rising, tail, -guess - reach) if can_rise else inf
            smaller = min(_log_tail(stop, rising, falling, shift[i]), _log_tail(stop, falling, rising, -shift[i]))
            out[3, i] = min(0.0, smaller + log(2.0)) / log(10.0)


def change(*columns: Floats) -> list[Floats]:
    """From both tables' four counts, a shift, a level and a cap: the change less the shift, its ends, and log10 p."""
    *counts, shift, level, cap = columns
    cells = []
    for n_ab, n_a, n_b, n in (counts[:4], counts[4:]):
        cells += [n_ab, n_a - n_ab, n_b - n_ab, n - n_a - n_b + n_ab]
    out = np.full((4, len(shift)), nan, np.float64)
    _fill(np.column_stack(cells), shift, level, out)
    return [*np.clip(out[:3] - shift, -cap, cap), out[3]]
