"""pandas, Polars and Arrow tables, and NumPy and SciPy matrices."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyRelation

from coincide._base.errors import CoincideError
from coincide._engines.local import DuckDB
from coincide._input.reading.columns import ArrowTable, RelationTable
from coincide._input.reading.tables import Table

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


def is_matrix(data: Any) -> bool:
    # A library that was never imported cannot have made the data.
    numpy, sparse = sys.modules.get("numpy"), sys.modules.get("scipy.sparse")
    return bool((numpy and isinstance(data, numpy.ndarray)) or (sparse and sparse.issparse(data)))


def triplets(matrix: Any) -> pa.Table:
    """The row, column and value of each cell that is not zero."""
    import numpy as np
    import pyarrow as pa

    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise CoincideError(
            f"An array must have two dimensions and hold numbers, but this has {matrix.ndim} and holds {matrix.dtype}. "
            "Put labels in a DataFrame."
        )
    if isinstance(matrix, np.ndarray):
        dense = np.asarray(
            np.ma.filled(matrix.astype(float), np.nan) if isinstance(matrix, np.ma.MaskedArray) else matrix
        )
        row, column = np.nonzero(dense)
        value = dense[row, column]
    else:
        cells = matrix.tocoo(copy=True)
        cells.sum_duplicates()
        cells.eliminate_zeros()
        row, column, value = cells.row, cells.col, cells.data
    values = pa.array(value.astype("float64"), from_pandas=True)
    return pa.table({"row": row.astype("int64"), "column": column.astype("int64"), "value": values})


def frame_table(db: DuckDB, data: Any) -> Table:
    if isinstance(data, DuckDBPyRelation):
        return RelationTable(db, data)
    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
        names, columns = _pandas_columns(data.copy(deep=False))
        return ArrowTable(db, names, lambda i, rows: _pandas_array(columns[i][:rows]))
    if type(data).__module__.startswith("polars") and hasattr(data, "lazy"):
        frame = data.lazy()
        names = frame.collect_schema().names()
        return ArrowTable(db, names, lambda i, rows: _polars_array(frame, i, rows))
    table = _arrow_table(data)
    return ArrowTable(db, table.column_names, lambda i, rows: table.column(i)[:rows])


def _arrow_table(data: Any) -> pa.Table:
    import pyarrow as pa

    if isinstance(data, pa.RecordBatch) or hasattr(data, "__arrow_c_stream__"):
        with suppress(pa.ArrowException, ValueError, TypeError):
            data = pa.table(data)
    elif hasattr(data, "to_table"):
        data = data.to_table()
    if not isinstance(data, pa.Table):
        raise CoincideError(
            f"Cannot read a {type(data).__name__}. Give a path, a table name with con=, a relation, "
            "a pandas, Polars or Arrow table, a NumPy or SciPy matrix, or a list of baskets."
        )
    return data


def _polars_array(frame: Any, place: int, rows: int | None) -> Any:
    import polars as pl

    column = frame.select(pl.nth(place)).slice(0, rows).collect().to_series()
    if "Int128" in str(column.dtype):  # Arrow has no such type
        column = column.cast(pl.String)
    return column.to_arrow()


def _pandas_columns(frame: pd.DataFrame) -> tuple[list[Any], list[Any]]:
    index = frame.index
    columns = list(frame.items())
    # Unnamed whole numbers are only positions, perhaps what a filter left of them.
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        levels = [(name, index.get_level_values(i)) for i, name in enumerate(index.names)]
        columns = [
            ("" if n is None else n, level) for n, level in levels if n is None or n not in frame.columns
        ] + columns
    return [name for name, _ in columns], [values.array for _, values in columns]


def _pandas_array(values: Any) -> Any:
    import pandas as pd
    import pyarrow as pa

    if isinstance(values.dtype, pd.SparseDtype):
        values = values.to_numpy()
    elif isinstance(values.dtype, pd.PeriodDtype):
        values = values.to_timestamp()
    values = pd.Series(values, copy=False)
    try:
        array = pa.array(values, from_pandas=True)
        plain = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not isinstance(plain, pa.BaseExtensionType):
            return array.cast(plain) if plain != array.type else array
    except (pa.ArrowException, OverflowError):
        pass  # a column of mixed types is text
    return pa.array([None if pd.isna(value) is True else str(value) for value in values], pa.string())
