"""Makes a user's data readable by name on a connection."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection

from coincide._base.errors import CoincideError, unknown
from coincide._base.sql import identifier, literal
from coincide._engines.borrowed import Borrowed
from coincide._engines.local import DuckDB
from coincide._input.reading import formats, frames
from coincide._input.reading.convert import Conversion, note_labels
from coincide._input.reading.grid import Grid
from coincide._input.reading.numbers import MISSING, flag_sql, marks_shown, readings
from coincide._input.reading.options import ReadOptions, checked
from coincide._input.reading.tables import SqlTable, Table
from coincide._input.reading.text import TextFile

if TYPE_CHECKING:
    import pandas as pd


class Source:
    """A table that macros can name. `ragged` says that a file has a basket a line."""

    def __init__(
        self, data: Any, con: DuckDBPyConnection | None = None, *, ragged: bool = False, **options: Unpack[ReadOptions]
    ) -> None:
        self._options = checked(options)
        theirs = None if con is None else Borrowed(con)
        self.db = theirs or DuckDB()
        self.path: Path | None = None
        self.folder = Path()
        self.triplets: Source | None = None
        self.shape: tuple[int, int] | None = None
        self._parent: Source | None = None
        self._table: Table
        if isinstance(data, str | os.PathLike):
            self._table = self._open(os.fspath(data), ragged, theirs if isinstance(data, str) else None)
        elif frames.is_matrix(data):
            self._table = SqlTable(self.db, self.db.register(frames.triplets(data)))
            self.triplets, self.shape = self._over(self.name), data.shape
        else:
            self._table = frames.frame_table(self.db, data)
        self.has_header = self._table.layout.has_header if isinstance(self._table, Grid) else True
        self.is_ragged = isinstance(self._table, Grid) and self._table.layout.is_ragged

    def as_ragged(self) -> Source:
        """The same file as a basket a line, so that its first line is neither a header nor a title."""
        if not isinstance(self._table, Grid) or self.is_ragged:
            return self
        child = self._over(self._table.as_ragged())
        child.has_header, child.is_ragged = bool(self._options.get("header")), True
        return child

    def _open(self, name: str, ragged: bool, theirs: Borrowed | None) -> Table:
        if name == "-":
            return formats.open_stream(self.db, None, self._options, ragged)
        if paths := formats.find_files(name):
            self.path, self.folder = paths[0], paths[0].parent
            if not self.path.is_file():
                return formats.open_stream(self.db, self.path, self._options, ragged)
            return formats.open_files(self.db, paths, self._options, ragged)
        formats.refuse_url(name)
        if theirs:
            return SqlTable(self.db, theirs.table(name))
        if os.path.isdir(name):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise CoincideError(f"{name!r} is a folder. Name a file, or several with a pattern such as *.parquet.")
        raise CoincideError(f"There is no file {name!r}. For a table, give its connection too: con=...")

    @property
    def columns(self) -> Mapping[str, str]:
        """The names and DuckDB types of the columns."""
        return self._table.columns

    @cached_property
    def name(self) -> str:
        """A table or view with every column. A text file is read when this is first asked for."""
        return self._table.select(list(self.columns), clean=False)

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {column.lower(): column for column in self.columns}

    def column(self, name: str) -> str:
        """The column that `name` means, in any letter case."""
        if found := self._by_folded.get(str(name).strip().lower()):
            return found
        error = unknown("column", name, self.columns)
        if self.is_ragged:
            raise CoincideError(f"{error} The lines differ in length: if each is a basket, use --shape lists.")
        raise error if self.has_header else CoincideError(f"{error} If the first line holds names, give --header.")

    def sample(self, names: Sequence[str] = ()) -> list[tuple[Any, ...]]:
        """The first rows, for guessing: of these columns, or else of all."""
        return self._table.sample(names or list(self.columns))

    def derive(self, query: str) -> Source:
        """A view over SQL of ours, on the same connection."""
        return self._over(self.db.view(query))

    def _over(self, table: str | Table) -> Source:
        child = copy.copy(self)
        for cached in ("name", "_by_folded", "_usual_marks"):
            child.__dict__.pop(cached, None)
        child._table, child._parent = SqlTable(self.db, table) if isinstance(table, str) else table, self
        child.triplets, child.shape, child.is_ragged = None, None, False
        return child

    def typed(
        self,
        labels: Iterable[str] = (),
        numbers: Iterable[str] = (),
        flags: Iterable[str] = (),
        times: Iterable[str] = (),
        required: Iterable[str] = (),
    ) -> Source:
        """The named columns, cleaned and converted, without the rows where a `required` one is blank."""
        needed = [self.column(name) for name in required]
        named = {"label": labels, "flag": flags, "number": numbers, "time": times}
        roles = {self.column(name): role for role, names in named.items() for name in names}
        roles |= {name: "label" for name in needed if name not in roles}
        table = self._table.select(list(roles), clean=True)
        usual = self._usual_marks if set(roles.values()) != {"label"} else set()
        return self._over(Conversion(self.db, table, self.columns, self._options, usual).view(roles, needed))

    def as_lists(self) -> Source:
        """A `row` number from 1 and the list of `cells`, for each row."""
        table = self._table.lists()
        if na := self._options.get("na"):
            cells = f"list_transform(cells, lambda _cell: CASE WHEN _cell NOT IN {literal(na)} THEN _cell END)"
            table = self.db.view(f'SELECT "row", {cells} AS cells FROM {table}')
        if self.is_ragged:
            note_labels(self.db, f"SELECT unnest(cells) AS label FROM {table}")
        return self._over(table)

    def flag_sql(self, expression: str) -> str:
        """SQL that turns one text cell into a DOUBLE, as `typed` does with flags."""
        return flag_sql(expression, self._options.get("decimal"), self._usual_marks, self._options.get("na") or [])

    @cached_property
    def _usual_marks(self) -> set[str]:
        """The decimal mark for a number like 1.234: a point, unless the file is of a kind that has decimal commas."""
        if self._parent:
            return self._parent._usual_marks
        if not isinstance(self._table, TextFile) or self._table.delimiter == ",":
            return {"."}
        shown = marks_shown({cell for row in self.sample() for cell in row[:200] if cell})
        return shown or (set() if self._table.delimiter == ";" else {"."})

    def frame(self, labels: list[str]) -> pd.DataFrame:
        """The whole table. The `labels` columns are text; other text that is all numbers becomes numbers."""
        labels = [self.column(name) for name in labels]
        clean = self._table.select(list(self.columns), clean=True)
        numbers = [
            n for n, kind in self.columns.items() if kind == "VARCHAR" and n not in labels and self._counts(clean, n)
        ]
        roles = {name: "number" if name in numbers else "label" if name in labels else "other" for name in self.columns}
        view = Conversion(self.db, clean, self.columns, self._options, self._usual_marks).view(roles, [])
        select = (f"{identifier(n)}{'::VARCHAR' if n in labels else ''} AS {identifier(n)}" for n in self.columns)
        return self.db.fetch(f"SELECT {', '.join(select)} FROM {view}")

    def _counts(self, table: str, name: str) -> bool:
        """Whether a text column holds quantities. Leading zeros and very long figures are codes."""
        found = self.db.rows(f"SELECT DISTINCT {identifier(name)} FROM {table}")
        na = self._options.get("na") or ()
        texts = [text for (text,) in found if text and text.lower() not in MISSING and text not in na]
        codes = (text.isdecimal() and (len(text) > 15 or (text[0] == "0" and text != "0")) for text in texts)
        return bool(texts) and all(map(readings, texts)) and not any(codes)
