"""Counting on Spark beside a hand-written self-join and FPGrowth, on two executor processes of one core each."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb
from pyspark.ml.fpm import FPGrowth
from pyspark.sql import functions

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, faster, slower

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.spark import local_cluster

LEAST = 200  # FPGrowth finds sets of every size, so it cannot go down to a count of 1


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        duckdb.sql(data.BY_TYPE).write_parquet(f"{folder}/sales.parquet")
        spark = local_cluster(folder, memory=3072, **{"spark.driver.memory": "2g"})
        sales = spark.read.parquet(f"{folder}/sales.parquet")
        sales.createTempView("sales")

        def store(frame) -> None:
            frame.write.mode("overwrite").parquet(f"{folder}/result")

        baskets = coincide.baskets(sales)
        ours, plain = best_times(
            lambda: store(baskets.counts()), lambda: store(spark.sql(data.hand_written("sales"))), rounds=3
        )
        yield slower("`counts`, Complete Journey by product type", ours, "hand-written self-join", plain, 1.2)

        lists = sales.groupBy("basket").agg(functions.collect_set("item").alias("items"))
        growth = FPGrowth(minSupport=LEAST / lists.count())
        ours, theirs = best_times(
            lambda: store(baskets.counts(min_count=LEAST)),
            lambda: store(growth.fit(lists).freqItemsets.where("size(items) = 2")),
            rounds=1,
        )
        yield faster(f"the same, `min_count={LEAST}`", ours, "FPGrowth", theirs)
        spark.stop()
