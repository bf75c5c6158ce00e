"""What a Source reads from: something in DuckDB, or an Arrow table."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from duckdb import DuckDBPyConnection

from coincide._connection import columns_of, rows, temporary_name
from coincide._errors import translated
from coincide._reading.layout import column_names
from coincide._reading.options import SAMPLE_ROWS
from coincide._sql import identifier, literal

if TYPE_CHECKING:
    import pyarrow as pa

_SPACES = " \t\r\n\xa0\u2009\u202f\u3000"
# Visible characters that never compose with one another.
_SETTLED = (
    "!-~\xa1-\u02ff\u0391-\u03ce\u0400-\u0482\u05d0-\u05ea\u0621-\u064a"  # Latin, Greek, Cyrillic, Hebrew, Arabic
    "\u3041-\u3096\u30a1-\u30ff\u4e00-\u9fff\uac00-\ud7a3"  # kana, Han, Hangul
)


class Table(Protocol):
    columns: dict[str, str]

    def select(self, names: Sequence[str], clean: bool) -> str:
        """The name of a table or view with these columns. `clean` trims text and makes blanks NULL."""

    def lists(self) -> str:
        """The name of a table or view of `row` and `cells`, cleaned."""

    def sample(self) -> list[tuple[Any, ...]]: ...


def trimmed(text: str) -> str:
    """SQL for text without the spaces around it and with its accents composed, or NULL for a blank."""
    # Each branch costs several times the one before it, so a cell takes the first that will do.
    doubtful = f"{text} < '!' OR suffix({text}, ' ') OR suffix({text}, '\t') OR strlen({text}) <> length({text})"
    return (
        f"CASE WHEN NOT ({doubtful}) THEN {text} "
        f"WHEN regexp_full_match({text}, ' *[{_SETTLED}][ {_SETTLED}]*') THEN trim({text}) "
        f"ELSE nullif(trim(nfc_normalize({text}), '{_SPACES}'), '') END"
    )


def create(con: DuckDBPyConnection, kind: str, query: str) -> str:
    """Make a temporary TABLE or VIEW, and give its name."""
    name = temporary_name()
    rows(con, f"CREATE TEMP {kind} {name} AS {query}")
    return name


def register(con: DuckDBPyConnection, table: pa.Table) -> str:
    name = temporary_name()
    with translated():
        con.register(name, table)
    return name


def store(con: DuckDBPyConnection, batches: Iterable[pa.Table]) -> str:
    """Copy one or more batches into a temporary table, holding one at a time."""
    name = ""
    for batch in batches:
        view = register(con, batch)
        if name:
            rows(con, f"INSERT INTO {name} FROM {view}")
        else:
            name = create(con, "TABLE", f"FROM {view}")
        con.unregister(view)
    return name


def _cell(column: str, kind: str, clean: bool) -> str:
    if kind == "JSON":
        column, kind = f"({column} ->> '$')", "VARCHAR"
    return trimmed(f"{column}::VARCHAR") if clean and (kind == "VARCHAR" or kind.startswith("ENUM")) else column


def _whole(text: str) -> str:
    return rf"nullif(regexp_replace({text}, '\.0$', ''), 'nan')"


class SqlTable:
    """A table or view that the connection already has."""

    def __init__(self, con: DuckDBPyConnection, name: str) -> None:
        self._con, self._name, self._from = con, name, f"FROM query_table({literal(name)})"
        self._kinds = columns_of(con, self._from)
        self._own = dict(zip(column_names(list(self._kinds)), self._kinds, strict=True))
        self.columns = {name: self._kinds[own].replace("JSON", "VARCHAR") for name, own in self._own.items()}

    def _cell(self, name: str, clean: bool) -> str:
        return _cell(identifier(self._own[name]), self._kinds[self._own[name]], clean)

    def select(self, names: Sequence[str], clean: bool) -> str:
        if not clean and list(names) == list(self._kinds) and self.columns == self._kinds:
            return self._name
        cells = ", ".join(f"{self._cell(name, clean)} AS {identifier(name)}" for name in names)
        return create(self._con, "VIEW", f"SELECT {cells} {self._from}")

    def lists(self) -> str:
        texts = {name: f"{self._cell(name, False)}::VARCHAR" for name in self.columns}
        cells = ", ".join(_whole(t) if self.columns[n] in ("DOUBLE", "FLOAT") else t for n, t in texts.items())
        cleaned = f"list_transform([{cells}], lambda _cell: {trimmed('_cell')})"
        return create(self._con, "TABLE", f'SELECT row_number() OVER () AS "row", {cleaned} AS cells {self._from}')

    def sample(self) -> list[tuple[Any, ...]]:
        return rows(
            self._con, f"FROM query_table({literal(self.select(list(self.columns), False))}) LIMIT {SAMPLE_ROWS}"
        )


class ArrowTable:
    """Columns in memory. DuckDB sees only those asked for, since it is slow with thousands."""

    def __init__(self, con: DuckDBPyConnection, names: Sequence[object], arrays: Sequence[Any]) -> None:
        import pyarrow as pa

        self._con = con
        self._table = pa.table(list(arrays), names=column_names(names))
        types = list(dict.fromkeys(self._table.schema.types))
        probe = register(con, pa.schema([(f"c{i}", kind) for i, kind in enumerate(types)]).empty_table())
        kinds = dict(zip(types, columns_of(con, f"FROM {probe}").values(), strict=True))
        con.unregister(probe)
        self.columns = {field.name: kinds[field.type] for field in self._table.schema}

    def select(self, names: Sequence[str], clean: bool) -> str:
        return SqlTable(self._con, register(self._con, self._table.select(list(names)))).select(names, clean)

    def lists(self) -> str:
        import numpy as np
        import pyarrow as pa
        import pyarrow.compute as pc

        width, height = self._table.num_columns, self._table.num_rows
        step = max(1, 8_000_000 // width)

        def text(column: Any) -> Any:
            if pa.types.is_nested(column.type):
                return pa.array([None if v is None else str(v) for v in column.to_pylist()], pa.string())
            if pa.types.is_floating(column.type):
                column = pc.if_else(pc.is_nan(column), None, column)
            return column.cast(pa.string()).combine_chunks()

        def batch(start: int) -> pa.Table:
            part = self._table.slice(start, step)
            count = part.num_rows
            cells = pc.utf8_trim_whitespace(pa.concat_arrays([text(column) for column in part.columns]))
            cells = pc.if_else(pc.equal(cells, ""), None, cells)
            by_row = cells.take(np.arange(count * width).reshape(width, count).T.ravel())
            lists = pa.ListArray.from_arrays(np.arange(count + 1, dtype="int32") * width, by_row)
            return pa.table({"row": np.arange(count, dtype="int64") + start + 1, "cells": lists})

        return store(self._con, map(batch, range(0, max(height, 1), step)))

    def sample(self) -> list[tuple[Any, ...]]:
        head = self._table.slice(0, max(5, min(SAMPLE_ROWS, 400_000 // self._table.num_columns)))
        return list(zip(*(column.to_pylist() for column in head.columns), strict=True))
