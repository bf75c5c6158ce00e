"""Every method on every shape gives what it gives on the same baskets in long form."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")

CELLS = np.random.default_rng(0).random((24, 4)) < [0.7, 0.5, 0.4, 0.3]
CELLS[~CELLS.any(axis=1), 0] = True
LISTS = [list(map(str, np.flatnonzero(row))) for row in CELLS]
WIDE = pd.DataFrame(CELLS.astype(int), columns=list("0123"))
LONG = pd.DataFrame([(i, item) for i, items in enumerate(LISTS) for item in items], columns=["basket", "item"])


def saved(path, separator):
    path.write_text("".join(separator.join(items) + "\n" for items in LISTS))
    return path


SHAPES = {
    "lists": lambda folder: coincide.baskets(saved(folder / "b.csv", ","), shape="lists"),
    "fimi": lambda folder: coincide.baskets(saved(folder / "b.dat", " ")),
    "text cells": lambda _: coincide.baskets(pd.DataFrame({"x": map(";".join, LISTS)}), field="x", sep=";"),
    "list cells": lambda _: coincide.baskets(pd.DataFrame({"x": LISTS}), field="x"),
    "matrix": lambda _: coincide.baskets(WIDE, shape="matrix"),
    "transposed": lambda _: coincide.baskets(WIDE.T, shape="matrix", id="row", transpose=True),
    "sparse": lambda _: coincide.baskets(sparse.csr_array(CELLS)),
    "survey": lambda _: coincide.baskets(WIDE, shape="survey", answers=[1]),
}


def numbers(table):
    """Labels differ in type between the shapes, but not in order."""
    frame = table if isinstance(table, pd.DataFrame) else table.df()
    labels = [name for name in frame if name in ("item", "item_a", "item_b", "source", "target")]
    return frame.sort_values(labels).drop(columns=labels).select_dtypes("number").to_numpy(float, na_value=np.nan)


def results(baskets):
    return {
        **{method: numbers(getattr(baskets, method)()) for method in ("items", "counts", "metrics", "pairs")},
        "itemsets": sorted(baskets.itemsets(min_count=2).select("size, n_set, n").fetchall()),
        "rules": sorted(baskets.rules(min_count=2, min_confidence=0).select("n_ab, n_a, improvement").fetchall()),
        "partners": sorted(baskets.partners(max_q=1, baseline="independence").select("n_ab, q_value").fetchall()),
        "affinity": numbers(baskets.affinity()),
        "matrix": baskets.matrix().to_numpy(),
        "network": numbers(baskets.network("n_ab > 0").links),
        "shuffled": numbers(baskets.shuffled().items()),
        "forest": baskets.plot_forest().axes[0].get_xlim(),
    }


@pytest.fixture(scope="module")
def expected():
    return results(coincide.baskets(LONG))


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_each_method_on_each_shape(shape, expected, tmp_path):
    baskets = SHAPES[shape](tmp_path)
    for method, found in results(baskets).items():
        np.testing.assert_allclose(found, expected[method], err_msg=method)
    assert repr(baskets).startswith("Baskets: 24 baskets of 4 items")
    assert baskets.plot_heatmap("jaccard").axes and baskets.plot_dendrogram().axes
