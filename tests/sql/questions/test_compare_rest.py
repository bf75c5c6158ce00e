"""Each group against the rest, and comparisons with sampling weights."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import thorough

COUNTS = ["n_ab", "n_a", "n_b", "n"]
TESTED = ["alpha_1", "alpha_2", "change", "change_low", "change_high", "log10_p"]


def stores(seed, groups=4, count=2400, planted=False, habits=False):
    """Each group and each till has item rates of its own. With `habits`, so has each customer."""
    random = np.random.default_rng(seed)
    who = random.integers(0, 60 * groups, count)
    g, till = who % groups, random.integers(0, 2, count)
    rates = random.uniform(0.1, 0.5, (groups, 2, 8))[g, till]
    cells = random.random((count, 8)) < (random.beta(0.6, 1.5, (60 * groups, 8))[who] if habits else rates)
    cells[:, 1] |= planted & cells[:, 0] & (g == 2) & (random.random(count) < 0.8)
    basket, item = np.nonzero(np.column_stack([cells, ~cells.any(1)]))
    columns = {"g": g, "till": till, "who": who, "w": np.round(100 * random.lognormal(0, 0.7, count)) * (1 + g)}
    return pd.DataFrame(
        {"basket": basket, "item": pd.Series(item, dtype="Int64").mask(item == 8)}
        | {n: c[basket] for n, c in columns.items()}
    )


def compare(con, lines, options):
    con.register("groups_of", lines)
    return con.sql(f"FROM coin_compare('groups_of', per := 'g', {options}) ORDER BY ALL").df()


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", ["within := 'till'", "baseline := 'independence', customer := 'who'", "weight := 'w'"]
)
def test_with_two_groups_the_rest_is_the_other(con, options):
    lines = stores(0, groups=2, habits=True)
    plain, both = compare(con, lines, options), compare(con, lines, f"{options}, against := 'rest'")
    assert both.columns[0] == "group" and len(both) == 2 * len(plain) == 56
    shared = both.columns[1:]
    np.testing.assert_allclose(
        both.query("group == 1")[shared].to_numpy(float), plain[shared].to_numpy(float), 1e-6, 1e-8
    )


@pytest.mark.slow
@pytest.mark.parametrize("baseline", ["independence", "size_class"])
def test_the_others_are_strata_of_side_1(con, baseline):
    lines = stores(1, planted=True)
    found = compare(con, lines, f"against := 'rest', baseline := '{baseline}', min_count := 0")
    alone = compare(con, lines.assign(g=lines["g"] == 2, own=lines["g"]), f"within := 'own', baseline := '{baseline}'")
    columns = [f"{name}_{side}" for side in (1, 2) for name in COUNTS] + TESTED
    np.testing.assert_allclose(
        found.query("group == 2")[columns].to_numpy(float), alone[columns].to_numpy(float), 1e-6, 1e-8
    )
    np.testing.assert_allclose(found["q_value"], stats.false_discovery_control(found["p_value"]))
    assert found.sort_values("log10_p").iloc[0, :3].tolist() == [2, 0, 1]


@pytest.mark.slow
def test_a_weighted_table_counts_for_its_effective_size(con):
    lines = stores(2, groups=2)
    found = compare(con, lines, "weight := 'w'")
    rescaled = compare(con, lines.assign(w=lines["w"] / np.where(lines["g"], 8, 1024)), "weight := 'w', min_count := 0")
    np.testing.assert_allclose(found[TESTED], rescaled[TESTED], 1e-6, 1e-8)
    cells = lines.dropna().query("g == 1").pivot(index="basket", columns="item", values="w")
    assert found.loc[0, ["n_ab_2", "n_a_2"]].tolist() == [cells[[0, 1]].dropna()[0].sum(), cells[0].sum()]
    even = compare(con, lines.assign(w=7.5), "weight := 'w'")
    np.testing.assert_allclose(even[TESTED], compare(con, lines, "baseline := 'independence'")[TESTED], 1e-6, 1e-8)
    assert ((found["change_high"] - found["change_low"]) / (even["change_high"] - even["change_low"])).min() > 1.15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "habits"),
    [
        ("weight := 'w', within := 'till'", False),
        ("customer := 'who'", True),
        pytest.param("weight := 'w', customer := 'who'", True, marks=thorough),
    ],
)
def test_groups_with_nothing_in_them_do_not_differ(con, options, habits):
    found = [compare(con, stores(seed, 6, habits=habits), f"against := 'rest', {options}") for seed in range(10)]
    assert sum(trial["q_value"].min() <= 0.05 for trial in found) <= 1
    assert (pd.concat(found)["p_value"] <= 0.05).mean() <= 0.055


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        (1, "against := 'rest'", "two groups or more"),
        (3, "against := 'all'", "against cannot be 'all'"),
        (3, "against := 'rest', groups := [0, 1]", "against does not go with groups"),
        (3, "against := 'rest', max_pairs := 83", "more than max_pairs"),
        (2, "weight := 'w', baseline := 'size_class'", "does not go with weight"),
    ],
)
def test_refusals(con, groups, options, message):
    with pytest.raises(duckdb.Error, match=message):
        compare(con, stores(0, groups, 300), options)
