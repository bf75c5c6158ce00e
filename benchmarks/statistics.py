"""coin_pairs beside a self-join that only counts and beside mlxtend, and coin_affinity beside SciPy."""

from collections.abc import Iterator

import pandas as pd
from mlxtend.frequent_patterns import apriori, association_rules
from mlxtend.preprocessing import TransactionEncoder
from scipy.stats.contingency import odds_ratio

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, faster, slower, stored

SAMPLE = 200


def run() -> Iterator[Row]:
    con = coincide.connect()
    cases = [("Complete Journey by product", data.BY_PRODUCT, 2.5), ("by product type", data.BY_TYPE, 2)]
    if has_shared := data.has_shared("statistics"):
        con.register("retail", data.lines_of("retail.dat", " "))
        cases.append(("retail.dat", "SELECT basket, item::INTEGER AS item FROM retail", 2))
    for name, lines, target in cases:
        stored(con, lines, "sales")()
        plain = stored(con, data.hand_written("sales", 5), "expected")
        ours, theirs = best_times(stored(con, "FROM coin_pairs('sales', min_count := 5)"), plain)
        counts = "(SELECT item_a, item_b, n_ab, n_a, n_b, n FROM result)"
        assert not con.execute(f"({counts} EXCEPT FROM expected) UNION ALL (FROM expected EXCEPT {counts})").fetchall()
        yield faster(f"`coin_pairs(min_count := 5)`, {name}", ours, "hand-written self-join, no tests", theirs, target)
    yield from _affinity()
    if has_shared:
        yield from _groceries()


def _affinity() -> Iterator[Row]:
    con = coincide.connect()
    stored(con, data.BY_TYPE, "sales")()
    work = stored(con, "FROM coin_affinity('sales', min_count := 1)")
    [ours] = best_times(work, rounds=3)
    [(pairs,)] = con.execute("SELECT count(*) FROM result").fetchall()
    cells = "n_ab, n_a - n_ab, n_b - n_ab, n - n_a - n_b + n_ab"
    sample = con.execute(f"SELECT {cells} FROM result ORDER BY hash(item_a, item_b) LIMIT {SAMPLE}").fetchall()
    [theirs] = best_times(lambda: [odds_ratio([t[:2], t[2:]]).confidence_interval() for t in sample], rounds=1)
    peer = f"SciPy `odds_ratio` with its interval, scaled from {SAMPLE} pairs"
    yield faster(f"`coin_affinity`, {pairs:,} type pairs", ours, peer, theirs * pairs / SAMPLE, 3000)
    con.execute("SET threads = 1")
    yield faster("the same on 2 threads", ours, "1 thread", *best_times(work, rounds=1))


def _groceries() -> Iterator[Row]:
    baskets = [line.split(",") for line in data.GROCERIES.read_text().splitlines()]
    encoder = TransactionEncoder().fit(baskets)
    one_hot = pd.DataFrame(encoder.transform(baskets), columns=encoder.columns_)
    con = coincide.connect()
    con.from_df(data.lines_of("groceries.csv")).create("sales")

    def rules() -> object:
        itemsets = apriori(one_hot, min_support=0.5 / len(baskets), max_len=2, use_colnames=True)
        return association_rules(itemsets, len(baskets), min_threshold=0)

    bare = "SELECT a.item, b.item, count(*) FROM sales a JOIN sales b ON a.basket = b.basket AND a.item < b.item"
    works = [stored(con, "FROM coin_pairs('sales')"), rules, stored(con, f"{bare} GROUP BY ALL", "bare")]
    ours, theirs, joined = best_times(*works, rounds=9)
    yield faster("`coin_pairs`, Groceries", ours, "mlxtend `apriori` and `association_rules`", theirs, 7)
    yield slower("the same", ours, "a bare self-join that only counts", joined, 3)
