"""Frequent sets, rules, partners and change."""

from collections.abc import Iterator
from functools import partial

import fim
import numpy as np
import pandas as pd
import rusket
from duckdb import DuckDBPyConnection
from mlxtend.frequent_patterns import association_rules, fpgrowth
from scipy import sparse

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, faster, figure, in_new_process, slower, stored

GIANTS = """
    SELECT basket, item FROM range(30) AS _(basket), range(2500) AS __(item) WHERE hash(basket * 2500 + item) % 5 > 0
    UNION ALL SELECT 30 + i // 8, hash(i) % 2500 FROM range(400000) AS _(i)
"""


def one_hot(lines: pd.DataFrame) -> pd.DataFrame:
    rows, columns = (pd.factorize(lines[name])[0] for name in ("basket", "item"))
    return pd.DataFrame.sparse.from_spmatrix(sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns))))


def frequent_sets(con: DuckDBPyConnection, name: str, least: int, target: float = 1) -> Row:
    lines = con.sql("SELECT DISTINCT basket, item FROM sales").df()
    baskets, table = lines.groupby("basket")["item"].agg(list).tolist(), one_hot(lines).rename(columns=str)
    ours, eclat, fp = best_times(
        stored(con, f"FROM coin_itemsets('sales', min_count := {least}, min_size := 1)"),
        lambda: fim.eclat(baskets, supp=-least, zmin=1),
        lambda: rusket.fpgrowth(table, min_support=(least - 0.5) / len(baskets)),
    )
    [(sets,)] = con.execute("SELECT count(*) FROM result").fetchall()
    assert sets == len(rusket.fpgrowth(table, min_support=(least - 0.5) / len(baskets)))
    peer = "pyfim `eclat`" if eclat < fp else "rusket `fpgrowth`"
    return faster(f"{sets:,} frequent sets: {name} at {least}", ours, peer, min(eclat, fp), target)


def refusal(name: str, lines: str) -> Row:
    seconds, megabytes = in_new_process(
        "import coincide, duckdb\nfrom benchmarks import data\ncon = coincide.connect()\n"
        f"sales = {lines}\n"
        "try: con.execute(\"CREATE TABLE result AS FROM coin_itemsets('sales', min_count := 1)\")\n"
        "except duckdb.Error as error: assert 'would fit' in str(error)\nelse: raise SystemExit('not refused')"
    )
    met = seconds < 10 and megabytes < 2048
    return figure(f"Refuse {name} at 1", f"{seconds:.1f} s, {megabytes:,.0f} MB", "10 s and 2 GB", met)


def run() -> Iterator[Row]:
    con = coincide.connect()
    con.execute("SET enable_progress_bar = false")
    if data.has_shared("questions"):
        for name, least, target in (("retail.dat", 9, 1), ("mushroom.dat", 813, 0.8)):
            con.register("lines", data.lines_of(name, " "))
            con.execute("CREATE OR REPLACE TABLE sales AS SELECT basket, item::INTEGER AS item FROM lines")
            yield frequent_sets(con, name, least, target)
        con.register("lines", lines := data.lines_of("groceries.csv"))
        con.execute("CREATE OR REPLACE TABLE sales AS FROM lines")
        table = one_hot(lines).sparse.to_dense()
        ours, theirs = best_times(
            stored(con, "FROM coin_rules('sales', min_count := 10)"),
            lambda: association_rules(fpgrowth(table, 9.5 / len(table)), len(table), min_threshold=0.5),
        )
        yield faster("rules: Groceries at 10", ours, "mlxtend `fpgrowth` and `association_rules`", theirs, 10)
        yield refusal("mushroom.dat", "data.lines_of('mushroom.dat', ' ')")
    yield refusal("30 synthetic baskets of 2,000 items among 50,000", f"con.sql({GIANTS!r}).df()")

    con.execute(f"CREATE OR REPLACE TABLE sales AS {data.BY_TYPE}")
    yield frequent_sets(con, "Complete Journey by type", 50)
    con.execute(f"CREATE TABLE more AS {data.repeated('FROM sales', 10)}")
    mine = partial(str.format, "FROM coin_itemsets('{}', min_count := {})")
    large, small = best_times(stored(con, mine("more", 500)), stored(con, mine("sales", 50)), rounds=2)
    yield slower("the same with ten times the baskets", large, "the baskets once", small, 13)

    halves = "WITH halves AS (SELECT *, hash(basket + {}) % 2 AS half FROM sales) SELECT count(*) > 0"
    changed = f"{halves} FROM coin_compare('halves', per := 'half') WHERE q_value <= 0.05"
    finds = sum(con.execute(changed.format(seed)).fetchall()[0][0] for seed in range(10))
    yield figure(
        "`coin_compare` of random halves, by type: seeds with a find", f"{finds} of 10", "at most 1", finds <= 1
    )

    con.execute(f"CREATE OR REPLACE TABLE sales AS {data.BY_PRODUCT}")
    ours, theirs = best_times(*(stored(con, f"FROM coin_{name}('sales')") for name in ("partners", "pairs")), rounds=2)
    yield faster("`coin_partners`, Complete Journey by product", ours, "`coin_pairs`", theirs, 0.7)
