"""coin_counts beside a hand-written self-join and a sparse matrix product."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from scipy import sparse

import coincide
from benchmarks import data
from benchmarks.measure import Row, alone, best_times, faster, in_new_process, slower, stored

CASES = [
    ("Complete Journey by product", data.BY_PRODUCT),
    ("Complete Journey by product type", data.BY_TYPE),
    ("50,000 synthetic baskets x 100 items, half full", data.genomes(50_000, 100)),
]
COUNTS = "FROM coin_counts('sales')"


def run() -> Iterator[Row]:
    for name, query in CASES:
        with coincide.connect() as con:
            stored(con, query, "sales")()
            ours, plain, product = best_times(
                stored(con, COUNTS),
                stored(con, data.hand_written("sales"), "expected"),
                partial(_sparse_product, con.table("sales").df()),
            )
            difference = "(FROM result EXCEPT ALL FROM expected) UNION ALL (FROM expected EXCEPT ALL FROM result)"
            assert not con.execute(f"FROM ({difference}) LIMIT 1").fetchall()
            yield faster(f"`coin_counts`, {name}", ours, "hand-written self-join", plain)
            yield faster("the same", ours, "scipy.sparse X'X", product)
            if query is data.BY_PRODUCT:
                yield _focus(con, ours)
            if query is data.BY_TYPE:
                yield from _scaling(con, ours)
    for macro in ("coin_counts", "coin_pairs"):
        yield alone(f"`{macro}` by product under `memory_limit = '1GB'`", *_limited(macro))


def _sparse_product(lines: pd.DataFrame) -> object:
    """The upper triangle of n_ab alone: no labels, no margins, not stored."""
    rows, columns = pd.factorize(lines["basket"])[0], pd.factorize(lines["item"])[0]
    incidence = sparse.csr_array((np.ones(len(rows), np.int32), (rows, columns))).sign()
    return sparse.triu(incidence.T @ incidence, 1)


def _focus(con: DuckDBPyConnection, all_pairs: float) -> Row:
    [(commonest,)] = con.execute("SELECT mode(item) FROM sales").fetchall()
    [ours] = best_times(stored(con, f"FROM coin_counts('sales', focus := [{commonest}])", "focused"))
    return faster("`focus` on the commonest product", ours, "all pairs", all_pairs, 5)


def _scaling(con: DuckDBPyConnection, base: float) -> Iterator[Row]:
    con.execute("SET threads = 1")
    [one] = best_times(stored(con, COUNTS))
    con.execute("SET threads = 2")
    [two] = best_times(stored(con, COUNTS))
    yield faster("by product type, 2 threads", two, "1 thread", one)
    con.execute("RESET threads")
    stored(con, data.repeated("FROM sales", 10), "tenfold")()
    [tenfold] = best_times(stored(con, "FROM coin_counts('tenfold')"), rounds=3)
    yield slower("by product type, ten times the lines", tenfold, "the lines once", base, 13)


def _limited(macro: str) -> tuple[float, float]:
    return in_new_process(f"""
import coincide
con = coincide.connect(config={{"memory_limit": "1GB"}})
con.execute({f"CREATE TABLE sales AS {data.BY_PRODUCT}"!r})
assert con.execute("CREATE TABLE result AS FROM {macro}('sales')").fetchall() == [(11_934_372,)]
""")
