"""Opens a path as the format that its first bytes or its ending show."""

import glob
import re
import shutil
import sys
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from coincide._base.errors import CoincideError, library, unknown, warn
from coincide._base.sql import identifier, literal, temporary_name
from coincide._engines.local import DuckDB
from coincide._input.formats.common import File, Format
from coincide._input.formats.foreign import refuse_foreign
from coincide._input.formats.known import recognised
from coincide._input.reading.encoding import Decoder, scratch_folder
from coincide._input.reading.frames import frame_table
from coincide._input.reading.grid import Grid
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.order import PLACE, kept_in_order
from coincide._input.reading.parsed import ParsedTable
from coincide._input.reading.signatures import format_of
from coincide._input.reading.tables import SqlTable, Table
from coincide._input.reading.text import TextFile
from coincide._input.reading.workbooks import cell_text, workbook

_STATISTICAL = {"sav": "SPSS", "por": "SPSS", "dta": "Stata", "sas7bdat": "SAS", "xport": "SAS"}


class Opened(NamedTuple):
    table: Table
    format: str
    labels: Mapping[str, str] = {}  # what a file says of its columns besides their names
    layout: Mapping[str, Any] = {}  # the options of a Layout that its format implies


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


def open_stream(db: DuckDB, pipe: Path | None, options: ReadOptions, ragged: bool) -> Opened:
    """Standard input or a pipe, which can be read only once, through a copy."""
    copy = scratch_folder() / temporary_name()
    with copy.open("wb") as file:
        if pipe:
            with pipe.open("rb") as stream:
                shutil.copyfileobj(stream, file)
        else:
            shutil.copyfileobj(sys.stdin.buffer, file)
    found = open_files(db, [copy], options, ragged)
    if not isinstance(table := found.table, Grid | ParsedTable):
        table = SqlTable(db, db.keep(f"FROM {table.select(list(table.columns), False)}"))
    weakref.finalize(table, copy.unlink, missing_ok=True)
    return found._replace(table=table)


def open_files(db: DuckDB, paths: list[Path], options: ReadOptions, ragged: bool) -> Opened:
    path = paths[0]
    suffix = _suffix(path)
    kind = format_of(path, suffix)
    if options.get("sheet") is not None and kind != "excel":
        raise CoincideError(f"--sheet is for workbooks, and {path.name!r} is not one. Leave it out.")
    if kind == "parquet":
        return Opened(SqlTable(db, db.view(f"FROM read_parquet({_exact(paths)}, union_by_name = true)")), "Parquet")
    if kind in ("text", "json") and (known := _known_format(path, options)):
        return _parsed(db, paths, known, options)
    if paths[1:]:
        return Opened(_stacked(db, paths, options, ragged), f"{len(paths):,} files")
    if kind == "json":
        return Opened(_json(db, path, options), "JSON")
    if kind == "duckdb":
        return Opened(_database(db, path, options.get("table")), "DuckDB")
    if kind in _STATISTICAL:
        return _survey(db, path, kind, options)
    grid = workbook(db, path, options, ragged) if kind == "excel" else TextFile(db, path, suffix, options, ragged)
    return Opened(grid, "workbook" if kind == "excel" else "text", grid.heading.labels)


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _known_format(path: Path, options: ReadOptions) -> Format | None:
    """Whoever says how the cells are delimited, or where the table begins, wants the file read as a plain table."""
    if options.get("delimiter") or options.get("skip") or options.get("header") is False:
        return None
    head = Decoder(path, options.get("encoding")).head()
    if not (known := recognised(head, _suffix(path))):
        refuse_foreign(path.name, head)
    return known


def _parsed(db: DuckDB, paths: list[Path], known: Format, options: ReadOptions) -> Opened:
    for path in paths[1:]:
        if not known.stacks or format_of(path, "") != "text" or _known_format(path, options) != known:
            raise CoincideError(f"{path.name!r} cannot be joined to {paths[0].name!r} ({known.name}). Name one file.")
    files = {
        path: known.parse(File(path.name, Decoder(path, options.get("encoding")).lines, options)) for path in paths
    }
    table, first = ParsedTable(db, files), files[paths[0]]
    warn(f"Read as {known.name}: {first.note}")
    return Opened(table, known.name, layout=first.layout)


def _exact(paths: list[Path]) -> str:
    return literal([glob.escape(str(path.absolute())) for path in paths])


def _stacked(db: DuckDB, paths: list[Path], options: ReadOptions, ragged: bool) -> Table:
    tables = [open_files(db, [path], options, ragged).table for path in paths]
    for path, table in zip(paths, tables, strict=True):
        if isinstance(table, Grid) and table.heading.is_ragged:
            raise CoincideError(f"{path.name!r} has a basket a line. Join such files into one, and use --shape lists.")
        if set(map(str.lower, table.columns)) != set(map(str.lower, tables[0].columns)):
            raise CoincideError(
                f"{path.name!r} has other columns than {paths[0].name!r}: {', '.join(list(table.columns)[:10])}. "
                "Narrow the pattern, or give --header or --no-header."
            )
    parts = [table.select(list(table.columns), False) for table in tables]
    return SqlTable(db, kept_in_order(db, f"* EXCLUDE ({PLACE})", parts))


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


def _survey(db: DuckDB, path: Path, kind: str, options: ReadOptions) -> Opened:
    """SPSS, Stata or SAS. The library already gives declared missing codes as missing."""
    readstat = library("pyreadstat", "SPSS, Stata and SAS files")
    encoding = {"encoding": options["encoding"]} if options.get("encoding") and kind != "por" else {}
    try:
        frame, about = getattr(readstat, f"read_{kind}")(str(path), **encoding)
    except Exception as error:  # the library does not export its error classes in every version
        raise CoincideError(
            f"Cannot read {path.name!r}: {error}. Check that it is whole, or give --encoding."
        ) from error
    for name, labels in about.variable_value_labels.items():
        codes = frame[name].dropna().unique()
        # A column whose only labels are for missing codes, such as an age, stays numeric.
        if any(code in labels for code in codes):
            frame[name] = frame[name].map({code: labels.get(code) or cell_text(code) for code in codes})
    described = {name: label.strip() for name, label in about.column_names_to_labels.items() if label}
    return Opened(frame_table(db, frame), _STATISTICAL[kind], described)
