"""Opens a path as the format that its first bytes or its ending show."""

import datetime as dt
import glob
import importlib
import re
import shutil
import sys
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from coincide._base.errors import CoincideError, unknown, warn
from coincide._base.sql import identifier, literal, temporary_name
from coincide._engines.local import DuckDB
from coincide._input.reading.encoding import Decoder, opened, scratch_folder
from coincide._input.reading.frames import frame_table
from coincide._input.reading.grid import Grid
from coincide._input.reading.layout import Record
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.tables import SqlTable, Table
from coincide._input.reading.text import TextFile

_SIGNS = {b"PAR1": "parquet", b"PK\x03\x04": "excel", b"\xd0\xcf\x11\xe0": "excel", b"$FL2": "sav", b"$FL3": "sav"}
_ENDINGS = {".dta": "dta", ".json": "json", ".jsonl": "json", ".ndjson": "json"}


def refuse_url(name: str) -> None:
    if re.match(r"[a-zA-Z][a-zA-Z0-9+]+:/", name):
        raise CoincideError(f"{name!r} is a URL, and Coincide downloads nothing. Save the file, then give its path.")


def find_files(name: str) -> list[Path]:
    """The file of that name, or else those that it matches as a glob."""
    try:
        path = Path(name).expanduser()
        if path.exists() and not path.is_dir():
            return [path]
        return [Path(match) for match in sorted(glob.glob(str(path), recursive=True)) if Path(match).is_file()]  # noqa: PTH207
    except (OSError, ValueError, RuntimeError):
        return []


def open_stream(db: DuckDB, pipe: Path | None, options: ReadOptions, ragged: bool) -> Table:
    """Standard input or a pipe, which can be read only once, through a copy."""
    copy = scratch_folder() / temporary_name()
    with copy.open("wb") as file:
        if pipe:
            with pipe.open("rb") as stream:
                shutil.copyfileobj(stream, file)
        else:
            shutil.copyfileobj(sys.stdin.buffer, file)
    table = open_files(db, [copy], options, ragged)
    if not isinstance(table, Grid):
        table = SqlTable(db, db.keep(f"FROM {table.select(list(table.columns), False)}"))
    weakref.finalize(table, copy.unlink, missing_ok=True)
    return table


def open_files(db: DuckDB, paths: list[Path], options: ReadOptions, ragged: bool) -> Table:
    path = paths[0]
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    kind = _format(path, suffix)
    if options.get("sheet") is not None and kind != "excel":
        raise CoincideError(f"--sheet is for workbooks, and {path.name!r} is not one. Leave it out.")
    if kind == "parquet":
        return SqlTable(db, db.view(f"FROM read_parquet({_exact(paths)}, union_by_name = true)"))
    if paths[1:]:
        return _stacked(db, paths, options, ragged)
    if kind == "json":
        return _json(db, path, options)
    if kind == "duckdb":
        return _database(db, path, options.get("table"))
    if kind == "excel":
        return _workbook(db, path, options, ragged)
    if kind in ("sav", "dta"):
        return _survey(db, path, kind, options)
    return TextFile(db, path, suffix, options, ragged)


def _format(path: Path, suffix: str) -> str:
    with opened(path) as file:
        head = file.read(64)
    if head[8:12] == b"DUCK" and b"\0" in head:
        return "duckdb"
    if head[:4] in _SIGNS and (head[:4] != b"PAR1" or head[4:5] < b" "):
        return _SIGNS[head[:4]]
    if not suffix and re.match(rb'\s*(\[\s*)?\{\s*"', head):
        return "json"
    return "dta" if head.startswith(b"<stata_dta>") else _ENDINGS.get(suffix, "text")


def _exact(paths: list[Path]) -> str:
    return literal([glob.escape(str(path.absolute())) for path in paths])


def _stacked(db: DuckDB, paths: list[Path], options: ReadOptions, ragged: bool) -> Table:
    tables = [open_files(db, [path], options, ragged) for path in paths]
    for path, table in zip(paths, tables, strict=True):
        if isinstance(table, Grid) and table.layout.is_ragged:
            raise CoincideError(f"{path.name!r} has a basket a line. Join such files into one, and use --shape lists.")
        if set(map(str.lower, table.columns)) != set(map(str.lower, tables[0].columns)):
            raise CoincideError(
                f"{path.name!r} has other columns than {paths[0].name!r}: {', '.join(list(table.columns)[:10])}. "
                "Narrow the pattern, or give --header or --no-header."
            )
    parts = [f"SELECT * FROM {table.select(list(table.columns), False)}" for table in tables]
    return SqlTable(db, db.view(" UNION ALL BY NAME ".join(parts)))


