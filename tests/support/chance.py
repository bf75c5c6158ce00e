"""Size classes, strata and customers by their definitions, basket by basket and with no SQL."""

from collections import Counter, defaultdict
from itertools import combinations
from math import floor, log10
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pytest
from scipy.optimize import brentq
from scipy.special import gammaln, logsumexp, softmax

from coincide._base.sql import literal
from support import records

ITEMS = "abcde"
AISLES = {"a": "x", "b": "x", "c": "y", "d": "y", "e": "z"}


class Basket(NamedTuple):
    items: frozenset
    store: str | None = None
    day: str | None = None
    who: int | None = None
    half: int = 1
    w: float = 1
    unseen: frozenset = frozenset()


def shop(seed, count, gaps=False, weights=(1,)):
    """Synthetic baskets. Stores, customers and kinds of trip have their own rates; b follows a, and d shuns c."""
    random = np.random.default_rng(seed)
    stores, days, people = ["north", 'so"uth', None], ["NULL", None], [*range(12), None]
    ranges, tastes, trips = (random.normal(size=(n, len(ITEMS))) * 0.7 for n in (3, 13, 2))
    baskets = []
    for _ in range(count):
        store, who, trip = random.choice(3, p=[0.6, 0.2, 0.2]), random.integers(13), random.integers(2)
        has = ranges[store] + tastes[who] + trips[trip] + trip - 1 > random.logistic(size=len(ITEMS))
        has[1] |= has[0] and random.random() < 0.5
        has[3] &= not has[2] or random.random() < 0.3
        unseen = frozenset(item for item in ITEMS if gaps and random.random() < 0.1)
        items = frozenset(item for item, held in zip(ITEMS, has, strict=True) if held) - unseen
        day, half, weight = days[random.integers(2)], int(random.integers(1, 3)), float(random.choice(weights))
        baskets.append(Basket(items, stores[store], day, people[who], half, weight, unseen))
    return baskets


def store_shop(con, baskets):
    """The table `shop`. An empty basket gets a NULL item, and the lines of a are repeated."""
    lines = [
        {"basket": number, "item": item, "aisle": AISLES.get(item), "seen": None if item in basket.unseen else 1}
        | {name: getattr(basket, name) for name in ("store", "day", "who", "half", "w")}
        for number, basket in enumerate(baskets)
        for item in sorted([*basket.items, *basket.unseen, *(basket.items & {"a"})]) or [None]
    ]
    con.register("new_lines", pa.Table.from_pylist(lines))
    con.execute("CREATE OR REPLACE TABLE shop AS FROM new_lines")
    con.unregister("new_lines")


def ask(con, macro, source="shop", **options):
    arguments = "".join(f", {name} := {literal(value)}" for name, value in options.items())
    return records(con, f"FROM {macro}('{source}'{arguments})")


def split(baskets, columns):
    columns, parts = [columns] if isinstance(columns, str) else columns or [], defaultdict(list)
    for basket in baskets:
        parts[tuple(getattr(basket, column) for column in columns)].append(basket)
    return list(parts.values())


def size_classes(things, size=lambda basket: len(basket.items)):
    classes, waiting, top = [], [], 1
    while top < 2 * max(map(size, things)):
        waiting += [thing for thing in things if top / 2 < size(thing) <= top]
        if len(waiting) >= 1000:
            classes, waiting = [*classes, waiting], []
        top *= 2
    return [*classes[:-1], (classes[-1] if classes else []) + waiting]


