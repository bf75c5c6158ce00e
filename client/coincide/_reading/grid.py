"""Rows of text cells, from a delimited file or a worksheet."""

from __future__ import annotations

import csv
import glob
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from coincide._connection import rows
from coincide._errors import CoincideError, warn
from coincide._reading.encoding import Decoder, is_gzipped
from coincide._reading.layout import Record, find_delimiter, find_layout
from coincide._reading.options import MAX_COLUMNS, MAX_LINE, SAMPLE_ROWS, ReadOptions
from coincide._reading.tables import create, store, trimmed
from coincide._sql import identifier, literal

# From this many bytes on, DuckDB's reader gets the first try.
LARGE = 1_000_000
_BATCH_CELLS = 500_000
_TEXT = "VARCHAR"
_REMARKS = {
    "blank": "Skipped {count}, the first on line {line:,}.",
    "header": "Skipped {count}, the first on line {line:,}: they repeat the header.",
    "short": "Too few cells in {count}, the first on line {line:,}: the missing cells were read as blank.",
}


def counted(count: int, what: str = "row") -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"


class Grid:
    """A table over records that can be gone through again and again."""

    def __init__(
        self,
        con: DuckDBPyConnection,
        records: Callable[[], Iterator[Record]],
        options: ReadOptions,
        ragged: bool,
        fimi: bool = False,
    ) -> None:
        self._con, self._records, self._noted = con, records, set[str]()
        self._head: list[Record] = []
        cells = 0
        for record in records():
            if any(record[1]):
                self._head.append(record)
                cells += len(record[1])
            if len(self._head) >= 5 * SAMPLE_ROWS or (cells > _BATCH_CELLS and len(self._head) > 2):
                break
        self.layout = find_layout(self._head, options, ragged, fimi)
        self.columns = dict.fromkeys(self.layout.names, "VARCHAR")
        above = [cells for line, cells in self._head if line < self.layout.start]
        self._header = above[-1] if self.layout.has_header else None

    def _note(self, message: str) -> None:
        if message not in self._noted:
            self._noted.add(message)
            warn(message)

    def _rows(self, even: bool) -> Iterator[list[str]]:
        """The data rows. `even` makes each as wide as the table."""
        start, width, header = self.layout.start, len(self.columns), self._header
        counts: Counter[str] = Counter()
        first: dict[str, int] = {}
        blanks = 0  # since the last row: those at the end of the file need no note
        for line, cells in self._records():
            if line < start:
                continue
            if not any(cells):
                first.setdefault("blank", line)
                blanks += 1
                continue
            if blanks:
                counts["blank"] += blanks
                blanks = 0
            if cells == header and width > 1:
                first.setdefault("header", line)
                counts["header"] += 1
                continue
            if even and len(cells) != width:
                if any(cells[width:]):
                    raise CoincideError(
                        f"Line {line:,} has {len(cells):,} cells, but the table has {counted(width, 'column')}. Put "
                        "quotes around a cell that holds the separator, or give --delimiter or --skip. "
                        "If each line is a basket, use --shape lists."
                    )
                if len(cells) < width:
                    first.setdefault("short", line)
                    counts["short"] += 1
                cells = cells[:width] + [""] * (width - len(cells))
            yield cells
        for kind, count in counts.items():
            self._note(
                _REMARKS[kind].format(count=counted(count, "blank row" if kind == "blank" else "row"), line=first[kind])
            )

    def _batches(self, even: bool) -> Iterator[list[list[str]]]:
        batch, size = [], 0
        for cells in self._rows(even):
            batch.append(cells)
            size += len(cells) + 4
            if size > _BATCH_CELLS:
                yield batch
                batch, size = [], 0
        yield batch

    def select(self, names: Sequence[str], clean: bool) -> str:
        import pyarrow as pa

        if self.layout.is_ragged:
            raise CoincideError(
                "The lines of this file are not the rows of a table: they differ in length, or list item numbers. "
                "If each line is a basket, use --shape lists. Otherwise give --delimiter, --skip or --header."
            )
        place = {name: i for i, name in enumerate(self.columns)}
        wanted = [(name, place[name]) for name in names]
        tables = (
            pa.table({name: pa.array([cells[i] or None for cells in batch], pa.string()) for name, i in wanted})
            for batch in self._batches(even=True)
        )
        return store(self._con, tables)

    def lists(self) -> str:
        import pyarrow as pa
        import pyarrow.compute as pc

        def tables() -> Iterator[pa.Table]:
            done = 0
            for batch in self._batches(even=self.layout.has_header and not self.layout.is_ragged):
                lists = pa.array(batch, pa.list_(pa.string()))
                cells = pc.if_else(pc.equal(lists.values, ""), None, lists.values)
                numbers = pa.array(range(done + 1, done + len(batch) + 1), pa.int64())
                yield pa.table({"row": numbers, "cells": pa.ListArray.from_arrays(lists.offsets, cells)})
                done += len(batch)

        return store(self._con, tables())

    def sample(self) -> list[tuple[Any, ...]]:
        width = len(self.columns)
        body = (cells for line, cells in self._head if line >= self.layout.start and cells != self._header)
        padded = (cells[:width] + [""] * (width - len(cells)) for cells in islice(body, SAMPLE_ROWS))
        return [tuple(cell or None for cell in cells) for cells in padded]


