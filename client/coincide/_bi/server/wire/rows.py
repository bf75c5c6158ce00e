"""Arrow batches as messages, a column at a time."""

import struct
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from coincide._bi.server.wire import numeric
from coincide._bi.server.wire.kinds import Column
from coincide._bi.server.wire.messages import string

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


def cells(
    formatter: DuckDBPyConnection, batch: pa.RecordBatch, columns: list[Column], binary: list[bool]
) -> list[pa.Array]:
    """Each column's values in their form on the wire."""
    forms = [
        (_BINARY if form else _TEXT).get(column.kind.name, "@::VARCHAR").replace("@", f"c{i}") + f" AS c{i}"
        for i, (column, form) in enumerate(zip(columns, binary, strict=True))
    ]
    schema = pa.schema([field.with_name(f"c{i}") for i, field in enumerate(batch.schema)])
    table = formatter.from_arrow(pa.table(batch.columns, schema=schema)).project(", ".join(forms)).to_arrow_table()
    return [
        _as_bytes(chunks.combine_chunks(), decimal=form and column.kind.name == "numeric")
        for chunks, column, form in zip(table.columns, columns, binary, strict=True)
    ]


def counted(columns: list[pa.Array]) -> list[Any]:
    """The parts of a DataRow, or of a row of a binary COPY: the number of cells, then each after its length."""
    lengths = (_fixed(pc.binary_length(column).fill_null(-1).to_numpy().astype(">i4")) for column in columns)
    return [struct.pack("!H", len(columns)), *chain.from_iterable(zip(lengths, columns, strict=True))]


def messages(kind: bytes, parts: list[Any]) -> bytes:
    """A message for each row, of which there is at least one. A part is a column, or the same bytes for all."""
    sizes = 4 + sum(len(p) if isinstance(p, bytes) else pc.binary_length(p).fill_null(0).to_numpy() for p in parts)
    assert isinstance(sizes, np.ndarray)
    rows = pc.binary_join_element_wise(kind, _fixed(sizes.astype(">i4")), *parts, b"", null_handling="replace")
    return bytes(memoryview(rows.buffers()[2])[: int(sizes.sum()) + len(sizes)])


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
