"""pandas, Polars and Arrow tables, and NumPy and SciPy matrices."""

from __future__ import annotations

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._errors import CoincideError, translated
from coincide._reading.tables import ArrowTable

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


def frame_table(con: DuckDBPyConnection, data: Any) -> ArrowTable:
    import pyarrow as pa

    if (pandas := sys.modules.get("pandas")) and isinstance(data, pandas.DataFrame):
        names, arrays = _pandas_columns(data)
    else:
        if isinstance(data, DuckDBPyRelation):
            with translated():
                data = data.to_arrow_table()
        elif type(data).__module__.startswith("polars") and hasattr(data, "lazy"):
            data = data.lazy().collect().to_arrow()
        elif isinstance(data, pa.RecordBatch) or hasattr(data, "__arrow_c_stream__"):
            with suppress(pa.ArrowException, ValueError, TypeError):
                data = pa.table(data)
        elif hasattr(data, "to_table"):
            data = data.to_table()
        if not isinstance(data, pa.Table):
            raise CoincideError(
                f"Cannot read a {type(data).__name__}. Give a path, a table name with con=, a relation, "
                "a pandas, Polars or Arrow table, or a NumPy or SciPy matrix."
            )
        names, arrays = data.column_names, data.columns
    if not names:
        raise CoincideError("The table has no columns. Check that it is the right one.")
    return ArrowTable(
        con, names, [array.cast(pa.string()) if pa.types.is_null(array.type) else array for array in arrays]
    )


def _pandas_columns(frame: pd.DataFrame) -> tuple[list[Any], list[Any]]:
    index = frame.index
    columns = list(frame.items())
    # Unnamed whole numbers are only positions, perhaps what a filter left of them.
    if any(name is not None for name in index.names) or index.dtype.kind not in "iu":
        levels = [(name, index.get_level_values(i)) for i, name in enumerate(index.names)]
        columns = [
            ("" if n is None else n, level) for n, level in levels if n is None or n not in frame.columns
        ] + columns
    return [name for name, _ in columns], [_array(values) for _, values in columns]


def _array(values: Any) -> Any:
    import pandas as pd
    import pyarrow as pa

    if isinstance(values.dtype, pd.SparseDtype):
        values = values.to_numpy()
    elif isinstance(values.dtype, pd.PeriodDtype):
        values = pd.Series(values.array.to_timestamp())
    try:
        array = pa.array(values, from_pandas=True)
        plain = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not isinstance(plain, pa.BaseExtensionType):
            return array.cast(plain) if plain != array.type else array
    except (pa.ArrowException, OverflowError):
        pass  # a column of mixed types is text
    return pa.array([None if pd.isna(value) is True else str(value) for value in values], pa.string())
