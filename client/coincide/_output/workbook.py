"""A table as an Excel workbook, with a frozen header, filters and number formats. Text is never a formula."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError, FileSizeError

from coincide._base.errors import CoincideError
from coincide._base.files import replacing
from coincide._base.sql import identifier
from coincide._engines.local import DuckDB
from coincide._output.xml_text import writable

MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767
_FORMATS: dict[type, str] = {
    int: "#,##0",
    float: "#,##0.000",
    Decimal: "General",
    dt.date: "yyyy-mm-dd",
    dt.datetime: "yyyy-mm-dd hh:mm:ss",
    dt.time: "hh:mm:ss",
}


def write_workbook(db: DuckDB, query: str, path: Path) -> None:
    table = db.keep(f"FROM ({query}) LIMIT {MOST_ROWS + 1}")
    columns, [(count,)] = db.columns(f"FROM {table}"), db.rows(f"SELECT count(*) FROM {table}")
    if count > MOST_ROWS or len(columns) > _MOST_COLUMNS:
        raise CoincideError(
            f"A sheet holds {MOST_ROWS:,} rows of {_MOST_COLUMNS:,} columns, and this result is larger. Keep fewer "
            "with --where or --limit, or write .csv or .parquet."
        )
    select = ", ".join(_plain(identifier(name), kind) for name, kind in columns.items())
    with replacing(path) as draft, _workbook(draft) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True, "bottom": 1})
        formats: dict[Any, Any] = {kind: book.add_format({"num_format": form}) for kind, form in _FORMATS.items()}
        formats |= {"small": book.add_format({"num_format": "0.00E+00"}), "label": book.add_format({"num_format": "0"})}
        is_count = [name.startswith(("n_", "k_")) or name == "n" for name in columns]
        widths = [len(name) + 3 for name in columns]
        for place, name in enumerate(columns):
            _write_text(sheet, 0, place, name, bold)
        for start in range(0, count, 50_000):
            for row, values in enumerate(
                db.rows(f"SELECT {select} FROM {table} LIMIT 50000 OFFSET {start}"), start + 1
            ):
                for place, value in enumerate(values):
                    if value is not None:
                        widths[place] = max(widths[place], _write(sheet, row, place, value, formats, is_count[place]))
        for place, width in enumerate(widths):
            sheet.set_column(place, place, min(width + 1, 50))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, count, len(columns) - 1)


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    """Without ZIP64, since Excel reads only its own form of that."""
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
            yield book
    except FileSizeError:
        raise CoincideError(
            "A sheet holds 2 GB before it is packed, and this result is larger. Keep fewer rows with --where or "
            "--limit, or write .csv or .parquet."
        ) from None
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError within, such as a full disk


def _plain(column: str, kind: str) -> str:
    if kind.endswith("]"):
        return f"array_to_string({column}::VARCHAR[], ', ')"
    if kind == "TIMESTAMP WITH TIME ZONE":
        return f"timezone('UTC', {column})"
    is_plain = kind.endswith(("INT", "INTEGER", "DOUBLE", "FLOAT", "BOOLEAN", "DATE", "TIMESTAMP", "TIME"))
    return column if is_plain or kind.startswith("DECIMAL") else f"{column}::VARCHAR"


def _write(sheet: Any, row: int, place: int, value: Any, formats: dict[Any, Any], is_count: bool) -> int:
    """Gives the width that the cell needs. What Excel would round or cannot hold is written as text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, place, value)
        return 6
    if isinstance(value, dt.time) or (isinstance(value, dt.date) and value.year >= 1900):
        sheet.write_datetime(row, place, value, formats[type(value)])
        return len(_FORMATS[type(value)])
    is_exact = (
        isinstance(value, int | Decimal)
        and len(Decimal(value).normalize().as_tuple().digits) <= 15
        and -1e15 < value < 1e15
    )
    if is_exact or (isinstance(value, float) and math.isfinite(value)):
        is_small = isinstance(value, float) and 0 < abs(value) < 0.001
        form = "small" if is_small else "label" if isinstance(value, int) and not is_count else type(value)
        sheet.write_number(row, place, value, formats[form])
        return max(9, len(f"{value:,.0f}") + 4)
    _write_text(sheet, row, place, text := str(value))
    return len(text)


def _write_text(sheet: Any, row: int, place: int, text: str, *form: Any) -> None:
    """XlsxWriter spells a control character as Excel does, but twice over in rich text."""
    if len(text) > _MOST_CHARACTERS:
        raise CoincideError(f"Row {row:,} has a text of {len(text):,} characters, and a cell holds 32,767. Write .csv.")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take that for its own markup
        sheet.write_rich_string(row, place, text[0], text[1], writable(text[2:]), *form)
    else:
        sheet.write_string(row, place, text, *form)
