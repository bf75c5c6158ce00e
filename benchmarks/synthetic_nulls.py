"""The part of `holding` on synthetic customers and strata, whose items are independent unless a pair is planted."""

from collections.abc import Callable, Iterator
from functools import partial

import duckdb
import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray
from scipy.special import expit

from benchmarks.measure import Row, figure
from benchmarks.trials import TRIALS, call, finds, rarely

ITEMS, PLANTED = 60, 5
TRIPS = {12: 200, 40: 100, 300: 30, 3000: 10}  # customers, and their mean number of baskets
STRATA = {2: 3000, 10: 600, 100: 60, 3000: 4}  # baskets in a stratum, and strata


def run(con: DuckDBPyConnection) -> Iterator[Row]:
    for customers in TRIPS:
        yield from _tastes(con, customers)
    for size in STRATA:
        yield from _small_p(con, f"Synthetic strata of {size:,} baskets", partial(_store_strata, con, size))
    yield from _small_p(con, "A synthetic matched design", partial(_store_matched, con))


def _store_strata(con: DuckDBPyConnection, size: int, seed: int) -> None:
    random = np.random.default_rng([size, seed])
    rates = expit(random.normal(-1.5, 1, (STRATA[size], ITEMS))).repeat(size, 0)
    _store(con, random.random(rates.shape) < rates, np.arange(len(rates)) // size)


def _store_matched(con: DuckDBPyConnection, seed: int) -> None:
    """Of two matched baskets, exactly one has each item."""
    firsts = np.random.default_rng(seed).random((1000, ITEMS)) < 0.5
    _store(con, np.vstack([firsts, ~firsts]), np.tile(np.arange(len(firsts)), 2))


def _store(con: DuckDBPyConnection, cells: NDArray[np.bool_], owners: NDArray[np.int64]) -> None:
    """The view `made`, from a matrix of baskets by items. An empty basket gets a NULL item."""
    baskets, items = np.nonzero(np.column_stack([cells, ~cells.any(1)]))
    lines = {"basket": baskets, "item": pa.array(items, mask=items == ITEMS), "owner": owners[baskets]}
    con.from_arrow(pa.table(lines)).to_view("made")


def _store_tastes(con: DuckDBPyConnection, customers: int, seed: int, planted: int = 0) -> None:
    """Customers differ in their number of trips, and in their rate for each item.

    In a planted pair, the second item joins the first in half of its baskets.
    """
    random = np.random.default_rng([customers, seed])
    owners = np.arange(customers).repeat(1 + random.poisson(random.gamma(2, TRIPS[customers] / 2, customers)))
    cells = random.random((len(owners), ITEMS)) < random.beta(0.5, 4, (customers, ITEMS))[owners]
    cells[:, 1 : 2 * planted : 2] |= cells[:, : 2 * planted : 2] & (random.random((len(owners), planted)) < 0.5)
    _store(con, cells, owners)


def _tastes(con: DuckDBPyConnection, customers: int) -> Iterator[Row]:
    found = []
    for seed in reversed(range(TRIALS)):
        _store_tastes(con, customers, seed)
        found.append(finds(con, "made", customer="owner"))
    work = f"{customers:,} synthetic customers with independent tastes: trials with a find, together / apart"
    yield rarely(work, found, "without `customer`", finds(con, "made"))

    _store_tastes(con, customers, seed=0, planted=PLANTED)
    is_planted = f"relation = 'together' AND item % 2 = 0 AND partner = item + 1 AND item < {2 * PLANTED}"
    ours, theirs = (
        len(con.sql(f"FROM {call('coin_partners', 'made', top=None, customer=customer)} WHERE {is_planted}"))
        for customer in ("owner", None)
    )
    yield figure(
        "planted pairs found", f"{ours} of {PLANTED}", "all", ours == PLANTED, "without `customer`", f"{theirs}"
    )


def _small_p(con: DuckDBPyConnection, name: str, store: Callable[[int], None]) -> Iterator[Row]:
    def in_trial(seed: int, options: dict[str, object]) -> list[float]:
        store(seed)
        sides = (call("coin_pairs", "made", min_count=0, alternative=side, **options) for side in ("greater", "less"))
        return [con.sql(f"SELECT count_if(p_value <= 0.05) / count(*) FROM {side}").fetchall()[0][0] for side in sides]

    def shares(**options: object) -> list[float]:
        return list(np.mean([in_trial(seed, options) for seed in range(TRIALS)], axis=0))

    for option, value in [
        ("baseline", "independence"),
        ("test", "cmh"),
        ("baseline", "basket_size"),
        ("baseline", "size_class"),
    ]:
        work, name = f"{name}: p <= 0.05 under `{value}`, greater / less" if name else f"under `{value}`", ""
        try:
            found = shares(within="owner", **{option: value})
        except duckdb.InvalidInputException as error:
            if "too thin" not in str(error):
                raise
            yield figure(work, "refused")
        else:
            yield figure(work, " / ".join(f"{share:.1%}" for share in found), "at most 5.5%", max(found) <= 0.055)
