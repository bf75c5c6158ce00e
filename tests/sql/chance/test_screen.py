"""The screen rules out no pair that could be a finding."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from coincide_extension._tables.bounds import least_p, surprise_needed
from support import examples


def law_of(n_a, n_b, n, mean):
    counts = np.arange(max(0, n_a + n_b - n), min(n_a, n_b) + 1)
    logs = stats.hypergeom.logpmf(counts, n, n_a, n_b)
    alpha = optimize.brentq(lambda alpha: special.softmax(logs + alpha * counts) @ counts - mean, -60, 60)
    law = special.softmax(logs + alpha * counts)
    return counts, np.minimum(np.cumsum(law), np.cumsum(law[::-1])[::-1])


def tables(count):
    random = np.random.default_rng(0)
    for _ in range(count):
        n = int(np.exp(random.uniform(np.log(2), np.log(3000))))
        margins = np.clip(np.exp(random.uniform(0, np.log(n), 2)).astype(int), 1, n - 1)
        n_a, n_b = (int(n - x if random.random() < 0.2 else x) for x in margins)
        low, high = max(0, n_a + n_b - n), min(n_a, n_b)
        yield n_a, n_b, n, low + (high - low) * special.expit(random.normal(-2, 2)), 1 + random.lognormal(-1, 2)


def test_the_bound_lies_below_both_exact_tails():
    closest, needed = 0, surprise_needed(0.01, False)
    for n_a, n_b, n, mean, _ in tables(examples(1500)):
        for count, tail in zip(*law_of(n_a, n_b, n, mean), strict=True):
            bound, quick = (least_p(*map(float, (count, n_a, n_b, n, mean)), False, least) for least in (0.0, needed))
            closest = max(closest, bound / tail if tail > 1e-250 else 0)
            assert quick == bound or bound > 0.01
    assert 0.3 < closest <= 0.5 + 1e-6


def test_it_lies_below_those_of_any_smaller_table():
    tried = 0
    for n_a, n_b, n, mean, effect in tables(examples(4500)):
        a, b, whole = (max(1, int(x / effect + 0.5)) for x in (n_a, n_b, n))
        if max(0, a + b - whole) < mean / effect < min(a, b):
            counts, tails = law_of(a, b, whole, mean / effect)
            for count in range(max(0, n_a + n_b - n), min(n_a, n_b) + 1):
                bound = least_p(*map(float, (count, n_a, n_b, n, mean)), True, 0.0)
                assert bound <= tails[np.clip(int(count / effect + 0.5), counts[0], counts[-1]) - counts[0]] + 1e-250
                tried += bound > 0
    assert tried > 1000


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        "per := 'store', across := 'aisle', baseline := 'basket_size'",
        "customer := 'who', max_q := 0.2",
        "baseline := 'independence', within := 'store', focus := [0, 3, 70], adjust := 'none'",
    ],
)
def test_partners_equal_those_of_the_join(con, options):
    """With little memory, the join runs in place of the kernel."""
    random = np.random.default_rng(1)
    kinds = random.integers(0, 4, 2500)
    rates = random.lognormal(-4, 1.2, 90) * random.lognormal(0, 1, (4, 90)) * (random.random((4, 90)) < 0.8)
    basket, item = np.nonzero(random.random((2500, 90)) < rates[kinds])
    con.register(
        "trips",
        pd.DataFrame({"basket": basket, "item": item, "store": basket % 2, "aisle": item % 5, "who": basket % 400}),
    )
    query = f"FROM coin_partners('trips', top := NULL, {options}) ORDER BY ALL"
    screened = con.sql(query).df()
    definition = con.execute(
        "SELECT macro_definition FROM duckdb_functions() WHERE function_name = '_coin_memory_limit'"
    )
    [(limit,)] = definition.fetchall()
    try:
        con.execute("CREATE OR REPLACE TEMP MACRO _coin_memory_limit() AS 0")
        pd.testing.assert_frame_equal(screened, con.sql(query).df(), rtol=1e-9)
    finally:
        con.execute(f"CREATE OR REPLACE TEMP MACRO _coin_memory_limit() AS {limit}")
    assert len(screened) > 20 and (screened["n_ab"] == 0).any()
