"""Runs the macros on Spark: their steps become Spark SQL, and the kernels are Arrow UDFs."""

from __future__ import annotations

import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as spark_functions
from pyspark.sql.pandas.functions import arrow_udf
from pyspark.sql.pandas.types import to_arrow_type
from sqlglot import exp

from coincide._base.errors import CoincideError
from coincide._base.sql import temporary_name
from coincide._engines import spark_sets
from coincide._engines.local import DuckDB
from coincide._engines.translation.dialects import written
from coincide._engines.translation.scalars import Node, parse
from coincide._engines.translation.steps import expand, translator
from coincide_extension._udfs import UDFS, Udf
from coincide_sql import _macros

_UDFS = {udf.name: udf for udf in UDFS}
_OPTION_TYPES = {"test": "STRING", "alternative": "STRING", "method": "STRING"}
# Spark would read ${...} in a user's text as a variable, and without ANSI mode turn a bad value into NULL.
_SETTINGS = {"spark.sql.variable.substitute": "false", "spark.sql.ansi.enabled": "true"}
_SETTING = threading.RLock()


class Spark:
    """One DataFrame, which queries call `table`."""

    def __init__(self, frame: DataFrame) -> None:
        _refuse_connect(frame)
        # With a column of our own, since dropping a view of the user's very frame would drop its cache too.
        self._frame, self._spark = frame.withColumn(temporary_name(), spark_functions.lit(0)), frame.sparkSession
        self._scalars, self._names = translator("spark"), frame.columns
        # An empty table of the same columns, on which DuckDB checks the options and tells the result's types.
        self._stand_in = DuckDB()
        self.table = self._stand_in.register(
            pa.schema([(field.name, _arrow_type(field.dataType)) for field in frame.schema]).empty_table()
        )
        _register_udfs(self._spark)

    def columns(self, query: str) -> dict[str, str]:
        return self._stand_in.columns(query)

    def run(self, query: str) -> DataFrame:
        """Steps that several others read are computed now and kept, so bad data raises here. The rest stays lazy."""
        types = self.columns(query)
        if (called := re.match(r"FROM (\w+)\(", query)) and called[1] in spark_sets.MACROS:
            return self._mined(called[1], query)
        steps = expand(self._scalars, query, {self.table: self._names})
        readers = Counter(table.name for step in steps.values() for table in step.find_all(exp.Table))
        kept, costly = {self.table: self._view(self._frame)}, {self.table: False}
        with _session(self._spark):
            try:
                for name, step in steps.items():
                    costly[name] = _is_costly(step) or any(costly[table.name] for table in step.find_all(exp.Table))
                    if readers[name] > 1 and costly[name]:
                        kept[name], costly[name] = self._view(spark_sets.kept(self._sql(name, steps, kept))), False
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

    def _mined(self, macro: str, query: str) -> DataFrame:
        named = parse(query).find_all(exp.PropertyEQ)
        options = {
            pair.this.name: self._stand_in.rows(f"SELECT {pair.expression.sql('duckdb')}")[0][0] for pair in named
        }
        with _session(self._spark):
            return self._spark.createDataFrame(spark_sets.mined(self.run, self._stand_in, macro, self.table, options))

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


def load_scalars(spark: SparkSession) -> None:
    """Register every public scalar macro as a temporary SQL function."""
    _refuse_connect(spark)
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


def _refuse_connect(session_or_frame: object) -> None:
    if type(session_or_frame).__module__.startswith("pyspark.sql.connect"):
        raise CoincideError(
            "Spark Connect is not supported. Use a classic session, or count there with the query of "
            "coincide.to_sql(dialect='spark') and give its result to coincide.from_counts."
        )


def _arrow_type(kind: Any) -> pa.DataType:
    """Text stands in for what Arrow or DuckDB may lack, so that a column which no query names is no obstacle."""
    plain = r"boolean|\w*int|float|double|decimal.*|string|binary|date|timestamp(_ntz)?|array<(string|\w*int)>"
    if kind.simpleString() == "timestamp":
        return pa.timestamp("us", "UTC")
    return to_arrow_type(kind) if re.fullmatch(plain, kind.simpleString()) else pa.string()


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
    """Hold the settings that our SQL needs, and raise our own checks as CoincideError."""
    with _SETTING:
        before = {name: str(spark.conf.get(name)) for name in _SETTINGS}
        for name, value in _SETTINGS.items():
            spark.conf.set(name, value)
        try:
            yield
        except Exception as error:
            if ours := re.search(r"\[USER_RAISED_EXCEPTION\] (.*?) SQLSTATE", str(error)):
                raise CoincideError(ours[1]) from error
            if isinstance(error, PySparkException):
                raise CoincideError(f"Spark refused: {str(error).splitlines()[0]}") from error
            raise
        finally:
            for name, value in before.items():
                spark.conf.set(name, value)
