"""The part of `holding` on reference values, which come from the definitions, and on a published table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from benchmarks import data
from benchmarks.measure import Row, figure
from benchmarks.trials import call

# Admitted and rejected men, then women, by department (Bickel, Hammel and O'Connell, 1975).
BERKELEY = [
    (512, 313, 89, 19),
    (353, 207, 17, 8),
    (120, 205, 202, 391),
    (138, 279, 131, 244),
    (53, 138, 94, 299),
    (22, 351, 24, 317),
]


def run(con: DuckDBPyConnection) -> Iterator[Row]:
    yield _berkeley(con)
    if not data.has_shared("holding"):
        return
    sizes, strata, customers = (
        pd.read_csv(data.SHARED.parent / f"reference/{name}.csv") for name in ("size_class", "within", "customer")
    )
    yield _equal(con, "size_class.csv", data.lines_of("groceries.csv"), sizes, baseline="size_class")
    bakery = data.bakery().assign(early=lambda lines: pd.to_timedelta(lines["time"]) < pd.Timedelta(hours=12))
    for baseline, wanted in strata.groupby("baseline"):
        yield _equal(con, f"within.csv, `{baseline}`", bakery, wanted, baseline=baseline, within="early")
    yield _equal(con, "customer.csv", con.sql(data.TYPES_OF_HOUSEHOLDS).df(), customers, customer="household")


def _berkeley(con: DuckDBPyConnection) -> Row:
    kinds = [["admitted", "male"], ["male"], ["admitted"], [None]]
    people = [
        (name, kind) for name, row in enumerate(BERKELEY) for kind, n in zip(kinds, row, strict=True) for _ in range(n)
    ]
    lines = [(basket, item, name) for basket, (name, kind) in enumerate(people) for item in kind]
    con.from_df(pd.DataFrame(lines, columns=["basket", "item", "department"])).to_view("berkeley")
    pairs = call(
        "coin_pairs", "berkeley", within="department", test="cmh", alternative="two-sided", measures=["mh_odds_ratio"]
    )
    [(odds, p)] = con.sql(f"SELECT mh_odds_ratio, p_value FROM {pairs}").fetchall()
    ours, known = f"{odds:.7f}, {p:.4f}", "0.9046968, 0.2169"
    return figure("Berkeley's admissions: pooled odds ratio, p", ours, "equal", ours == known, "known values", known)


def _equal(con: DuckDBPyConnection, name: str, lines: pd.DataFrame, wanted: pd.DataFrame, **options: object) -> Row:
    con.from_df(lines).to_view("referred")
    wanted, errors = wanted.set_index(["item_a", "item_b"]), []
    for side in ("greater", "less"):
        pairs = call(
            "coin_pairs",
            "referred",
            min_count=0,
            focus=list(wanted.index.unique("item_a")),
            directed=True,
            alternative=side,
            **options,
        )
        found = con.sql(f"SELECT *, log10_p AS log10_p_{side} FROM {pairs}").df().set_index(["item_a", "item_b"])
        for column in wanted.columns.intersection(found.columns):
            scale = np.maximum(wanted[column].abs(), 1 if column.startswith("log10") else 1e-300)
            errors.append((found[column].loc[wanted.index] - wanted[column]).abs() / scale)
    worst = np.max(errors)
    return figure(f"{name}: greatest relative error in {len(wanted)} pairs", f"{worst:.0e}", "1e-06", worst <= 1e-6)
