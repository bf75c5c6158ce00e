"""Conversion between Arrow arrays and what kernels take and give."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coincide_extension._base.checks import require
from coincide_extension._base.version import IS_DUCKDB_1
from coincide_extension._udfs.types import Argument, Result

_ARROW_TYPES = {
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "VARCHAR": pa.string(),
    "BLOB": pa.large_binary(),
}


def apply(function: Callable[..., Any], arguments: Sequence[Argument], result: Result, columns: Sequence[Any]) -> Any:
    """Run a function of NumPy arrays on the rows that hold no NULL. The other rows give NULL."""
    arrays = [_decoded(column, argument) for column, argument in zip(columns, arguments, strict=True)]
    positions = None
    if any(array.null_count for array in arrays):
        complete = reduce(np.logical_and, (array.is_valid().to_numpy(zero_copy_only=False) for array in arrays))
        if not complete.any():
            return pa.nulls(len(complete), _arrow_type(result))
        positions = pa.array(np.cumsum(complete, dtype=np.int64) - 1, mask=~complete)
        arrays = [array.filter(pa.array(complete)) for array in arrays]
    values = _to_arrow(function(*map(_to_numpy, arrays)), result)
    if positions is not None:
        return values.take(positions)
    # DuckDB 1.5 frees a result on one of Arrow's threads. With NumPy's memory, that aborts a Python that is exiting.
    return pa.concat_arrays([values]) if IS_DUCKDB_1 else values


def _arrow_type(declared: Result) -> Any:
    if isinstance(declared, list):
        return pa.list_(_arrow_type(declared[0]))
    if isinstance(declared, dict):
        return pa.struct({field: _arrow_type(kind) for field, kind in declared.items()})
    return pa.large_list(_arrow_type(declared[:-2])) if declared.endswith("[]") else _ARROW_TYPES[declared]


def _decoded(column: Any, argument: Argument) -> Any:
    array = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    if isinstance(argument, tuple):
        return pc.index_in(array.cast(pa.string()), value_set=pa.array(argument))
    return array.cast(_arrow_type(argument))


def _to_numpy(array: Any) -> Any:
    """A writable copy of all but a blob: numba would compile a kernel again for read-only arrays."""
    if pa.types.is_large_binary(array.type):
        require(all(blob.as_buffer().size % 4 == 0 for blob in array), "a blob of integers")
        return [np.frombuffer(blob.as_buffer(), np.int32) for blob in array]
    if pa.types.is_large_list(array.type):
        offsets, values = array.offsets.to_numpy(), array.flatten()
        require(not values.null_count or pa.types.is_floating(values.type), "lists without NULL")
        return offsets - offsets[0], _to_numpy(values)
    return array.to_numpy(zero_copy_only=False).copy()


def _to_arrow(values: Any, result: Result) -> Any:
    if isinstance(result, list):
        return pa.ListArray.from_arrays(pa.array(values[0], pa.int32()), _to_arrow(values[1], result[0]))
    if isinstance(result, str) and result.endswith("[]"):
        return pa.LargeListArray.from_arrays(pa.array(values[0], pa.int64()), _to_arrow(values[1], result[:-2]))
    if isinstance(result, dict):
        fields = [_to_arrow(field, kind) for field, kind in zip(values, result.values(), strict=True)]
        empty = reduce(pc.and_, (field.is_null() for field in fields))
        return pa.StructArray.from_arrays(fields, names=list(result), mask=empty)
    return pa.array(values, type=_arrow_type(result), from_pandas=True)  # from_pandas: NaN is NULL