def size_means(baskets):
    """{(a, b): mean}, where a basket is a set of its size, drawn by the product of weights that fit the counts."""
    sizes = Counter(len(basket.items) for basket in baskets)
    sets = {k: np.array([[i in chosen for i in ITEMS] for chosen in combinations(ITEMS, k)], float) for k in sizes}
    counts, logs = np.array([sum(item in basket.items for basket in baskets) for item in ITEMS]), np.zeros(len(ITEMS))
    for _ in range(200):
        chances = {k: softmax(sets[k] @ logs) for k in sizes}
        both = sum(sizes[k] * (sets[k].T * chances[k]) @ sets[k] for k in sizes)
        if np.abs(counts - both.diagonal()).max() < 1e-9:
            return {(a, b): both[i, j] for i, a in enumerate(ITEMS) for j, b in enumerate(ITEMS)}
        slope = both - sum(sizes[k] * np.outer(chances[k] @ sets[k], chances[k] @ sets[k]) for k in sizes)
        step = np.linalg.lstsq(slope + 1e-11 * np.eye(len(ITEMS)), counts - both.diagonal(), rcond=None)[0]
        step -= step.mean()
        logs += step / max(1, np.abs(step).max())
    raise AssertionError("the weights did not converge")


def table(baskets, a, b):
    seen = [basket for basket in baskets if not {a, b} & basket.unseen]
    return tuple(sum(basket.w for basket in seen if wanted <= basket.items) for wanted in ({a, b}, {a}, {b}, set()))


def law(n_a, n_b, n, mean):
    """The counts that these margins allow, their log chances at this mean, and its offset. None if no offset fits."""
    x = np.arange(max(0, n_a + n_b - n), min(n_a, n_b) + 1)
    if not x[0] + 1e-7 < mean < x[-1] - 1e-7:
        return None
    ways = -(gammaln(x + 1) + gammaln(n_a - x + 1) + gammaln(n_b - x + 1) + gammaln(n - n_a - n_b + x + 1))
    offset = brentq(lambda alpha: softmax(ways + alpha * x) @ x - mean, -50, 50, xtol=1e-13)
    return x, ways + offset * x - logsumexp(ways + offset * x), offset


def smaller_table(counts, effect):
    n_ab, n_a, n_b, n = (floor(count / effect + 0.5) for count in counts)
    n_a, n_b, n = max(1, n_a), max(1, n_b), max(1, n)
    return min(max(n_ab, n_a + n_b - n), n_a, n_b), n_a, n_b, n


def log10_tails(counts, expected, effect):
    n_ab, *margins = smaller_table(counts, effect)
    if not (found := law(*margins, expected / effect)):
        return {"greater": 0, "less": 0}
    x, logs, _ = found
    return {"greater": logsumexp(logs[x >= n_ab]) * log10(np.e), "less": logsumexp(logs[x <= n_ab]) * log10(np.e)}


def customer_effect(baskets, a, b, expected):
    """n_customers and the design effect."""
    named = [own for own in split(baskets, "who") if own[0].who is not None]
    people = named + [[basket] for basket in baskets if basket.who is None]

    def each(amount):
        return np.array([sum(basket.w * amount(basket.items) for basket in own) for own in people], float)

    def spread(parts, masses):
        return ((parts - parts.sum() * masses / masses.sum()) ** 2).sum() / parts.sum() if parts.any() else 0

    lines, pairs = each(len), each(lambda items: len(items) * (len(items) - 1))
    both, with_a, with_b = (each(frozenset(wanted).issubset) for wanted in ([a, b], [a], [b]))
    v_a, v_b = (max(0, spread(own, lines) - 1) / max(own.sum(), 1) for own in (with_a, with_b))
    followings = 1 + expected * v_a * v_b / ((lines / lines.sum()) ** 2).sum()
    return np.count_nonzero(both), max(1, spread(both, pairs), followings)


def mantel_haenszel(tables):
    """The mean and the variance of the summed count, and the pooled odds ratio."""
    tables = [counts for counts in tables if counts[3] > 0]
    mean = sum(n_a * n_b / n for _, n_a, n_b, n in tables)
    variance = sum(n_a * n_b * (n - n_a) * (n - n_b) / (n * n * (n - 1)) for _, n_a, n_b, n in tables if n > 1)
    agreeing = sum(x * (n - n_a - n_b + x) / n for x, n_a, n_b, n in tables)
    differing = sum((n_a - x) * (n_b - x) / n for x, n_a, n_b, n in tables)
    return mean, variance, agreeing / differing if differing else None


