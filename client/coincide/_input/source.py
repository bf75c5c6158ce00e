"""Makes a user's data readable by name on a connection."""

from __future__ import annotations

import copy
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection

from coincide._base.errors import CoincideError, counted, quietly, unknown, warn
from coincide._base.sql import identifier, literal
from coincide._engines.borrowed import Borrowed
from coincide._engines.local import DuckDB
from coincide._input.reading import formats, frames
from coincide._input.reading.convert import Conversion, holds_numbers, natural_role
from coincide._input.reading.derived import Derived, steps_of
from coincide._input.reading.grid import Grid
from coincide._input.reading.lookup import LookedUp, Lookup, fits, no_key, with_keys
from coincide._input.reading.numbers import marks_shown
from coincide._input.reading.options import SAMPLE_ROWS, ReadOptions, checked
from coincide._input.reading.tables import SqlTable, Table
from coincide._input.reading.text import TextFile

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


class Source:
    """A table that macros can name. `ragged` says that a file has a basket a line."""

    def __init__(
        self, data: Any, con: DuckDBPyConnection | None = None, *, ragged: bool = False, **options: Unpack[ReadOptions]
    ) -> None:
        self.options = checked(options)
        theirs = None if con is None else Borrowed(con)
        self.db = theirs or DuckDB()
        self.given: str | None = None  # the file, as the user named it
        self.folder, self.format = Path(), "table"
        self.labels: Mapping[str, str] = {}
        self.implied: Mapping[str, Any] = {}  # what its format says of its layout
        self.looked_up: dict[str, str] = {}  # each column of a lookup, and the one by which it was found
        self.triplets: Source | None = None
        self.shape: tuple[int, int] | None = None
        self._parent: Source | None = None
        self._table: Table
        if isinstance(data, str | os.PathLike):
            opened = self._open(os.fspath(data), ragged, theirs if isinstance(data, str) else None)
            self._table, self.format, self.labels, self.implied = opened
        elif frames.is_matrix(data):
            self._table = SqlTable(self.db, self.db.register(frames.triplets(data)))
            self.triplets, self.shape = self._over(self.name), data.shape
        else:
            self._table = frames.frame_table(self.db, data)
        given = self.options.get("lookup")
        tables = [] if given is None else given if isinstance(given, list | tuple) else [given]
        self.lookups = with_keys([self._lookup(table, con) for table in tables], self.options)
        self._derive()

    def _lookup(self, data: Any, con: DuckDBPyConnection | None) -> Lookup:
        try:
            if not (theirs := Source(data, con)).has_header:
                theirs = Source(data, con, header=True)
            rows = theirs.db.arrow(f"SELECT DISTINCT * FROM {theirs._table.select(list(theirs.columns), clean=True)}")
        except CoincideError as error:
            raise CoincideError(f"--lookup: {error}") from error
        table = self.db.keep(f"FROM {self.db.register(rows)}")
        return Lookup(theirs.given, table, self.db.columns(f"FROM {table}"))

    def _join(self) -> None:
        """Apply the lookups. One that has no column to join on waits for the lines, which have an `item`."""
        self.looked_up = {}
        self.line_lookups: list[Lookup] = []
        for lookup in self.lookups:
            if self.is_ragged or self.triplets is not None or not fits(lookup, self._table.columns):
                self.line_lookups.append(lookup)
            else:
                self._table = joined = LookedUp(self.db, self._table, lookup)
                self.looked_up |= dict.fromkeys(joined.added, joined.key)

    def with_line_lookups(self, lines: str) -> Source:
        """The lines of this table, with the lookups that waited for them."""
        child = self._over(lines)
        child.lookups, child.options, child.line_steps = self.line_lookups, {}, []
        child._join()
        for lookup in child.line_lookups:
            raise no_key(lookup, [*dict.fromkeys([*child.columns, *self.columns])])
        return child

    def _derive(self) -> None:
        """Apply lookups, `derive` and `rows`. What names `item` where there is no such column waits for the lines."""
        self._read = self._table
        self.has_header = self._read.heading.has_header if isinstance(self._read, Grid) else True
        self.is_ragged = isinstance(self._read, Grid) and self._read.heading.is_ragged
        self._join()
        base = self._table
        steps, has_item = steps_of(self.options), "item" in map(str.lower, self._read.columns)
        made = {step.name.lower() for step in steps if step.name and step.name.lower() not in step.words}
        on_lines = self.is_ragged or self.triplets is not None
        self.line_steps = [s for s in steps if on_lines or ("item" in s.words and not has_item and "item" not in made)]
        if own := [step for step in steps if step not in self.line_steps]:
            self._table = Derived(self.db, base, own, lambda table: self._conversion(table, base.columns))
            derived = {step.name.lower() for step in own if step.name}
            self.looked_up = {name: key for name, key in self.looked_up.items() if name.lower() not in derived}

    def before_rows(self, flag: str | None = None) -> Source | None:
        """The table as it is without the condition `rows`, if that was applied to it. The column `flag` holds it."""
        waits = any(step.name is None for step in self.line_steps)
        if not self.options.get("rows") or waits or not isinstance(self._table, Derived):
            return None
        whole = self._over(self._read)
        whole.options = self.options.copy()
        condition = whole.options.pop("rows")
        if flag:
            whole.options["derive"] = [*(f"{s.name}={s.sql}" for s in steps_of(whole.options)), f"{flag}={condition}"]
        whole._derive()
        return whole

    def as_ragged(self, sep: str | None = None) -> Source:
        """The same file as a basket a line, so that its first line is no title, and a header only if it looks it."""
        if isinstance(self._read, TextFile) and sep and (sep.strip() or sep[0]) != self._read.delimiter:
            child = self._over(self._read.split_by(sep.strip() or sep[0]))
        elif isinstance(self._read, Grid) and not self.is_ragged and not isinstance(self._table, Derived):
            child = self._over(self._read.as_ragged())
        else:
            return self
        child._derive()
        return child

    @property
    def text(self) -> TextFile | None:
        """The file, if it is delimited text."""
        return self._read if isinstance(self._read, TextFile) else None

    def _open(self, name: str, ragged: bool, theirs: Borrowed | None) -> formats.Opened:
        if name == "-":
            self.given = name
            return formats.open_stream(self.db, None, self.options, ragged)
        if paths := formats.find_files(name):
            self.given, self.folder = name, paths[0].parent
            if not paths[0].is_file():
                return formats.open_stream(self.db, paths[0], self.options, ragged)
            return formats.open_files(self.db, paths, self.options, ragged)
        formats.refuse_url(name)
        if theirs:
            return formats.Opened(SqlTable(self.db, theirs.table(name)), "table")
        if os.path.isdir(name):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise CoincideError(f"{name!r} is a folder. Name a file, or several with a pattern such as *.parquet.")
        raise CoincideError(f"There is no file {name!r}. For a table, give its connection too: con=...")

    @property
    def columns(self) -> Mapping[str, str]:
        """The names and DuckDB types of the columns. Those of lookups can be named, but are not listed."""
        kinds = self._table.columns
        return {name: kinds[name] for name in kinds if name not in self.looked_up} if self.looked_up else kinds

    @cached_property
    def name(self) -> str:
        """A table or view with every column. A text file is read when this is first asked for."""
        return self._table.select(list(self.columns), clean=False)

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        return {column.lower(): column for column in self._table.columns}

    def column(self, name: str) -> str:
        """The column that `name` means, in any letter case."""
        if found := self._by_folded.get(str(name).strip().lower()):
            return found
        for lookup in self.line_lookups:
            if str(name).strip().lower() in map(str.lower, lookup.columns):
                raise no_key(lookup, self.columns)
        error = unknown("column", name, self._table.columns)
        if self.is_ragged:
            raise CoincideError(f"{error} The lines differ in length: if each is a basket, use --shape lists.")
        raise error if self.has_header else CoincideError(f"{error} If the first line holds names, give --header.")

    def sample(self, names: Sequence[str] = ()) -> list[tuple[Any, ...]]:
        """The first rows, for guessing: of these columns, or else of all."""
        return self._table.sample(names or list(self.columns))

    def head(self) -> Source:
        """Those rows as a table of their own, on which a reading is quickly tried."""
        import pyarrow as pa

        names = list(self._table.columns)
        if not isinstance(self._table, Grid):
            return self.derive(f"FROM query_table({literal(self._table.select(names, False))}) LIMIT {SAMPLE_ROWS}")
        cells = zip(*self.sample(names), strict=True)
        return self.over_arrow(
            pa.table({name: pa.array(own, pa.string()) for name, own in zip(names, cells, strict=True)})
        )

    def derive(self, query: str) -> Source:
        """A view over SQL of ours, on the same connection."""
        return self._over(self.db.view(query))

    def _over(self, table: str | Table) -> Source:
        child = copy.copy(self)
        for cached in ("name", "_by_folded", "usual_marks"):
            child.__dict__.pop(cached, None)
        child._table, child._parent = SqlTable(self.db, table) if isinstance(table, str) else table, self
        child.triplets, child.shape, child.is_ragged, child.looked_up = None, None, False, {}
        return child

    def over_arrow(self, table: pa.Table) -> Source:
        """A table of ours, on the same connection."""
        return self._over(self.db.register(table))

    def typed(
        self,
        labels: Iterable[str] = (),
        numbers: Iterable[str] = (),
        flags: Iterable[str] = (),
        times: Iterable[str] = (),
        keys: Iterable[str] = (),
        others: Iterable[str] = (),
        amounts: Iterable[str] = (),
        natural: Iterable[str] = (),
    ) -> Source:
        """The named columns, cleaned and converted. `keys` are labels of which there are many, as of baskets.

        The `natural` ones come first. Unless they have a role, they take the type that their text suggests, if it fits.
        """
        named = {"other": others, "key": keys, "label": labels, "flag": flags, "amount": amounts, "number": numbers}
        roles = {self.column(name): role for role, names in (named | {"time": times}).items() for name in names}
        names, kinds = [*dict.fromkeys([*natural, *roles])], self._table.columns
        table = self._table.select(names, clean=True)

        def fitting(name: str) -> str:
            if (role := natural_role(self.db, table, name, kinds[name])) != "other":
                with suppress(CoincideError), quietly():
                    self._conversion(table, kinds).view({name: role})
                    return role
            return "other"

        return self._over(
            self._conversion(table, kinds).view({name: roles.get(name) or fitting(name) for name in names})
        )

    def _conversion(self, table: str, kinds: Mapping[str, str]) -> Conversion:
        return Conversion(self.db, table, kinds, self.options, lambda: self.usual_marks)

    def without_blanks(self, names: Iterable[str], advice: str = "") -> Source:
        """Without the rows where one of these columns is blank."""
        source = self
        for name in names:
            [(count,)] = self.db.rows(f"SELECT count(*) FROM {source.name} WHERE {identifier(name)} IS NULL")
            if count:
                warn(f"Skipped {counted(count)} where {name!r} is blank or missing.{advice}")
                source = source.derive(f"FROM {source.name} WHERE {identifier(name)} IS NOT NULL")
        return source

    def filled_down(self, names: Collection[str], along: Collection[str] = ()) -> Source:
        """A blank in `names` repeats the cell above. One in `along` repeats the row that last had the first name."""
        first = identifier(next(iter(names)))
        above = "last_value({} IGNORE NULLS) OVER (ORDER BY _coin_row ASC)".format
        cells = [f"{above(column)} AS {column}" for column in map(identifier, names)]
        for column in map(identifier, set(along) - set(names)):
            opening = above(f"CASE WHEN {first} IS NOT NULL THEN [{column}] END")  # a list, since that may be blank too
            cells.append(f"coalesce({column}, ({opening})[1]) AS {column}")
        numbered = f"(SELECT *, row_number() OVER () AS _coin_row FROM {self.name})"
        return self.derive(f"SELECT * EXCLUDE (_coin_row) REPLACE ({', '.join(cells)}) FROM {numbered}")

    def cells(self) -> Iterator[pa.ListArray]:
        """The rows in parts, each row as the list of its cells: trimmed text, or NULL for a blank."""
        return self._table.cells()

    def as_lists(self) -> Source:
        """A `row` number from 1 and the list of `cells`, for each row."""
        import numpy as np
        import pyarrow as pa

        def numbered(done: int = 0) -> Iterator[pa.Table]:
            for rows in self.cells():
                yield pa.table({"row": np.arange(done + 1, (done := done + len(rows)) + 1), "cells": rows})

        table = self.db.store(numbered())
        if na := self.options.get("na"):
            cells = f"list_transform(cells, lambda _cell: CASE WHEN _cell NOT IN {literal(na)} THEN _cell END)"
            table = self.db.view(f'SELECT "row", {cells} AS cells FROM {table}')
        return self._over(table)

    @cached_property
    def usual_marks(self) -> set[str]:
        """The decimal mark for a number like 1.234: a point, unless the file is of a kind that has decimal commas."""
        if self._parent:
            return self._parent.usual_marks
        if not self.text or self.text.delimiter == ",":
            return {"."}
        rows = self.text.sample(list(self.text.columns)[:200])
        shown = marks_shown({cell for row in rows for cell in row if cell})
        return shown or (set() if self.text.delimiter == ";" else {"."})

    def frame(self, labels: list[str]) -> pd.DataFrame:
        """The whole table. The `labels` columns are text; other text that is all numbers becomes numbers."""
        labels = [self.column(name) for name in labels]
        clean = self._table.select(list(self.columns), clean=True)
        numbers = [
            n for n, kind in self.columns.items() if kind == "VARCHAR" and n not in labels and self._counts(clean, n)
        ]
        roles = {name: "number" if name in numbers else "label" if name in labels else "other" for name in self.columns}
        view = self._conversion(clean, self.columns).view(roles)
        select = (f"{identifier(n)}{'::VARCHAR' if n in labels else ''} AS {identifier(n)}" for n in self.columns)
        return self.db.fetch(f"SELECT {', '.join(select)} FROM {view}")

    def _counts(self, table: str, name: str) -> bool:
        found = self.db.rows(f"SELECT DISTINCT {identifier(name)} FROM {table}")
        return holds_numbers(text for (text,) in found if text and text not in (self.options.get("na") or ()))
