"""Productive sets under size classes, strata and customers: a plain definition, pairs, and data with nothing in it."""

import math
from functools import cache
from itertools import combinations, product

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import coincide
from support import parse_csv, records, thorough

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
ITEMS = 7
POSSIBLE = np.array(list(product([False, True], repeat=ITEMS)))
BOTH = {"within": "store", "customer": "who"}


def lines_of(held, **columns):
    """An empty basket gets a NULL item."""
    cells = pd.DataFrame(np.argwhere(held), columns=["basket", "item"], dtype="Int64")
    return pd.DataFrame({"basket": range(len(held)), **columns}).merge(cells, how="left")


def asked(con, lines, macro="coin_itemsets", **options):
    con.register("new_lines", lines)
    con.execute("CREATE OR REPLACE TABLE t AS FROM new_lines")
    con.unregister("new_lines")
    options = {"kind": "productive", "min_count": 5, **options} if macro == "coin_itemsets" else options
    return records(con, f"FROM {macro}('t', {', '.join(f'{name} := {value!r}' for name, value in options.items())})")


def found(con, lines, **options):
    return {tuple(row["items"]): row for row in asked(con, lines, **options)}


@cache
def shop(seed=0):
    """Synthetic: two unlike stores, customers with tastes, and 0 to 3 as a bundle. Some baskets have no customer."""
    random, n = np.random.default_rng(seed), 7000
    store, who = random.integers(2, size=n), (random.random(n) ** 2 * 400).astype(int)
    odds = random.normal(0, 0.4, (2, ITEMS))[store] + random.normal(0, 0.7, (400, ITEMS))[who]
    held = random.logistic(size=(n, ITEMS)) < odds + random.normal(-1.3, 0.5, (n, 1))
    for bundle, share in (([0, 1, 2, 3], 0.05), ([4, 5, 6], 0.03)):
        held[random.random(n) < share * (1 + (who % 3 == 0))] = np.isin(range(ITEMS), bundle)
    return held, store, np.where(who % 50 == 7, -1 - np.arange(n), who)


def shop_lines(seed=0):
    held, store, who = shop(seed)
    return lines_of(held, store=np.where(store, "north", None), who=pd.Series(who, dtype="Int64").mask(who < 0))


def size_classes(sizes):
    classes, pending = [], np.zeros(len(sizes), bool)
    for low, high in ((1, 1), (2, 2), (3, 4), (5, 8)):
        pending = pending | ((sizes >= low) & (sizes <= high))
        if pending.sum() >= 1000:
            classes, pending = [*classes, pending], np.zeros(len(sizes), bool)
    return [*classes[:-1], classes[-1] | pending]


def fitted(held):
    """The chance of each possible basket among those of its size, by iterative scaling."""
    sizes, logs = POSSIBLE.sum(1), np.zeros(ITEMS)
    baskets = np.bincount(held.sum(1), minlength=ITEMS + 1)[sizes]
    for _ in range(500):
        odds = np.exp(POSSIBLE @ logs)
        chance = odds / np.bincount(sizes, odds)[sizes]
        logs += np.log(held.sum(0) / ((chance * baskets) @ POSSIBLE))
    return chance


def mean_given(held, chance, item, rest):
    fits, own = chance * POSSIBLE[:, rest].all(1), held[held[:, rest].all(1)].sum(1)
    return (np.bincount(POSSIBLE.sum(1), fits * POSSIBLE[:, item])[own] / np.bincount(POSSIBLE.sum(1), fits)[own]).sum()


def law(n_a, n_b, n, mean):
    """The counts that these margins allow, and their chances at the odds ratio which gives this mean."""
    x = np.arange(max(0, n_a + n_b - n), min(n_a, n_b) + 1)
    logs = stats.hypergeom(n, n_a, n_b).logpmf(x)

    def chances(offset):
        odds = np.exp(logs + offset * x - (logs + offset * x).max())
        return odds / odds.sum()

    return x, chances(optimize.brentq(lambda offset: chances(offset) @ x - mean, -30, 30, xtol=1e-13))


def smaller_table_p(counts, mean, effect):
    both, *margins = (math.floor(count / effect + 0.5) for count in counts)
    x, chance = law(*margins, mean / effect)
    return chance[x >= min(both, x[-1])].sum()