def _json(db: DuckDB, path: Path, options: ReadOptions) -> Table:
    copy = scratch_folder() / f"{temporary_name()}.json"
    # Dates stay text, since DuckDB would guess whether the day comes first.
    settings = "sample_size = -1, dateformat = 'never %Y', timestampformat = 'never %Y', map_inference_threshold = -1"
    try:
        with copy.open("w", encoding="utf-8") as file:
            file.writelines(Decoder(path, options.get("encoding")).lines(any_length=True))
        return SqlTable(db, db.read(f"FROM read_json({_exact([copy])}, {settings})"))
    except CoincideError as error:
        cause = str(error).replace(str(copy), path.name).splitlines()[0]
        raise CoincideError(
            f"Cannot read {path.name!r} as a JSON array of objects or as JSON Lines. {cause}"
        ) from error
    finally:
        copy.unlink(missing_ok=True)


def _database(db: DuckDB, path: Path, table: str | None) -> Table:
    """A copy of the table, so that the file is not left locked."""
    alias = temporary_name()
    DuckDB().statement(f"ATTACH {literal(str(path.absolute()))} AS {alias} (READ_ONLY, TYPE duckdb)")
    try:
        found = DuckDB().rows(
            f"SELECT table_schema, table_name FROM information_schema.tables WHERE table_catalog = '{alias}'"
        )
        tables = {name if schema == "main" else f"{schema}.{name}": (schema, name) for schema, name in sorted(found)}
        if table is None and len(tables) != 1:
            raise CoincideError(
                f"Say with --table which table of {path.name!r} to read: {', '.join(tables) or '(none)'}."
            )
        chosen = [parts for name, parts in tables.items() if table is None or name.lower() == table.lower()]
        if not chosen:
            raise unknown("table", table, tables)
        return SqlTable(db, db.read(f"FROM {alias}.{'.'.join(map(identifier, chosen[0]))}"))
    finally:
        DuckDB().statement(f"DETACH {alias}")


def _library(name: str, what: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise CoincideError(
            f"Reading {what} needs one more package. Run: pip install {name.replace('_', '-')}"
        ) from None


def _workbook(db: DuckDB, path: Path, options: ReadOptions, ragged: bool) -> Table:
    calamine = _library("python_calamine", "a workbook")
    try:
        with path.open("rb") as file:
            book = calamine.CalamineWorkbook.from_filelike(file)
        sheet = book.get_sheet_by_name(_sheet_name(book, options.get("sheet")))
        cells = sheet.to_python()
    except calamine.CalamineError as error:
        raise CoincideError(
            f"Cannot read {path.name!r} as a workbook: {error}. If it is an archive, unpack it."
        ) from error
    top = sheet.start[0] if sheet.start else 0

    def records() -> Iterator[Record]:
        for line, row in enumerate(cells, top + 1):
            if line > (options.get("skip") or 0):
                yield line, [_cell_text(cell, options.get("decimal")) for cell in row]

    return Grid(db, records, options, ragged)


def _sheet_name(book: Any, wanted: str | int | None) -> str:
    names: list[str] = book.sheet_names
    if wanted is None:
        first = next((name for name in names if book.get_sheet_by_name(name).start), names[0])
        if names[1:]:
            warn(f"Read the sheet {first!r}. --sheet chooses among: {', '.join(names)}.")
        return first
    known = {str(i): name for i, name in enumerate(names, 1)} | {name.strip().lower(): name for name in names}
    if str(wanted).strip().lower() not in known:
        raise unknown("sheet", wanted, names)
    return known[str(wanted).strip().lower()]


def _cell_text(cell: object, decimal: str | None = None) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell).replace(".", decimal or ".")
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ")
    return str(cell).lower() if isinstance(cell, bool) else str(cell).strip()


def _survey(db: DuckDB, path: Path, kind: str, options: ReadOptions) -> Table:
    """SPSS or Stata. The library already gives declared missing codes as missing."""
    readstat = _library("pyreadstat", "SPSS and Stata files")
    try:
        frame, about = getattr(readstat, f"read_{kind}")(str(path), encoding=options.get("encoding"))
    except Exception as error:  # the library does not export its error classes in every version
        raise CoincideError(
            f"Cannot read {path.name!r}: {error}. Check that it is whole, or give --encoding."
        ) from error
    for name, labels in about.variable_value_labels.items():
        codes = frame[name].dropna().unique()
        # A column whose only labels are for missing codes, such as an age, stays numeric.
        if any(code in labels for code in codes):
            frame[name] = frame[name].map({code: labels.get(code) or _cell_text(code) for code in codes})
    return frame_table(db, frame)
