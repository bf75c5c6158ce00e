"""Delimited text files."""

from __future__ import annotations

import csv
import glob
import re
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.cleaning import cleaned, unpadded
from coincide._input.reading.encoding import Decoder, is_gzipped, opened
from coincide._input.reading.grid import Grid
from coincide._input.reading.heading import WHOLE_LINES, Record, find_delimiter
from coincide._input.reading.options import MAX_COLUMNS, MAX_LINE, ReadOptions, checked
from coincide._input.reading.quotes import StrayQuotes

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# From this many bytes on, DuckDB's reader gets the first try.
LARGE = 1_000_000
_HEAD_LINES = 200
_TEXT = "VARCHAR"


class TextFile(Grid):
    """A delimited file. DuckDB reads a large one if each line is a plain row; anything else streams through Python."""

    def __init__(self, db: DuckDB, path: Path, suffix: str, options: ReadOptions, ragged: bool) -> None:
        self._path, self._suffix, self._decoder = path, suffix, Decoder(path, options.get("encoding"))
        self._spans = False
        self._skip = options.get("skip") or 0
        head: list[str] = []
        size = 0
        for line in islice(self._decoder.lines(), self._skip, self._skip + _HEAD_LINES):
            head.append(line)
            if (size := size + len(line)) > 1_000_000:
                break
        declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*\s*', head[0], re.IGNORECASE) if head else None
        self._is_fenced = bool(head and re.fullmatch(r"```\w*\s*", head[0]))  # as copied from Markdown
        self._skip += bool(declared) or self._is_fenced
        self.delimiter = options.get("delimiter") or (declared[1] if declared else find_delimiter(head, suffix))
        quote = options.get("quote") or ("none" if self.delimiter == WHOLE_LINES else None)
        self._quote = "" if quote == "none" else quote or '"'
        self._strays = None if quote else StrayQuotes([line for line in head if line.strip()], self.delimiter, '"')
        codes = self.delimiter == " " and all(re.fullmatch(r"[\d\s]*", line) for line in head)
        super().__init__(db, self._parse, options, ragged, fimi=codes and suffix == ".dat")

    @property
    def encoding(self) -> str:
        return self._decoder.encoding

    def split_by(self, delimiter: str) -> TextFile:
        """The same file as a basket a line, with this between the items."""
        file = TextFile(self._db, self._path, self._suffix, checked({**self._given, "delimiter": delimiter}), True)
        file._origin = self
        return file

    def _parse(self) -> Iterator[Record]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
        lines: Iterator[str] = islice(self._decoder.lines(), self._skip, None)
        if self._is_fenced:
            lines = ("\n" if line.strip() == "```" else line for line in lines)
        if self.delimiter == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        if self._strays:
            lines = self._strays.escaped(lines, self._skip + 1)
        # An open quote would swallow the rest of the file: then it swallows this last line too, and shows.
        end = "\ud800"
        reader = csv.reader(
            chain(map(self._narrow, lines), [end]),
            delimiter=self.delimiter,
            skipinitialspace=True,
            quotechar=self._quote or None,
            quoting=csv.QUOTE_MINIMAL if self._quote else csv.QUOTE_NONE,
        )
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
            raise CoincideError(
                f"A quote ({self._quote}) on line {line:,} is never closed. If quotes are only text, give --quote none"
            ) from None

    def _spanning(self, line: int) -> None:
        if not self._spans:
            self._spans = True
            warn(f"A quoted cell on line {line:,} runs over several lines. If quotes are only text, give --quote none")

    def _narrow(self, line: str) -> str:
        if len(line) > MAX_COLUMNS and re.sub(r'"[^"]*"', "", line).count(self.delimiter) >= MAX_COLUMNS:
            raise CoincideError(
                f"A line has more cells than the limit of {MAX_COLUMNS:,} columns. "
                "Save the data with a row for each basket and item."
            )
        return line

    def select(self, names: Sequence[str], clean: bool) -> str:
        regular = self._decoder.encoding == "utf-8" and self.delimiter != " " and not self.heading.is_ragged
        if regular and len(self.columns) > 1 and self._path.stat().st_size >= LARGE:
            try:
                if name := self._select_in_duckdb(names):
                    return name
            except CoincideError:
                pass  # the careful reader mends it, or names the line
        return super().select(names, clean)

    def _select_in_duckdb(self, names: Sequence[str]) -> str | None:
        """None where a line is not simply a row, so that a file of any size is read by the same rules."""
        place = {name: i for i, name in enumerate(self.columns)}
        first = next((line for line, _ in self._head if line >= self.heading.start), None)
        if first is None or any("\n" in cell for line, cells in self._head if line < first for cell in cells):
            return None
        reader = (
            f"read_csv({literal(glob.escape(str(self._path.absolute())))}, auto_detect = false, header = false, "
            f"skip = {first - 1}, delim = {literal(self.delimiter)}, quote = {literal(self._quote)}, "
            f"escape = {literal(self._quote)}, hive_partitioning = false, "
            f"compression = '{'gzip' if is_gzipped(self._path) else 'none'}', "
            f"columns = {{{', '.join(f'c{i}: {literal(_TEXT)}' for i in place.values())}}})"
        )
        lines, last, is_padded = _scan(self._path, self.delimiter + self._quote)
        cells = (f"{(unpadded if is_padded else str)(f'c{place[name]}')} AS {identifier(name)}" for name in names)
        raw = self._db.read(f"SELECT {', '.join(cells)} FROM {reader}")
        if re.match(rb'(?i)[" ]*(grand )?total', last) or self._db.rows(f"SELECT count(*) FROM {raw}") != [
            (lines - first + 1,)
        ]:
            return None
        table = cleaned(self._db, raw, names, may_be_padded=False)
        # Blank rows and repeated headers are rare, so they are looked for afterwards, in the stored columns.
        blank = " AND ".join(f"{identifier(name)} IS NULL" for name in names)
        header = " AND ".join(f"{identifier(name)} = {literal(name)}" for name in names)
        return None if any(self._db.rows(f"FROM {table} WHERE {odd} LIMIT 1") for odd in (blank, header)) else table


def _scan(path: Path, marks: str) -> tuple[int, bytes, bool]:
    """The number of lines without the empty ones at the end, the last of them, and whether a cell may be padded."""
    import numpy as np

    def among(chunk: bytes, signs: set[int]) -> NDArray[np.bool_]:
        found = [np.frombuffer(chunk, np.uint8) == sign for sign in signs if sign in chunk]
        return reduce(np.logical_or, found) if found else np.zeros(len(chunk), bool)

    ends = set(f"{marks}\r".encode())
    count, tail, is_padded = 0, b"", False
    with opened(path) as file:
        while chunk := file.read(1 << 17) + file.readline(MAX_LINE):
            breaks = among(chunk, {ord("\n")})
            count += int(np.count_nonzero(breaks))
            tail = chunk if chunk[4096:] else tail + chunk
            if not is_padded:
                blank, edge = among(chunk, set(b" \t") - ends), breaks | among(chunk, ends)
                is_padded = bool(blank[0] or blank[-1] or (blank[1:] & edge[:-1] | blank[:-1] & edge[1:]).any())
    filled = tail.rstrip(b"\r\n")
    return count - tail[len(filled) :].count(b"\n") + 1, filled.rpartition(b"\n")[2], is_padded