def by_definition(baseline, within=None, customer=None):
    """The productive sets of three or more items, with their lift, log10_p, n_customers and design_effect."""
    held, store, who = shop()
    sizes, n, who = held.sum(1), len(held), np.unique(who, return_inverse=True)[1]
    strata = [held[store == own] for own in (0, 1)] if within else [held]
    classes = [s[c] for s in strata for c in size_classes(s.sum(1))] if baseline == "size_class" else strata
    assert len(classes) > len(strata) or baseline != "size_class"
    fits = [(own, fitted(own)) for own in classes if baseline != "independence"]
    shares = np.bincount(who, sizes * (sizes - 1)) / (sizes * (sizes - 1)).sum()

    def count(items, baskets=held):
        return int(baskets[:, list(items)].all(1).sum())

    for items in (items for size in (3, 4, 5) for items in combinations(range(ITEMS), size) if count(items) >= 5):
        both, own = count(items), np.bincount(who, held[:, items].all(1))
        level = min(0.05 / 2 ** (k - 1) / math.comb(ITEMS, k) for k in range(2, len(items) + 1))
        splits = [(a, [i for i in items if i not in a]) for k in (1, 2) for a in combinations(items, k)]
        tests = [(count(a) * count(b) / n, stats.hypergeom.sf(both - 1, n, count(a), count(b))) for a, b in splits]
        if max(p for _, p in tests) > level:
            continue
        effects = [spread := max(1, ((own - both * shares) ** 2).sum() / both) if customer else 1]
        for a, b in splits:
            counts = both, count(a), count(b), n
            if fits and len(a) == 1:
                mean = sum(mean_given(*fit, a[0], b) for fit in fits)
                tests.append((mean, stats.binom.sf(both - 1, count(b), mean / count(b))))
                tests += [(mean, smaller_table_p(counts, mean, spread))] if customer else []
            if within or customer:
                moments = (stats.hypergeom.stats(len(s), count(a, s), count(b, s)) for s in strata)
                mean, variance = np.sum(list(moments), axis=0)
                x, chance = law(*counts[1:], mean)
                effects.append(max(spread, variance / (chance @ (x - mean) ** 2)))
                tests.append((mean, smaller_table_p(counts, mean, effects[-1])))
        means, p_values = zip(*tests, strict=True)
        if max(p_values) <= level:
            values = {"lift": both / max(means), "log10_p": math.log10(max(p_values))}
            values |= {"design_effect": max(effects)} if within or customer else {}
            yield items, values | ({"n_customers": np.count_nonzero(own)} if customer else {})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("baseline", "roles"),
    [
        ("size_class", {}),
        ("size_class", BOTH),
        ("independence", {"within": "store"}),
        pytest.param("independence", BOTH, marks=thorough),
        pytest.param("basket_size", {"within": "store"}, marks=thorough),
        pytest.param("basket_size", {"customer": "who"}, marks=thorough),
    ],
)
def test_larger_sets_follow_the_definition_and_sets_of_two_are_pairs(con, baseline, roles):
    rows, expected = found(con, shop_lines(), baseline=baseline, **roles), dict(by_definition(baseline, **roles))
    assert (4, 5, 6) in expected
    names = list(expected[4, 5, 6])
    for pair in asked(con, shop_lines(), "coin_pairs", baseline=baseline, **roles):
        if pair["p_value"] <= 0.05 / 2 / math.comb(ITEMS, 2):
            expected[pair["item_a"], pair["item_b"]] = {name: pair[name] for name in names}
    assert (0, 1) in expected
    assert {items: {name: row[name] for name in names} for items, row in rows.items()} == {
        items: pytest.approx(values, rel=1e-6) for items, values in expected.items()
    }
    assert set(rows[0, 1]) == {"items", "size", "n_set", "n", "support", *names}


def test_per_and_focus_pick_from_what_each_group_gives_alone(con):
    groups = [shop_lines(seed).assign(g=seed) for seed in (0, 1)]
    alone = {(g, items): row for g, lines in enumerate(groups) for items, row in found(con, lines, **BOTH).items()}
    rows = asked(con, pd.concat(groups).sample(frac=1, random_state=0), per="g", focus=[4], **BOTH)
    together = {(row.pop("g"), tuple(row["items"])): row for row in rows}
    assert together.keys() == {(g, items) for g, items in alone if 4 in items} >= {(0, (4, 5, 6)), (1, (4, 5))}
    for key, row in together.items():
        assert {**row, "items": 0} == pytest.approx({**alone[key], "items": 0})


