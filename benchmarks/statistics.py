"""coin_affinity beside SciPy, and coin_pairs beside mlxtend."""

from collections.abc import Iterator

import pandas as pd
from mlxtend.frequent_patterns import apriori, association_rules
from mlxtend.preprocessing import TransactionEncoder
from scipy.stats.contingency import odds_ratio

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, faster, stored

SAMPLE = 200


def run() -> Iterator[Row]:
    yield _affinity()
    if data.has_shared("statistics"):
        yield _rules()


def _affinity() -> Row:
    con = coincide.connect()
    stored(con, data.BY_TYPE, "sales")()
    [ours] = best_times(stored(con, "FROM coin_affinity('sales', min_count := 1)"), rounds=3)
    [(pairs,)] = con.execute("SELECT count(*) FROM result").fetchall()
    cells = "n_ab, n_a - n_ab, n_b - n_ab, n - n_a - n_b + n_ab"
    sample = con.execute(f"SELECT {cells} FROM result ORDER BY hash(item_a, item_b) LIMIT {SAMPLE}").fetchall()
    [theirs] = best_times(lambda: [odds_ratio([t[:2], t[2:]]).confidence_interval() for t in sample], rounds=1)
    peer = f"SciPy `odds_ratio` with its interval, scaled from {SAMPLE} pairs"
    return faster(f"`coin_affinity`, {pairs:,} type pairs", ours, peer, theirs * pairs / SAMPLE, 1000)


def _rules() -> Row:
    baskets = [line.split(",") for line in data.GROCERIES.read_text().splitlines()]
    encoder = TransactionEncoder().fit(baskets)
    one_hot = pd.DataFrame(encoder.transform(baskets), columns=encoder.columns_)
    con = coincide.connect()
    con.from_df(data.lines_of("groceries.csv")).create("sales")

    def rules() -> object:
        itemsets = apriori(one_hot, min_support=0.5 / len(baskets), max_len=2, use_colnames=True)
        return association_rules(itemsets, len(baskets), min_threshold=0)

    ours, theirs = best_times(stored(con, "FROM coin_pairs('sales')"), rules, rounds=9)
    return faster("`coin_pairs`, Groceries", ours, "mlxtend `apriori` and `association_rules`", theirs, 10)
