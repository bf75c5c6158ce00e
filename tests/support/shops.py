"""Synthetic baskets with known structure."""

import numpy as np
import pandas as pd

AWKWARD = ["</script><b>", "=1+1", "a \"b\" & 'c'"]


def aisles(seed=0):
    """Four aisles of 12 items. A basket shops in one, and the AWKWARD items come as a bundle in the first store."""
    random, rows = np.random.default_rng(seed), []
    for basket in range(2400):
        items = [f"{'wxyz'[basket % 4]}{i}" for i in np.flatnonzero(random.random(12) < np.linspace(0.6, 0.2, 12))]
        store = "north" if basket < 1200 else "south"
        items += AWKWARD if store == "north" and basket % 11 == 0 else [a for a in AWKWARD if random.random() < 0.1]
        rows += [(basket % 1200, store, item) for item in items]
    return pd.DataFrame(rows, columns=["order", "store", "item"])


def pooled():
    lines = aisles()
    return lines.assign(order=lines["order"].astype(str) + lines["store"])
