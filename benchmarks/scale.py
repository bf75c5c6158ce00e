"""Time and peak memory as the lines grow: Complete Journey by product type, repeated under new numbers."""

import tempfile
from collections.abc import Iterator

import duckdb

from benchmarks import data
from benchmarks.measure import Row, alone, in_new_process

CALLS = {
    "`coin_counts`": "coin_counts('{}')",
    "`coin_pairs` with `size_class` and `customer`": (
        "coin_pairs('{}', baseline := 'size_class', customer := 'household')"
    ),
}


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for millions in (1, 10, 100):
            path = f"{folder}/lines.parquet"
            with duckdb.connect() as con:
                con.execute(f"CREATE TABLE once AS {data.TYPES_OF_HOUSEHOLDS} ORDER BY basket LIMIT 1000000")
                ids = ", ".join(f"{name} * {millions} + range AS {name}" for name in ("basket", "household"))
                con.execute(f"COPY (SELECT {ids}, item FROM range({millions}), once) TO '{path}'")
            for name, call in CALLS.items():
                query = f"CREATE TABLE result AS FROM {call.format(path)}"
                code = f"import coincide; coincide.connect(config={{'memory_limit': '8GB'}}).execute({query!r})"
                yield alone(f"{name} from Parquet, {millions} million lines", *in_new_process(code))
    lines = "SELECT range // 4 AS basket, hash(range) % 354000 AS item FROM range(10800000)"
    query = f"CREATE TABLE result AS WITH sales AS ({lines}) FROM coin_counts('sales')"
    code = f"import coincide; coincide.connect().execute({query!r})"
    yield alone("2.7 million synthetic baskets of 4, among 354,000 items", *in_new_process(code))
