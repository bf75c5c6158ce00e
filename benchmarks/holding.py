"""Whether findings hold for other customers, and whether real data with nothing in it gives any. All is seeded."""

from collections.abc import Iterator

import duckdb
import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

import coincide_extension
from benchmarks import data, references, synthetic_nulls
from benchmarks.measure import Row, figure
from benchmarks.trials import TRIALS, call, finds, rarely
from coincide_extension._chance.curveball import trade_items

BY_HOUSEHOLD = {"baseline": "size_class", "customer": "household"}
SPLITS = 10
JOURNEYS = {
    "The 10,000 commonest products": (data.PRODUCTS_OF_HOUSEHOLDS, 0.92, 7000),
    "Product types": (data.TYPES_OF_HOUSEHOLDS, 0.93, 0),
}


def run() -> Iterator[Row]:
    con = duckdb.connect()
    coincide_extension.load(con)
    yield from references.run(con)
    for name, (query, share, count) in JOURNEYS.items():
        lines = con.sql(f"SELECT DISTINCT * FROM ({query}) ORDER BY ALL").df()
        yield from _held(con, name, lines, share, count)
        yield _dealt(con, lines)
    yield _halves(con, lines)
    sets = {"Complete Journey by type": lines}
    if data.has_shared("holding"):
        shops = {"Groceries": data.lines_of("groceries.csv"), "Bakery": data.bakery()}
        sets = {**shops, "retail.dat": data.lines_of("retail.dat", " "), **sets}
    for name, lines in sets.items():
        yield _shuffles(con, name, lines[["basket", "item"]].drop_duplicates())
    yield from synthetic_nulls.run(con)


def _store_halves(con: DuckDBPyConnection, lines: pd.DataFrame, seed: int) -> None:
    households, names = pd.factorize(lines["household"], sort=True)
    con.from_df(lines.assign(half=np.random.default_rng(seed).permutation(len(names))[households] % 2)).to_view(
        "halves"
    )


def _held(con: DuckDBPyConnection, name: str, lines: pd.DataFrame, share: float, count: int) -> Iterator[Row]:
    """A pair holds if its lift in the other half is above 1, under the baseline that found it."""

    def tally(seed: int, baseline: str, **options: object) -> tuple[int, int]:
        _store_halves(con, lines, seed)
        for half, table in enumerate(["searched", "others"]):
            con.execute(f"CREATE OR REPLACE TABLE {table} AS FROM halves WHERE half = {half}")
        [(found, held)] = con.sql(f"""
            SELECT count(*), count_if(o.n_ab > o.expected)
            FROM {call("coin_partners", "searched", top=None, baseline=baseline, **options)} AS f
            LEFT JOIN {call("coin_pairs", "others", min_count=1, baseline=baseline)} AS o
                ON f.item = o.item_a AND f.partner = o.item_b
            WHERE f.relation = 'together' AND f.item < f.partner
        """).fetchall()
        return found, held

    found, held = np.transpose([tally(seed, **BY_HOUSEHOLD) for seed in range(SPLITS)])
    plain_found, plain_held = tally(0, "basket_size")
    work, target = f"{name}: pairs found in half of the households", f"at least {count:,}" if count else ""
    ours = f"{found.min():,} to {found.max():,}"
    yield figure(work, ours, target, found.min() >= count, "`basket_size`", f"{plain_found:,}")
    work, target, pooled = "with a lift above 1 in the other half", f"at least {share:.0%}", held.sum() / found.sum()
    ours = f"{pooled:.1%} ({min(held / found):.1%} to {max(held / found):.1%})"
    yield figure(work, ours, target, pooled >= share, "`basket_size`", f"{plain_held / plain_found:.1%}")


def _dealt(con: DuckDBPyConnection, lines: pd.DataFrame) -> Row:
    """Each household keeps its number of baskets."""
    baskets, owners = pd.factorize(lines["basket"], sort=True)[0], lines.groupby("basket")["household"].first()
    con.from_df(lines.assign(household=np.random.default_rng(0).permutation(owners)[baskets])).to_view("dealt")
    kept, plain = (sum(finds(con, "dealt", **options)) for options in (BY_HOUSEHOLD, {"baseline": "size_class"}))
    work, ours = "finds with all baskets dealt to households at random", f"{kept:,} ({kept / plain:.1%})"
    return figure(work, ours, "at least 97%", kept >= 0.97 * plain, "without `customer`", f"{plain:,}")


def _halves(con: DuckDBPyConnection, lines: pd.DataFrame) -> Row:
    def changes(seed: int, **options: object) -> int:
        _store_halves(con, lines, seed)
        return len(
            con.sql(f"FROM {call('coin_compare', 'halves', per='half', min_count=20, **options)} WHERE q_value <= 0.05")
        )

    found, plain = [[changes(seed, **BY_HOUSEHOLD)] for seed in range(TRIALS)], [changes(0, baseline="basket_size")]
    return rarely("random halves of the households that differ in a pair of types", found, "`basket_size`", plain)


def _shuffles(con: DuckDBPyConnection, name: str, lines: pd.DataFrame) -> Row:
    lines = lines.assign(size=lines.groupby("basket")["item"].transform("size")).sort_values(["size", "basket", "item"])
    sizes, baskets, items = (pd.factorize(lines[column])[0] for column in ("size", "basket", "item"))

    def shuffled(seed: int, baseline: str) -> list[int]:
        traded = items[trade_items(sizes, baskets, items, items >= 0, seed)]
        con.from_df(pd.DataFrame({"basket": baskets, "item": traded})).to_view("shuffled")
        return finds(con, "shuffled", baseline=baseline)

    found, plain = [shuffled(seed, "size_class") for seed in range(TRIALS)], shuffled(0, "basket_size")
    return rarely(f"{name}: shuffles within basket size with a find, together / apart", found, "`basket_size`", plain)
