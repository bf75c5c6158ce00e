"""Arrow batches as DataRow messages, a column at a time."""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from coincide._bi.server import numeric
from coincide._bi.server.kinds import Column
from coincide._bi.server.wire import string

_FLOAT = """CASE WHEN isfinite(@) THEN @::VARCHAR WHEN isnan(@) THEN 'NaN'
    WHEN @ > 0 THEN 'Infinity' WHEN @ < 0 THEN '-Infinity' END"""
_DATED = "replace(@::VARCHAR, ' (BC)', '') || CASE WHEN year(@) < 1 THEN ' BC' ELSE '' END"
# JSON has no number for these. Strings are matched too, so that the words stay as they are inside one.
_JSON = r"""CASE WHEN regexp_matches(to_json(@), 'NaN|Infinity') THEN array_to_string(list_transform(
        regexp_extract_all(to_json(@), '"(?:[^"\\]|\\.)*"|-?Infinity|NaN|.'),
        lambda part: CASE WHEN part IN ('NaN', 'Infinity', '-Infinity') THEN '"' || part || '"' ELSE part END), '')
    ELSE to_json(@)::VARCHAR END"""
_MICROS = """CASE WHEN isfinite(@) THEN epoch_us(@) - 946684800000000
    WHEN @ > 'epoch' THEN 9223372036854775807 WHEN @ < 'epoch' THEN -9223372036854775808 END::BIGINT"""
# SQL for each type's form on the wire, where @ is the column. The default is a cast to text.
_TEXT = {
    "bool": "CASE WHEN @ THEN 't' WHEN NOT @ THEN 'f' END",
    "bytea": r"'\x' || lower(hex(@))",
    "float4": _FLOAT,
    "float8": _FLOAT,
    "json": _JSON,
    "date": _DATED,
    "time": "@::TIME::VARCHAR",
    "timestamp": _DATED.replace("@", "@::TIMESTAMP"),
    "timestamptz": _DATED,
    "interval": "replace(@::VARCHAR, 'month', 'mon')",
}
_BINARY = {
    "bool": "@::TINYINT",
    "bytea": "@",
    "int2": "@::SMALLINT",
    "int4": "@::INTEGER",
    "int8": "@::BIGINT",
    "float4": "@::FLOAT",
    "float8": "@::DOUBLE",
    "json": _JSON,
    "date": """CASE WHEN isfinite(@) THEN @ - DATE '2000-01-01'
        WHEN @ > 'epoch' THEN 2147483647 WHEN @ < 'epoch' THEN -2147483648 END::INTEGER""",
    "time": "epoch_us(@::TIME)",
    "timestamp": _MICROS.replace("@", "@::TIMESTAMP"),
    "timestamptz": _MICROS,
    "interval": "@",
    "uuid": "unhex(replace(@::VARCHAR, '-', ''))",
}


def description(columns: list[Column], binary: list[bool]) -> bytes:
    """The body of a RowDescription."""
    return struct.pack("!H", len(columns)) + b"".join(
        string(column.name) + struct.pack("!ihihih", 0, 0, column.kind.oid, column.kind.size, column.modifier, form)
        for column, form in zip(columns, binary, strict=True)
    )


def encode(formatter: DuckDBPyConnection, batch: pa.RecordBatch, columns: list[Column], binary: list[bool]) -> bytes:
    """One DataRow for each row of a batch, which has at least one."""
    forms = [
        (_BINARY if form else _TEXT).get(column.kind.name, "@::VARCHAR").replace("@", f"c{i}") + f" AS c{i}"
        for i, (column, form) in enumerate(zip(columns, binary, strict=True))
    ]
    schema = pa.schema([field.with_name(f"c{i}") for i, field in enumerate(batch.schema)])
    table = formatter.from_arrow(pa.table(batch.columns, schema=schema)).project(", ".join(forms)).to_arrow_table()
    parts, sizes = [], np.full(batch.num_rows, 6 + 4 * len(columns), np.int64)
    for chunks, column, form in zip(table.columns, columns, binary, strict=True):
        cells = _as_bytes(chunks.combine_chunks(), decimal=form and column.kind.name == "numeric")
        lengths = pc.binary_length(cells).fill_null(-1).to_numpy()
        sizes += np.maximum(lengths, 0)
        parts += [_fixed(lengths.astype(">i4")), cells]
    count = struct.pack("!H", len(columns))
    rows = pc.binary_join_element_wise(b"D", _fixed(sizes.astype(">i4")), count, *parts, b"", null_handling="replace")
    return bytes(memoryview(rows.buffers()[2])[: int(sizes.sum()) + batch.num_rows])


def _as_bytes(values: pa.Array, *, decimal: bool) -> pa.Array:
    if decimal:
        return pa.array([text and numeric.pack(text) for text in values.to_pylist()], pa.binary())
    if pa.types.is_interval(values.type):
        spans = values.to_pylist()
        return pa.array([s and struct.pack("!qii", s.nanoseconds // 1000, s.days, s.months) for s in spans], "binary")
    if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
        return pc.if_else(values.is_valid(), _fixed(values.fill_null(0).to_numpy().byteswap()), None)
    return values.cast(pa.binary())


def _fixed(values: np.ndarray) -> pa.Array:
    """The bytes of each number, as they lie in memory."""
    offsets = np.arange(len(values) + 1, dtype=np.int32) * values.itemsize
    return pa.Array.from_buffers(pa.binary(), len(values), [None, pa.py_buffer(offsets), pa.py_buffer(values)])
