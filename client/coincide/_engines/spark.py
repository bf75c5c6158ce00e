"""Runs the macros on Spark: their steps become Spark SQL, and the kernels are Arrow UDFs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as spark_functions
from pyspark.sql.pandas.functions import arrow_udf
from pyspark.sql.pandas.types import to_arrow_schema
from sqlglot import exp

from coincide._connection import columns_of, ensure_loaded, temporary_name
from coincide._engines.dialects import written
from coincide._engines.scalars import Node, parse
from coincide._engines.steps import expand, translator
from coincide._errors import CoincideError
from coincide._source import Source
from coincide_extension._udfs import UDFS, Udf
from coincide_sql import _macros

_UDFS = {udf.name: udf for udf in UDFS}
_OPTION_TYPES = {"test": "STRING", "alternative": "STRING", "method": "STRING"}


class SparkSource(Source):
    """A Spark DataFrame in long form. Its values are taken as they are."""

    def __init__(self, frame: DataFrame, ragged: bool = False, **reading: Any) -> None:
        for name in reading:
            raise CoincideError(f"{name} is for reading files, and this is a Spark DataFrame. Leave it out.")
        # With a column of our own, since dropping a view of the user's very frame would drop its cache too.
        self._frame, self._spark = frame.withColumn(temporary_name(), spark_functions.lit(0)), frame.sparkSession
        self.name, self.path, self.triplets, self.is_ragged, self.has_header = (
            temporary_name(),
            None,
            None,
            ragged,
            True,
        )
        self.con, self._scalars = ensure_loaded(None), translator("spark")
        # An empty table of the same columns, on which DuckDB checks the options and tells the result's types.
        self.con.register(self.name, to_arrow_schema(frame.schema, timezone="UTC").empty_table())
        self._columns = columns_of(self.con, f"FROM {self.name}")
        _register_udfs(self._spark)

    @property
    def columns(self) -> dict[str, str]:
        return self._columns

    def sample(self) -> list[tuple[Any, ...]]:
        return []

    def typed(self, *_: Iterable[str], **__: Iterable[str]) -> Source:
        return self

    def derive(self, query: str) -> Source:
        raise CoincideError(
            "On Spark, data must be in long form already: a row for each item of a basket, or for each event or "
            "0/1 time step. Reshape it first, with explode or unpivot."
        )

    def as_lists(self) -> Source:
        return self.derive("")

    def run(self, query: str) -> DataFrame:
        """Steps that several others read are computed now and kept, so bad data raises here. The rest stays lazy."""
        types = columns_of(self.con, query)
        steps = expand(self._scalars, query, {self.name: list(self.columns)})
        readers = Counter(table.name for step in steps.values() for table in step.find_all(exp.Table))
        kept, costly = {self.name: self._view(self._frame)}, {self.name: False}
        with _session(self._spark):
            try:
                for name, step in steps.items():
                    costly[name] = _is_costly(step) or any(costly[table.name] for table in step.find_all(exp.Table))
                    if readers[name] > 1 and costly[name]:
                        kept[name], costly[name] = self._view(self._kept(self._sql(name, steps, kept))), False
                result = self._sql(name, steps, kept).toDF(*(f"c{i}" for i in range(len(types))))
            finally:
                for view in kept.values():
                    self._spark.catalog.dropTempView(view)
        columns = (
            result[f"c{i}"].cast(kind) if kind in ("BIGINT", "DOUBLE") else result[f"c{i}"]
            for i, kind in enumerate(types.values())
        )
        return result.select(*columns).toDF(*types)

    def fetch(self, query: str) -> pd.DataFrame:
        with _session(self._spark):
            return self.run(query).toArrow().to_pandas()

    def rows(self, query: str) -> list[tuple[Any, ...]]:
        with _session(self._spark):
            return [tuple(row) for row in self.run(query).collect()]

    def _sql(self, name: str, steps: dict[str, Node], kept: dict[str, str]) -> DataFrame:
        """A step, with those that lead to it from the `kept` views as its CTEs."""
        needed = {name}
        for step in reversed(steps):
            if step in needed:
                needed |= {table.name for table in steps[step].find_all(exp.Table)} - kept.keys()
        query = steps[name].copy()
        for step in steps:
            if step in needed and step != name:
                query = query.with_(step, as_=steps[step].copy(), copy=False)
        for table in query.find_all(exp.Table):
            table.set("this", exp.to_identifier(kept.get(table.name, table.name)))
        return self._spark.sql(written(_guarded(query), "spark"))

    def _view(self, frame: DataFrame) -> str:
        frame.createTempView(name := temporary_name())
        return name

    def _kept(self, frame: DataFrame) -> DataFrame:
        """On the executors, or in the checkpoint directory if there is one, which survives losing an executor."""
        return frame.checkpoint() if self._spark.sparkContext.getCheckpointDir() else frame.localCheckpoint()


def load_scalars(spark: SparkSession) -> None:
    """Register every public scalar macro as a temporary SQL function."""
    _register_udfs(spark)
    scalars = translator("spark")
    with _session(spark):
        for name, macro in _macros().items():
            if name.startswith("coin_") and not macro.is_table:
                parameters = ", ".join(
                    f"{parameter} {_OPTION_TYPES.get(parameter, 'DOUBLE')}{f' DEFAULT {default}' if default else ''}"
                    for parameter, default in macro.parameters.items()
                )
                body = written(_guarded(scalars.folded(parse(macro.body))), "spark")
                spark.sql(f"CREATE OR REPLACE TEMPORARY FUNCTION {name}({parameters}) RETURN {body}")


def _is_costly(step: Node) -> bool:
    return step.find(exp.Join, exp.Group, exp.AggFunc, exp.Window, exp.Distinct, exp.Anonymous) is not None


def _guarded(node: Node) -> Node:
    """Spark runs a Python UDF on every row, even in a branch of CASE that is not taken. There it now gets NULL."""
    for call in [call for call in node.find_all(exp.Anonymous) if call.name in _UDFS]:
        kinds = _UDFS[call.name].argument_types
        first: Node
        first, *others = (
            exp.cast(value, kind, dialect="duckdb") for value, kind in zip(call.expressions, kinds, strict=True)
        )
        inner = call
        while outer := inner.parent:
            if isinstance(outer, exp.Case):
                before = outer.args["ifs"][: inner.index] if inner.arg_key == "ifs" else outer.args["ifs"]
                skipped = [exp.If(this=branch.this.copy(), true=exp.null()) for branch in before]
                taken = [exp.If(this=inner.this.copy(), true=first)] if inner.arg_key == "ifs" else []
                first = exp.Case(ifs=skipped + taken, default=None if taken else first)
            inner = outer
        call.set("expressions", [first, *others])
    return node


def _register_udfs(spark: SparkSession) -> None:
    if not spark.catalog.functionExists(UDFS[-1].name):
        for udf in UDFS:
            result = exp.DataType.build(udf.result_type, dialect="duckdb").sql("spark")
            spark.udf.register(udf.name, arrow_udf(_of_arrays(udf), result))  # type: ignore[call-overload]


def _of_arrays(udf: Udf) -> Any:
    def apply(*columns: pa.Array) -> pa.Array:
        return udf(*columns)

    return apply


@contextmanager
def _session(spark: SparkSession) -> Iterator[None]:
    """Keep Spark from reading ${...} in a user's text as a variable, and raise our own checks as CoincideError."""
    setting = "spark.sql.variable.substitute"
    before = spark.conf.get(setting)
    spark.conf.set(setting, "false")
    try:
        yield
    except Exception as error:
        if ours := re.search(r"\[USER_RAISED_EXCEPTION\] (.*?) SQLSTATE", str(error)):
            raise CoincideError(ours[1]) from error
        if isinstance(error, PySparkException):
            raise CoincideError(f"Spark refused: {str(error).splitlines()[0]}") from error
        raise
    finally:
        spark.conf.set(setting, str(before))