def test_strata_show_a_pair_that_pooling_hides(con):
    tables = [[1, 1]] * 90 + [[1, 0]] * 10 + [[0, 1]] * 400 + [[0, 0]] * 500
    held = np.array(tables + [[1, 1]] * 90 + [[1, 0]] * 810 + [[0, 0]] * 100)
    lines = lines_of(held, store=np.arange(2000) // 1000)
    assert not found(con, lines, baseline="independence")
    assert list(found(con, lines, baseline="independence", within="store")) == [(0, 1)]


def trips(random):
    """Quick stops and large shops hold different items, and within a size nothing goes together."""
    sizes = random.choice([2, 4, 7], 4500)
    odds = np.where((np.arange(24) < 8) == (sizes[:, None] < 7), 1.5, 0) + random.gumbel(size=(4500, 24))
    return (-odds).argsort(1).argsort(1) < sizes[:, None], {}


def own_rates(role, labels):
    """Each customer or stratum has its own rate for each item, and given that the items are independent."""

    def drawn(random):
        label = random.integers(labels, size=4500) if role == "who" else np.arange(4500) * labels // 4500
        return random.logistic(size=(4500, 24)) < random.normal(-2.3, 1.2, (labels, 24))[label], {role: label}

    return drawn


def matched(random):
    """Strata of two baskets, in which all items are common or all rare."""
    rates = np.repeat(random.choice([0.03, 0.3], 2250), 2)[:, None]
    return random.random((4500, 24)) < rates, {"store": np.arange(4500) // 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drawn", "naive", "options"),
    [
        (trips, {"baseline": "basket_size"}, {}),
        (own_rates("who", 40), {}, {"customer": "who"}),
        (own_rates("store", 3), {}, {"within": "store"}),
        (matched, {"baseline": "independence"}, {"baseline": "independence", "within": "store"}),
        pytest.param(own_rates("who", 12), {}, {"customer": "who"}, marks=thorough),
        pytest.param(own_rates("who", 80), {}, {"customer": "who", "baseline": "independence"}, marks=thorough),
        pytest.param(own_rates("store", 45), {}, {"within": "store", "baseline": "basket_size"}, marks=thorough),
    ],
)
def test_only_a_planted_bundle_is_found(con, drawn, naive, options):
    """Five draws are the groups of one query. Only the last has the bundle, in baskets of its own."""
    groups = []
    for seed in range(5):
        held, columns = drawn(random := np.random.default_rng(seed))
        if seed == 4:
            held[random.random(len(held)) < 0.12] = np.isin(range(24), [1, 10, 20])
        groups.append(lines_of(held, **columns).assign(g=seed))
    assert found(con, groups[0], max_size=3, **naive)
    rows = asked(con, pd.concat(groups), per="g", max_size=3, **options)
    assert [row for row in rows if row["g"] < 4] == []
    assert [1, 10, 20] in [row["items"] for row in rows]


@pytest.mark.parametrize("role", BOTH)
def test_a_role_is_refused_where_nothing_is_tested_or_it_varies_in_a_basket(con, role):
    lines = shop_lines().head(50)
    assert not asked(con, lines.head(0), **{role: BOTH[role]})
    with pytest.raises(duckdb.Error, match=f"{role} goes only with kind 'productive'"):
        asked(con, lines.head(0), kind="closed", **{role: BOTH[role]})
    with pytest.raises(duckdb.Error, match=f"differ in the column of {role}"):
        asked(con, lines, min_size=3, **{role: "item"})
    with pytest.raises(coincide.CoincideError, match=f"{role} goes only with kind 'productive'"):
        coincide.baskets(lines).itemsets(**{role: BOTH[role]})
    with pytest.raises(coincide.CoincideError, match=role):
        coincide.baskets(lines).rules(**{role: BOTH[role]})


@pytest.mark.slow
def test_python_the_command_and_the_report_pass_the_options_on(con, cli, tmp_path):
    held, store, who = shop()
    held = np.c_[held, np.repeat(who[:, None] == 0, 3, axis=1)]  # one customer's habit
    lines = lines_of(held, store=store, who=who).dropna()
    lines["item"] = "item " + lines["item"].astype(str)
    habit, expected = ("item 7", "item 8", "item 9"), found(con, lines, min_size=3, **BOTH)
    assert expected and habit not in expected and habit in found(con, lines, min_size=3)
    baskets = coincide.baskets(lines, "basket", "item", **BOTH)
    assert {tuple(row[0]) for row in baskets.itemsets(kind="productive", min_size=3).fetchall()} == expected.keys()
    lines.to_csv(path := tmp_path / "shop.csv", index=False)
    flags = ["--basket", "basket", "--item", "item", "--within", "store", "--customer", "who", "--min-size", 3]
    rows = parse_csv(cli("itemsets", path, "--kind", "productive", *flags, "--format", "csv").out)
    assert sorted(int(row["n_customers"]) for row in rows) == sorted(row["n_customers"] for row in expected.values())
    for report in (baskets.report(), coincide.baskets(lines.assign(g=1), "basket", "item").report(per="g", **BOTH)):
        assert f"; {len(expected)} bundle" in repr(report)
