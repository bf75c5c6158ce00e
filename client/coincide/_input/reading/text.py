"""Delimited text files."""

from __future__ import annotations

import csv
import glob
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.encoding import Decoder, is_gzipped
from coincide._input.reading.grid import Grid, counted
from coincide._input.reading.layout import Record, find_delimiter
from coincide._input.reading.options import MAX_COLUMNS, MAX_LINE, SAMPLE_ROWS, ReadOptions
from coincide._input.reading.tables import trimmed

# From this many bytes on, DuckDB's reader gets the first try.
LARGE = 1_000_000
_TEXT = "VARCHAR"


class TextFile(Grid):
    """A delimited file. DuckDB reads a large one if it is regular; anything else streams through Python."""

    def __init__(self, db: DuckDB, path: Path, suffix: str, options: ReadOptions, ragged: bool) -> None:
        self._path, self._decoder = path, Decoder(path, options.get("encoding"))
        self._spans = False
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
        super().__init__(db, self._parse, options, ragged, fimi=codes and suffix == ".dat")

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
        if not self._spans:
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
        if first is None or _may_end_in_total(self._path):
            return None
        if any("\n" in cell for line, cells in self._head if line < first for cell in cells):
            return None
        every = [f"c{i}" for i in place.values()]
        reader = (
            f"read_csv({literal(glob.escape(str(self._path.absolute())))}, auto_detect = false, header = false, "
            f"skip = {first - 1}, delim = {literal(self.delimiter)}, quote = '\"', escape = '\"', "
            f"compression = '{'gzip' if is_gzipped(self._path) else 'none'}', hive_partitioning = false, "
            f"columns = {{{', '.join(f'{column}: {literal(_TEXT)}' for column in every)}}})"
        )
        clean = str if _needs_no_trimming(self._path, self.delimiter) else trimmed
        cells = ", ".join(f"{clean(f'c{place[name]}')} AS {identifier(name)}" for name in names)
        table = self._db.read(f"SELECT {cells} FROM {reader}")
        # Blank rows and repeated headers are rare, so they are looked for afterwards, in the stored columns.
        blank = " AND ".join(f"{identifier(name)} IS NULL" for name in names)
        header = " AND ".join(f"{identifier(name)} = {literal(name)}" for name in names)
        if self._db.rows(f"FROM {table} WHERE {header} LIMIT 1"):
            return None
        if self._db.rows(f"FROM {table} WHERE {blank} LIMIT 1"):
            ((before,),) = self._db.rows(f"SELECT count(*) FROM {table}")
            filled = f"coalesce({', '.join(map(trimmed, every))}) IS NOT NULL"
            table = self._db.read(f"SELECT {cells} FROM {reader} WHERE {filled}")
            ((after,),) = self._db.rows(f"SELECT count(*) FROM {table}")
            if before > after:
                self._note(f"Skipped {counted(before - after, 'blank row')}.")
        return table


def _may_end_in_total(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - (1 << 16)))
        last = file.read().rstrip(b" \t\r\n,;|").rsplit(b"\n", 1)[-1]
    return bool(re.match(rb'(?i)[" ]*(grand )?total', last))


def _needs_no_trimming(path: Path, delimiter: str) -> bool:
    """Whether a file is ASCII with no space at the edge of a cell. Scanning its bytes costs far less than trimming."""
    import numpy as np

    last = b"\n"
    with path.open("rb") as file:
        while chunk := file.read(1 << 17):
            chunk, last = last + chunk, chunk[-1:]
            if not chunk.isascii() or (delimiter != "\t" and b"\t" in chunk):
                return False
            if b" " in chunk:
                codes = np.frombuffer(chunk, np.uint8)
                space, edge = codes == 32, (codes <= 34) | (codes == min(ord(delimiter), 255))
                if (space[1:] & edge[:-1]).any() or (space[:-1] & edge[1:]).any():
                    return False
    return last != b" "
