"""The kernels that sum over strata and customers give the rows of the joins that define them."""

import numpy as np
import pandas as pd
import pytest

import coincide
from coincide_extension._base import handover

JOINS = """
    CREATE OR REPLACE TEMP MACRO _coin_size_sums(k, p) AS TABLE FROM _coin_joined_size_sums(k, p);
    CREATE OR REPLACE TEMP MACRO _coin_plain_sums(k, p) AS TABLE FROM _coin_joined_plain_sums(k, p);
    CREATE OR REPLACE TEMP MACRO _coin_customer_sums(c, t, a) AS TABLE FROM _coin_joined_customer_sums(c, t, a);
"""


@pytest.fixture(scope="module")
def both():
    """Synthetic sales in which some stores lack some items, and one item is in every basket of a store."""
    random = np.random.default_rng(3)
    holds = random.random((2600, 9)) < random.random((2600, 1)) * np.linspace(0.1, 0.9, 9)
    store = random.integers(0, 4, 2600) * (np.arange(2600) < 300)
    holds[store == 1, :3], holds[store == 2, 8] = False, True
    basket, item = np.nonzero(holds)
    sales = pd.DataFrame({"basket": basket, "item": item, "store": store[basket], "half": basket % 2})
    sales = sales.assign(who=basket * 7 % 61, w=1 + basket % 5 / 4)
    with coincide.connect() as kernels, coincide.connect() as joins:
        joins.execute(JOINS)
        for con in (kernels, joins):
            con.register("sales", sales)
        yield kernels, joins


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        "coin_pairs('sales', baseline := 'size_class', min_count := 0)",
        "coin_pairs('sales', baseline := 'size_class', within := 'store', customer := 'who', focus := [1, 2])",
        "coin_pairs('sales', within := 'store', customer := 'who', weight := 'w', per := 'half', min_count := 40)",
        "coin_pairs('sales', within := 'store', test := 'cmh', min_count := 0)",
        "coin_partners('sales', customer := 'who', max_q := 1, focus := [4, 5])",
        "coin_compare('sales', per := 'half', customer := 'who', within := 'store')",
    ],
)
def test_kernels_and_joins_agree(both, call):
    waiting = set(handover._ENTRIES)
    ours, defined = (con.execute(f"FROM {call} ORDER BY ALL").df() for con in both)
    assert len(ours) > 3
    pd.testing.assert_frame_equal(ours, defined, rtol=1e-8, atol=1e-9)
    assert set(handover._ENTRIES) <= waiting


@pytest.mark.parametrize("ending", ["WHERE item_a = 2", "WHERE n_ab > 300", "LIMIT 1"])
def test_a_filter_on_the_result_leaves_nothing_behind(both, ending):
    waiting = set(handover._ENTRIES)
    assert both[0].execute(f"FROM coin_pairs('sales', baseline := 'size_class', adjust := 'none') {ending}").fetchall()
    assert set(handover._ENTRIES) <= waiting
