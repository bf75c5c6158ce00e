"""Excel and OpenDocument workbooks."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coincide._base.errors import CoincideError, library, unknown, warn
from coincide._engines.local import DuckDB
from coincide._input.reading.grid import Grid
from coincide._input.reading.heading import Record
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.signatures import limit_growth

# A sheet is held as the rectangle around its cells. That may have this many, or this many for each that is filled.
_ALWAYS_HELD, _MOST_A_CELL = 5_000_000, 1_000
_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)><(?!/)')


def workbook(db: DuckDB, path: Path, options: ReadOptions, ragged: bool) -> Grid:
    calamine = library("python_calamine", "a workbook")
    try:
        _limit_size(path)
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        sheet = _sheet(book, _sheet_name(book, path, options.get("sheet")), path)
        cells = sheet.to_python()
    except (calamine.CalamineError, zipfile.BadZipFile, LookupError, ValueError) as error:
        raise CoincideError(
            f"Cannot read {path.name!r} as a workbook: {error}. If it is an archive, unpack it."
        ) from error
    top = sheet.start[0] if sheet.start else 0

    def records() -> Iterator[Record]:
        for line, row in enumerate(cells, top + 1):
            if line > (options.get("skip") or 0):
                yield line, [cell_text(cell, options.get("decimal")) for cell in row]

    return Grid(db, records, options, ragged)


def _sheet_name(book: Any, path: Path, wanted: str | int | None) -> str:
    names: list[str] = book.sheet_names
    if wanted is None:
        first = next((name for name in names if _sheet(book, name, path).start), names[0])
        if names[1:]:
            warn(f"Read the sheet {first!r}. --sheet chooses among: {', '.join(names)}.")
        return first
    known = {str(i): name for i, name in enumerate(names, 1)} | {name.strip().lower(): name for name in names}
    if str(wanted).strip().lower() not in known:
        raise unknown("sheet", wanted, names)
    return known[str(wanted).strip().lower()]


def cell_text(cell: object, decimal: str | None = None) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell).replace(".", decimal or ".")
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ")
    return str(cell).lower() if isinstance(cell, bool) else str(cell).strip()


def _limit_size(path: Path) -> None:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            limit_growth(path, path.stat().st_size, sum(member.file_size for member in archive.infolist()))


def _sheet(book: Any, name: str, path: Path) -> Any:
    """The library would fill the space up to a stray cell, so the cells' places are looked at first."""
    columns, rows, filled = set[bytes](), set[bytes](), 0
    for chunk in _sheet_xml(path, book.sheet_names.index(name)):
        cells = _FILLED.findall(chunk)
        columns.update(column for column, _ in cells)
        rows.update(row for _, row in cells)
        filled += len(cells)
    if filled:
        last, numbers = max(columns, key=lambda letters: (len(letters), letters)), sorted(map(int, rows))
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))
        if width * (numbers[-1] - numbers[0] + 1) > max(_ALWAYS_HELD, _MOST_A_CELL * filled):
            raise CoincideError(
                f"The sheet {name!r} has only {filled:,} cells, but reaches to column {last.decode()} and row "
                f"{numbers[-1]:,}. Delete the cell that lies far from the table, or save the table as CSV."
            )
    return book.get_sheet_by_name(name)


def _sheet_xml(path: Path, place: int) -> Iterator[bytes]:
    """The text of a sheet of an .xlsx file, in parts that end between cells. Other workbooks give none."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        key = re.findall(rb'<(?:\w+:)?sheet [^>]*?:id="([^"]*)"', archive.read("xl/workbook.xml"))[place]
        links = re.findall(rb"<[^>]*>", archive.read("xl/_rels/workbook.xml.rels"))
        [target] = (re.findall(rb'Target="/?(?:xl/)?([^"]*)"', link)[0] for link in links if b'Id="%s"' % key in link)
        with archive.open(f"xl/{target.decode()}") as file:
            rest = b""
            while chunk := file.read(1 << 20):
                whole, end, rest = (rest + chunk).rpartition(b"c>")
                yield whole + end