def pairs(baskets, baseline="independence", within=None, customer=None):
    """{(a, b): the columns of coin_pairs, with `counts`, and log10_p as `greater` and `less`}, in both orders."""
    strata, found = split(baskets, within), {}
    if baseline != "independence":
        parts = [part for own in strata for part in (size_classes(own) if baseline == "size_class" else [own])]
        means = [size_means(part) for part in parts if part]
    for a, b in combinations(ITEMS, 2):
        row = {"counts": table(baskets, a, b), "design_effect": 1}
        is_fixed = False
        if baseline == "independence":
            row["expected"], variance, _ = mantel_haenszel([table(own, a, b) for own in strata])
            is_fixed = variance == 0
            if within and (pooled := law(*row["counts"][1:], row["expected"])):
                row["design_effect"] = max(1, variance / (np.exp(pooled[1]) @ (pooled[0] - row["expected"]) ** 2))
        else:
            row["expected"] = sum(part[a, b] for part in means)
        if customer:
            row["n_customers"], effect = customer_effect(baskets, a, b, row["expected"])
            row["design_effect"] = max(row["design_effect"], effect)
        tails = log10_tails(row["counts"], row["expected"], row["design_effect"])
        found[a, b] = row | (dict.fromkeys(tails, 0) if is_fixed else tails)
        found[b, a] = found[a, b] | {"counts": tuple(row["counts"][i] for i in (0, 2, 1, 3))}
    return found


def check_pairs(con, baskets, alternative="greater", **options):
    """coin_pairs gives the rows of plain independence, each with the chance that the definitions give."""
    store_shop(con, baskets)
    model = {name: options.pop(name) for name in ("baseline", "within", "customer") if name in options}
    options, per = {"present": "seen", "min_count": 0} | options, options.get("per")
    groups = {getattr(own[0], per) if per else None: pairs(own, **model) for own in split(baskets, per)}
    test = {"test": "fisher"} if "weight" in options else {}
    rows = ask(con, "coin_pairs", alternative=alternative, **test, **model, **options)

    def keys(found):
        return Counter((row.get(per), row["item_a"], row["item_b"]) for row in found)

    assert rows
    assert keys(rows) == keys(ask(con, "coin_counts", **options))
    for row in rows:
        wanted = groups[row.get(per)][row["item_a"], row["item_b"]]
        assert (row["n_ab"], row["n_a"], row["n_b"], row["n"]) == wanted["counts"]
        assert row.get("n_customers") == wanted.get("n_customers")
        assert [row["expected"], row.get("design_effect", 1), row["log10_p"]] == pytest.approx(
            [wanted["expected"], wanted["design_effect"], wanted[alternative]], rel=1e-6, abs=1e-6
        )


def check_reference(con, source, wanted, **options):
    """coin_pairs gives the `wanted` rows of a reference table."""
    for side in ("greater", "less"):
        rows = ask(con, "coin_pairs", source, min_count=0, alternative=side, **options)
        found = {(row["item_a"], row["item_b"]): row | {f"log10_p_{side}": row["log10_p"]} for row in rows}
        assert wanted
        for row in wanted:
            ours = found[row["item_a"], row["item_b"]]
            for name in row.keys() & ours.keys() - {"item_a", "item_b"}:
                least = 1e-6 if name.startswith("log10") else 0
                assert ours[name] == pytest.approx(float(row[name]), rel=1e-6, abs=least), (name, row)


def store_cells(con, cells, **columns):
    """The table `shop` from a matrix of baskets by items, and a value a basket for each of the other columns."""
    baskets, items = np.nonzero(np.column_stack([cells, ~cells.any(1)]))
    lines = {"basket": baskets, "item": pa.array(items, mask=items == cells.shape[1])}
    con.register("new_lines", pa.table(lines | {name: values[baskets] for name, values in columns.items()}))
    con.execute("CREATE OR REPLACE TABLE shop AS FROM new_lines")
    con.unregister("new_lines")
