"""A shop's questions on Complete Journey: what amounts and a lookup cost, and how good substitutes are."""

import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from duckdb import DuckDBPyConnection

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, figure, in_new_process, slower, stored
from coincide._base.sql import literal

PRICED = [
    "coin_pairs('sales', min_count := 5",
    "coin_pairs('sales'",
    "coin_metrics('sales', min_count := 5",
    "coin_partners('sales'",
]
# Ways to rank an item's candidates. The first is that of coin_substitutes.
RANKINGS = {
    "`log10_p`": "log10_p",
    "lift": "-lift",
    "customers beyond chance": "expected - n_both",
    "`log10_p` x share on other trips": "log10_p * (1 - n_same_trip / n_both)",
    "`log10_p` x share on the same trip": "log10_p * (1 + n_same_trip / n_both)",
}


def run() -> Iterator[Row]:
    warnings.simplefilter("ignore", coincide.CoincideWarning)
    con = coincide.connect()
    stored(con, data.WHOLE_JOURNEY, "sales")()
    for call in PRICED:
        ours, plain = best_times(
            stored(con, f"FROM {call}, amount := 'sales_value')"), stored(con, f"FROM {call})"), rounds=3
        )
        yield slower(
            f"`amount` in `{call})`".replace("'sales', ", "").replace("('sales')", ""), ours, "without it", plain, 1.6
        )
    yield _lookup(con)
    stored(con, data.PRODUCTS_OF_HOUSEHOLDS, "common")()
    query = "FROM coin_substitutes('common', customer := 'household')"
    ours, plain = best_times(stored(con, query), stored(con, "FROM coin_pairs('common')"), rounds=3)
    yield slower("`coin_substitutes`, the 10,000 commonest products", ours, "`coin_pairs`", plain, 3)
    script = f"CREATE TABLE common AS {data.PRODUCTS_OF_HOUSEHOLDS}; CREATE TABLE result AS {query}"
    _, peak = in_new_process(f"import coincide; coincide.connect().execute({script!r})")
    yield figure("its memory", f"{peak:,.0f} MB", "below 3 GB", peak < 3000)
    yield from _substitutes(con)


def _lookup(con: DuckDBPyConnection) -> Row:
    def pairs(path: Path, **options: object) -> object:
        return coincide.baskets(path, "basket_id", "product_id", **options).pairs(min_count=5, across="department")

    with tempfile.TemporaryDirectory() as folder:
        joined = Path(folder, "joined.parquet")
        rows = f"FROM {literal(str(data.SALES))} LEFT JOIN {literal(str(data.PRODUCTS))} USING (product_id)"
        con.execute(f"COPY ({rows}) TO {literal(str(joined))}")
        ours, plain = best_times(lambda: pairs(data.SALES, lookup=data.PRODUCTS), lambda: pairs(joined))
    return slower("`lookup`: pairs across departments at `min_count=5`", ours, "a file joined beforehand", plain, 1.2)


def _substitutes(con: DuckDBPyConnection) -> Iterator[Row]:
    stored(con, data.PRODUCTS_OF_HOUSEHOLDS.replace("10000", "4000"), "common")()

    def firsts(households: str, rankings: list[str]) -> list[tuple[int, float]]:
        stored(con, f"FROM common WHERE {households}", "chosen")()
        stored(con, "FROM coin_substitutes('chosen', customer := 'household', top := NULL)", "found")()
        products = literal(str(data.PRODUCTS))
        judged = f"""
            SELECT count(*), count_if(a.product_type = b.product_type) / count(*)
            FROM (FROM found QUALIFY row_number() OVER (PARTITION BY item ORDER BY {{}}, substitute) = 1)
            JOIN {products} AS a ON item = a.product_id JOIN {products} AS b ON substitute = b.product_id
        """
        return [con.sql(judged.format(ranking)).fetchall()[0] for ranking in rankings]

    [(count, share)] = firsts("true", ["rank"])
    yield figure(
        "Of the 4,000 commonest products, those with a substitute", f"{count:,}", "at least 3,000", count >= 3000
    )
    yield figure("whose first is of the same type", f"{share:.1%}", "at least 60%", share >= 0.6)
    even, odd = (firsts(f"household % 2 = {half}", list(RANKINGS.values())) for half in (0, 1))
    for name, (_, chosen), (_, reported) in zip(RANKINGS, even, odd, strict=True):
        yield figure(
            f"the same in half of the households, by {name}",
            f"{chosen:.1%}",
            peer="the other half",
            theirs=f"{reported:.1%}",
        )
