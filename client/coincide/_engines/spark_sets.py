"""Frequent sets on Spark, by its FPGrowth. They come to the driver, where DuckDB describes them or makes rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import pyarrow as pa
from pyspark.ml.fpm import FPGrowth
from pyspark.sql import DataFrame
from pyspark.sql import functions as spark_functions

from coincide._base.errors import CoincideError
from coincide._base.sql import defaults, step
from coincide._engines.local import DuckDB

MACROS = ("coin_itemsets", "coin_rules", "_coin_chosen_count")


def kept(frame: DataFrame) -> DataFrame:
    """On the executors, or in the checkpoint directory if there is one, which survives losing an executor."""
    return frame.checkpoint() if frame.sparkSession.sparkContext.getCheckpointDir() else frame.localCheckpoint()


def mined(run: Callable[[str], DataFrame], local: DuckDB, macro: str, table: str, given: Mapping[str, Any]) -> pa.Table:
    """What one of the MACROS gives. `run` runs any other query on Spark."""
    options = {**defaults("coin_itemsets"), **defaults(macro), **given, "weight": None, "weighted": False}
    if options["kind"] != "frequent":
        raise CoincideError(
            f"kind {options['kind']!r} does not run on Spark, whose FPGrowth finds only frequent sets. Write the lines "
            "as Parquet, and read that file."
        )
    miner = _Miner(run, local, table, options)
    if macro == "_coin_chosen_count":
        return pa.table({"lowest": [miner.least_count(2, 100_000)]})
    if (sets := miner.sets(1, options["max_sets"])) is None:
        local.rows(f"SELECT _coin_too_many_sets({options['max_sets']}, {miner.least_count(2, options['max_sets'])})")
    described = "_coin_described_rules" if macro == "coin_rules" else "_coin_described_sets"
    sizes = f"BETWEEN {1 if macro == 'coin_rules' else int(options['min_size'])} AND {int(options['max_size'] or 1e6)}"
    return local.arrow(f"""
        WITH baskets AS (SELECT *, NULL::BLOB AS blob FROM _coin_item_lists('{miner.items}')),
        mined AS (FROM {local.register(sets)} WHERE len(codes) {sizes})
        FROM {step(described, "mined", "baskets", options=options)}
    """)


class _Miner:
    def __init__(self, run: Callable[[str], DataFrame], local: DuckDB, table: str, options: Mapping[str, Any]) -> None:
        lines = f"WITH lines AS (FROM {step('_coin_lines', table, options=options)})"
        every_item = step(
            "_coin_count_items",
            "lines",
            options={**options, "min_item_count": 1, "max_items": None, "only_items": None},
        )
        counts = local.register(run(f"{lines} FROM {every_item}").toArrow())
        code = "(row_number() OVER (ORDER BY grp ASC NULLS LAST, item ASC) - 1)::INTEGER AS code"
        counted = f"SELECT grp, item, n_item::BIGINT AS n_item, n::BIGINT AS n, {code} FROM {counts}"
        self.items = local.keep(
            f"WITH counted AS ({counted}) FROM {step('_coin_set_items', 'counted', options=options)}"
        )
        self._groups = local.rows(
            f"SELECT min(code), min(least), max(n_item) FROM {self.items} WHERE n_item >= least GROUP BY grp"
        )
        held = run(f"{lines} FROM _coin_held('lines', what := 'A set of items')")
        frequent = local.arrow(
            f"SELECT grp AS own, item, code, min(code) OVER (PARTITION BY grp) AS first FROM {self.items} "
            "WHERE n_item >= least"
        )
        codes = spark_functions.broadcast(held.sparkSession.createDataFrame(frequent))
        cells = held.join(codes, held["grp"].eqNullSafe(codes["own"]) & (held["item"] == codes["item"]))
        baskets = cells.groupBy("first", "basket").agg(spark_functions.collect_list("code").alias("items"))
        self._baskets = kept(baskets)
        self._sizes = {row[0]: row[1] for row in self._baskets.groupBy("first").count().collect()}

    def sets(self, floor: int, most: int) -> pa.Table | None:
        """All frequent sets of every size, or None if there are over `most`."""
        found = pa.schema({"codes": pa.list_(pa.int32()), "n_set": pa.int64()}).empty_table()
        for first, least, top in self._groups:
            if max(least, floor) <= top:
                support = (max(least, floor) - 0.5) / self._sizes[first]
                sets = FPGrowth(minSupport=support).fit(self._baskets.where(f"first = {first}")).freqItemsets
                sets = sets.selectExpr("array_sort(items) AS codes", "freq AS n_set").limit(most + 1 - len(found))
                found = pa.concat_tables([found, sets.toArrow().cast(found.schema)])
            if len(found) > most:
                return None
        return found

    def least_count(self, low: int, most: int) -> int:
        """By bisection, on a logarithmic scale."""
        high = max((top for *_, top in self._groups), default=0) + 1
        while low < high:
            middle = int((low * high) ** 0.5)
            low, high = (middle + 1, high) if self.sets(middle, most) is None else (low, middle)
        return low
