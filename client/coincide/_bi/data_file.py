"""Data files as a database to serve: their lines as a table, and ready views."""

import glob
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from coincide._analyses.baskets import open_baskets
from coincide._analyses.pair_data import table_name
from coincide._base.errors import CoincideError, quietly, some
from coincide._base.roles import ROLES
from coincide._base.sql import call, identifier, taken_by
from coincide._bi.origins import Prepared
from coincide._bi.snapshot import Snapshots, Stamp
from coincide._engines.local import DuckDB
from coincide._input.reading.formats import find_files
from coincide._input.reading.options import ReadOptions
from coincide._input.source import Source
from coincide._output.export import opened

_VIEWS = ("items", "pairs", "partners")
_EXPORTS = (".parquet", ".csv", ".tsv", ".csv.gz", ".tsv.gz")
_OF_THE_FILE = ReadOptions.__annotations__.keys() - {"derive", "rows", "lookup", "lookup_key"}


class DataFile:
    """`name` is a file, a pattern or a folder. `options` are those of `baskets`, with `baseline` and `test`."""

    def __init__(self, name: str, options: Mapping[str, Any]) -> None:
        self._name, self._options = name, dict(options)
        self._snapshots = Snapshots()
        self._counted: dict[tuple[Path, Stamp], int] = {}
        self._layout: str | None = None  # of the first version
        self._customer: str | None = None  # the column that was taken for one in it

    def _groups(self) -> list[list[Path]]:
        """The files of the data, and then of each lookup."""
        return [_files(name) for name in (self._name, *(self._options.get("lookup") or ()))]

    def files(self) -> list[Path]:
        return [*dict.fromkeys(file for group in self._groups() for file in group)]

    def prepare(self, folder: Path) -> Prepared:
        groups, room = self._groups(), folder / "files"
        for name, group in zip((self._name, *(self._options.get("lookup") or ())), groups, strict=True):
            if not group:
                raise CoincideError(
                    f"There is no file {Path(name).name!r}, nor such a folder with CSV or Parquet files."
                )
        try:
            copies = self._snapshots.take(groups, room)
            data, *lookups = (
                str(own[0]) if len(own) == 1 else f"{glob.escape(str(room / str(place)))}/**/*"
                for place, own in enumerate(copies)
            )
            rows = self._rows(groups, copies)
            database = self._written(data, lookups, folder)
        except CoincideError as error:
            self._snapshots.confirm()
            raise CoincideError(
                re.sub(rf"{re.escape(str(room))}(/\d+){{0,2}}(/[^/\n]*=[^/\n]*(?=/))*/?", "", str(error))
            ) from error
        finally:
            shutil.rmtree(room, ignore_errors=True)
        self._snapshots.confirm()
        cut = some(file.name for file in self._snapshots.cut)
        remark = f"The last line of {cut} has no line end or no closing quote, so it is left out until it is whole."
        return Prepared(database, rows, remark if cut else None, self._snapshots.due)

    def _rows(self, groups: Sequence[Sequence[Path]], copies: Sequence[Sequence[Path]]) -> dict[Path, int]:
        """Each file's own. One that was at rest and still is, is counted once."""
        reading = {name: value for name, value in self._options.items() if name in _OF_THE_FILE}
        counted, rows = {}, {}
        for place, (files, own) in enumerate(zip(groups, copies, strict=True)):
            for file, copy in zip(files, own, strict=True):
                key = file, Stamp.of(copy)
                try:
                    count = self._counted.get(key) or _count(copy, {} if place else reading)
                except CoincideError as error:
                    raise CoincideError(f"{file.name}: {error}") from error
                counted[key] = rows[file] = count
        self._counted = counted
        return rows

    def _written(self, name: str, lookups: Sequence[str], folder: Path) -> Path:
        options = {**self._options, "lookup": list(lookups) or None}
        chance = {name: options.pop(name, None) for name in ("baseline", "test")}
        data = open_baskets(name, None, options)
        data.read({}).require_pairs()
        chosen = data.across_questions({})
        if self._layout is None:
            chosen = data.with_plain_customer(chosen)
        elif self._customer:
            chosen = {**chosen, "customer": self._customer}
        lines, (_, given) = data.read(chosen), data.lines(chosen)
        layout = f"baskets in {given.get('basket')!r} and items in {given.get('item')!r}"
        if (self._layout or layout) != layout:
            raise CoincideError(
                f"It had {self._layout}, and now seems to have {layout}. If that is right, restart the server."
            )
        model = data.model("coin_partners", chosen | chance)
        given |= {"baseline": model.baseline, "test": model.test}
        table = table_name(Path(self._name).absolute().name)
        rows = lines.whole_table() if lines.whole_table else lines.table
        db, path = cast(DuckDB, data.engine), folder / f"{table}.duckdb"
        with opened(db, path) as database:
            db.statement(f"CREATE TABLE {database}.main.{identifier(table)} AS", f"FROM {rows}")
            _check_roles(db, f"{database}.main.{identifier(table)}", given)
            for view in (*_VIEWS, *["substitutes"] * bool(given.get("customer") and not given.get("weight"))):
                query = call(f"coin_{view}", identifier(table), **taken_by(f"coin_{view}", given))
                db.statement(f"CREATE VIEW {database}.main.{view} AS", f"FROM {query}")
        self._layout, self._customer = layout, chosen.get("customer")
        return path


def _check_roles(db: DuckDB, table: str, given: Mapping[str, Any]) -> None:
    """A view checks its lines only when it runs. Testing one pair reads them all, and raises what every view would."""
    if any(given.get(role) for role in ROLES):
        one_pair = taken_by("coin_pairs", {**given, "max_items": 2, "min_count": 0})
        db.rows(f"FROM {call('coin_pairs', table, **one_pair)}")


def _files(name: str) -> list[Path]:
    """Of a folder, the exports in it and below, without hidden ones and those that a writer has marked as its own."""
    if not (folder := Path(name).expanduser()).is_dir():
        return find_files(name)
    found = (path for path in find_files(f"{glob.escape(str(folder))}/**/*") if path.name.lower().endswith(_EXPORTS))
    return [path for path in found if not any(part[0] in "_~" for part in path.relative_to(folder).parts)]


def _count(path: Path, options: Mapping[str, Any]) -> int:
    with quietly():
        source = Source(path, **options)
        table = source.as_lists() if source.is_ragged else source.typed(others=list(source.columns)[:1])
        return int(source.db.rows(f"SELECT count(*) FROM {table.name}")[0][0])
