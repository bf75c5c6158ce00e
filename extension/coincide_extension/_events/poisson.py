"""The analytical test of event coincidence analysis."""

import numpy as np
from scipy.special import betainc, xlog1py

from coincide_extension._base.arrays import Floats


def coincidence_p(k: Floats, n_own: Floats, n_other: Floats, share: Floats) -> Floats:
    """P(K >= k) for K binomial over n_own events, when a window that is `share` of the time holds any of n_other."""
    chance = -np.expm1(xlog1py(n_other, -np.minimum(share, 1)))
    return np.where(k == 0, 1.0, betainc(np.maximum(k, 1), n_own - k + 1, chance))
