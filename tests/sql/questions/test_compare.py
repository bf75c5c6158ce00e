"""coin_compare against the definition of Zelen's test."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

import coincide
from support import examples, records

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
COUNTS = ["n_ab", "n_a", "n_b", "n"]


def zelen(first, second, shift=0.0):
    """The change, its interval and p."""
    total, own = first[0] + second[0], second[0]
    x = np.arange(total + 1)
    logs = stats.hypergeom.logpmf(total - x, first[3], *first[1:3]) + stats.hypergeom.logpmf(x, second[3], *second[1:3])
    x, logs = x[np.isfinite(logs)], logs[np.isfinite(logs)]

    def root(weights, goal):
        return optimize.brentq(lambda t: special.softmax(logs + t * x) @ weights - goal, -60, 60, xtol=1e-12)

    if len(x) == 1:
        return None, None, None, 1
    low, high = -np.inf if own == x[0] else root(x >= own, 0.025), np.inf if own == x[-1] else root(x <= own, 0.025)
    change = low if own == x[0] else high if own == x[-1] else root(x, own)
    law, cap = special.softmax(logs + shift * x), np.log(2 * (first[3] + second[3]) ** 2)
    p_value = min(1, 2 * law[x >= own].sum(), 2 * law[x <= own].sum())
    return *np.clip(np.array([change, low, high]) - shift, -cap, cap), p_value


def check(row, shift=0.0):
    tables = ([row[f"{name}_{side}"] for name in COUNTS] for side in (1, 2))
    found = tuple(row[name] for name in ("change", "change_low", "change_high", "p_value"))
    np.testing.assert_allclose(np.array(found, float), np.array(zelen(*tables, shift), float), rtol=1e-6, atol=1e-9)


CELLS = st.dictionaries(st.sampled_from("abcd"), st.sampled_from([True, True, True, False, None]))
GROUP = st.lists(CELLS, min_size=1, max_size=14)


@pytest.mark.slow
@settings(max_examples=examples(25))
@given(GROUP, GROUP, st.integers(0, 2), st.booleans(), st.sampled_from([None, "c"]))
def test_against_brute_force(con, first, second, least, gaps, focus):
    groups = [[{k: v for k, v in b.items() if gaps or v is not None} for b in group] for group in (first, second)]
    lines = [
        (side, number, item, mark)
        for side, group in zip("qp", groups, strict=True)
        for number, basket in enumerate(group)
        for item, mark in [*basket.items(), (None, False)]
    ]
    con.execute("CREATE OR REPLACE TABLE t (g VARCHAR, basket INTEGER, item VARCHAR, present BOOLEAN)")
    con.execute(f"INSERT INTO t VALUES {', '.join(map(str, lines)).replace('None', 'NULL')}")
    items, tables = sorted({item for _, _, item, mark in lines if mark}), {}
    for a, b in ((a, b) for a in items for b in items if (a == focus != b if focus else a < b)):
        marks = [[(x.get(a, False), x.get(b, False)) for x in group] for group in groups]
        marks = [[pair for pair in group if None not in pair] for group in marks]
        tables[a, b] = [[sum(map(all, m)), sum(x for x, _ in m), sum(y for _, y in m), len(m)] for m in marks]
    options = f"groups := ['q', 'p'], min_count := {least}, baseline := 'independence', adjust := 'bonferroni'"
    rows = records(con, f"FROM coin_compare('t', per := 'g', focus := $1, {options})", [focus])
    assert {(r["item_a"], r["item_b"]): [[r[f"{n}_{side}"] for n in COUNTS] for side in (1, 2)] for r in rows} == {
        pair: both for pair, both in tables.items() if both[0][0] + both[1][0] >= least
    }
    for row in rows:
        assert row["q_value"] == pytest.approx(min(1, row["p_value"] * len(tables)))
        if row["n_1"] and row["n_2"]:
            check(row)


@pytest.fixture(scope="module")
def stores():
    """Synthetic. The second store has large baskets among small ones, and only there item 1 follows item 0."""
    random = np.random.default_rng(0)
    store = np.arange(6000) % 2
    held = random.random((6000, 20)) < np.where(store, random.choice([0.03, 0.4], 6000), 0.15)[:, None]
    held[:, 1] |= held[:, 0] & (store == 1) & (random.random(6000) < 0.5)
    basket, item = np.nonzero(held)
    return pd.DataFrame({"basket": basket, "item": item, "store": store[basket]})


def test_the_baseline_shifts_the_change_by_the_offsets(stores):
    baskets = coincide.baskets(stores, per="store")
    alphas = [
        baskets.affinity(baseline=name).df().set_index(["item_a", "item_b", "store"])["alpha"]
        for name in ("independence", "size_class")
    ]
    offsets, found = alphas[0] - alphas[1], baskets.compare().order("log10_p").df()
    for row in found[::20].to_dict("records"):
        own = offsets[row["item_a"], row["item_b"]]
        check(row, own[1] - own[0])
        assert row["alpha_2"] == pytest.approx(alphas[1][row["item_a"], row["item_b"], 1])
    assert found.loc[0, ["item_a", "item_b"]].tolist() == [0, 1]
    assert (
        (found["q_value"] <= 0.05).sum()
        < 5
        < 100
        < len(baskets.compare(baseline="independence").filter("q_value < 0.05"))
    )


@pytest.mark.slow
def test_random_halves_do_not_differ(stores):
    halves = (stores.assign(half=np.random.default_rng(s).integers(0, 2, 6000)[stores["basket"]]) for s in range(10))
    assert sum(len(coincide.baskets(half).compare(per="half").filter("q_value <= 0.05")) > 0 for half in halves) <= 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("per := NULL", "compare needs per"),
        ("per := 'g'", "per has 3, from '0' to '2'"),
        ("per := 'g', groups := [0, 7]", "Name two of its values"),
        ("per := 'g', groups := [8, 7]", "Name two of its values"),
        ("per := 'g', groups := [1, 1]", "two different values"),
    ],
)
def test_two_groups_are_needed(con, options, message):
    con.execute("CREATE OR REPLACE TABLE t AS SELECT i // 2 AS basket, i % 2 AS item, i % 3 AS g FROM range(60) _(i)")
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM coin_compare('t', {options})").fetchall()


def test_the_command_names_the_groups_and_plots(cli, stores, tmp_path):
    stores.to_csv(tmp_path / "f.csv", index=False)
    result = cli("compare", tmp_path / "f.csv", "--per", "store", "--groups", "1,0", "--plot", tmp_path / "p.png")
    assert "group 1 has store = 1; group 2 has store = 0" in result.err and (tmp_path / "p.png").stat().st_size


def test_the_reference(shared):
    late = {"late": "hour(column2::TIME) >= 12"}
    bakery = coincide.baskets(shared / "data/bakery.csv", "column3", "column4", derive=late, per="late")
    expected = pd.read_csv(shared / "reference/compare.csv").set_index(["item_a", "item_b"])
    found = bakery.compare(baseline="independence", cap=np.inf).df().set_index(["item_a", "item_b"])
    found = found.loc[expected.index, list(expected)].replace([np.inf, -np.inf], np.nan)
    np.testing.assert_allclose(found.to_numpy(float), expected.to_numpy(float), atol=1e-6)