class TextFile(Grid):
    """A delimited file. DuckDB reads a large one if it is regular; anything else streams through Python."""

    def __init__(self, con: DuckDBPyConnection, path: Path, suffix: str, options: ReadOptions, ragged: bool) -> None:
        self._path, self._decoder = path, Decoder(path, options.get("encoding"))
        self._skip = options.get("skip") or 0
        head: list[str] = []
        size = 0
        for line in islice(self._decoder.lines(), self._skip, self._skip + SAMPLE_ROWS):
            head.append(line)
            if (size := size + len(line)) > 1_000_000:
                break
        declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', head[0], re.IGNORECASE) if head else None
        self._skip += bool(declared)
        self.delimiter = options.get("delimiter") or (declared[1] if declared else find_delimiter(head, suffix))
        codes = self.delimiter == " " and all(re.fullmatch(r"[\d\s]*", line) for line in head)
        super().__init__(con, self._parse, options, ragged, fimi=codes and suffix == ".dat")

    def _parse(self) -> Iterator[Record]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
        lines: Iterator[str] = islice(self._decoder.lines(), self._skip, None)
        if self.delimiter == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        # An open quote would swallow the rest of the file: then it swallows this last line too, and shows.
        end = "\ud800"
        reader = csv.reader(chain(map(self._narrow, lines), [end]), delimiter=self.delimiter, skipinitialspace=True)
        line = self._skip + 1
        try:
            for cells in reader:
                if cells and cells[-1].endswith(end):
                    if cells == [end]:
                        return
                    raise csv.Error
                after = self._skip + reader.line_num + 1
                if after > line + 1 and any(cell.count("\n") and self.delimiter in cell for cell in cells):
                    self._spanning(line)
                yield line, [cell.strip() for cell in cells]
                line = after
        except csv.Error:
            raise CoincideError(f'A quote (") on line {line:,} is never closed. Close it or remove it.') from None

    def _spanning(self, line: int) -> None:
        if not hasattr(self, "_spans"):
            self._spans = True
            warn(f"A quoted cell on line {line:,} runs over several lines. If it should not, check its quotes.")

    def _narrow(self, line: str) -> str:
        if len(line) > MAX_COLUMNS and re.sub(r'"[^"]*"', "", line).count(self.delimiter) >= MAX_COLUMNS:
            raise CoincideError(
                f"A line has more cells than the limit of {MAX_COLUMNS:,} columns. "
                "Save the data with a row for each basket and item."
            )
        return line

    def select(self, names: Sequence[str], clean: bool) -> str:
        regular = self._decoder.encoding == "utf-8" and self.delimiter != " " and not self.layout.is_ragged
        if regular and len(self.columns) > 1 and self._path.stat().st_size >= LARGE:
            try:
                if name := self._select_in_duckdb(names):
                    return name
            except CoincideError:
                pass  # the careful reader mends it, or names the line
        return super().select(names, clean)

    def _select_in_duckdb(self, names: Sequence[str]) -> str | None:
        place = {name: i for i, name in enumerate(self.columns)}
        first = next((line for line, _ in self._head if line >= self.layout.start), None)
        if first is None or any("\n" in cell for line, cells in self._head if line < first for cell in cells):
            return None
        every = [f"c{i}" for i in place.values()]
        reader = (
            f"read_csv({literal(glob.escape(str(self._path.absolute())))}, auto_detect = false, header = false, "
            f"skip = {first - 1}, delim = {literal(self.delimiter)}, quote = '\"', escape = '\"', "
            f"compression = '{'gzip' if is_gzipped(self._path) else 'none'}', hive_partitioning = false, "
            f"columns = {{{', '.join(f'{column}: {literal(_TEXT)}' for column in every)}}})"
        )
        cells = ", ".join(f"{trimmed(f'c{place[name]}')} AS {identifier(name)}" for name in names)
        table = create(self._con, "TABLE", f"SELECT {cells} FROM {reader}")
        # Blank rows and repeated headers are rare, so they are looked for afterwards, in the stored columns.
        blank = " AND ".join(f"{identifier(name)} IS NULL" for name in names)
        header = " AND ".join(f"{identifier(name)} = {literal(name)}" for name in names)
        if rows(self._con, f"FROM {table} WHERE {header} LIMIT 1"):
            rows(self._con, f"DROP TABLE {table}")
            return None
        if rows(self._con, f"FROM {table} WHERE {blank} LIMIT 1"):
            ((before,),) = rows(self._con, f"SELECT count(*) FROM {table}")
            filled = f"coalesce({', '.join(map(trimmed, every))}) IS NOT NULL"
            ((after,),) = rows(
                self._con, f"CREATE OR REPLACE TEMP TABLE {table} AS SELECT {cells} FROM {reader} WHERE {filled}"
            )
            if before > after:
                self._note(f"Skipped {counted(before - after, 'blank row')}.")
        return table
