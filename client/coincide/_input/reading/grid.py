"""Rows of text cells, from a delimited file or a worksheet."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from coincide._base.errors import CoincideError, counted, warn
from coincide._engines.local import DuckDB
from coincide._input.reading.cleaning import cleaned
from coincide._input.reading.heading import Record, find_heading
from coincide._input.reading.numbers import readings
from coincide._input.reading.options import BATCH_CELLS, SAMPLE_ROWS, ReadOptions

if TYPE_CHECKING:
    import pyarrow as pa

TOTALS = ("total", "totals", "grand total", "total:")
_REMARKS = {
    "blank": "Skipped {count}, the first on line {line:,}.",
    "header": "Skipped {count}, the first on line {line:,}: they repeat the header.",
    "short": "Too few cells in {count}, the first on line {line:,}: the missing cells were read as blank.",
}


class Grid:
    """A table over records that can be gone through again and again."""

    def __init__(
        self,
        db: DuckDB,
        records: Callable[[], Iterator[Record]],
        options: ReadOptions,
        ragged: bool,
        fimi: bool = False,
    ) -> None:
        self._db, self._records, self._noted = db, records, set[str]()
        self._given = options
        self._origin: Grid | None = None
        self._head: list[Record] = []
        cells = 0
        for record in records():
            if any(record[1]):
                self._head.append(record)
                cells += len(record[1])
            if len(self._head) >= SAMPLE_ROWS or (cells > BATCH_CELLS and len(self._head) > 2):
                break
        self.heading = find_heading(self._head, options, ragged, fimi)
        self.columns = dict.fromkeys(self.heading.names, "VARCHAR")
        self._header = self._header_cells()

    def _header_cells(self) -> list[str] | None:
        return next((cells for line, cells in self._head if line == self.heading.header_line), None)

    def as_ragged(self) -> Grid:
        grid = copy.copy(self)
        grid.heading = find_heading(self._head, self._given, True, False)
        grid.columns, grid._header = dict.fromkeys(grid.heading.names, "VARCHAR"), grid._header_cells()
        grid._origin = self  # it owns the copy of standard input
        return grid

    def _note(self, message: str) -> None:
        if message not in self._noted:
            self._noted.add(message)
            warn(message)

    def _without_total(self) -> Iterator[Record]:
        """The records, less a last one that a spreadsheet added to sum the others."""
        held: list[Record] = []
        seen = self.heading.is_ragged
        for record in self._records():
            cells = record[1]
            if held and not any(cells):
                held.append(record)
                continue
            if held:
                yield from held
                held = []
            if not seen and cells and cells[0].lower() in TOTALS and record[0] > self.heading.start:
                seen, figures = True, list(filter(None, cells[1:]))
                if figures and all(map(readings, figures)):
                    held = [record]
                    continue
            yield record
        if held:
            self._note(f"Skipped line {held[0][0]:,}, which holds totals. If it is data, rename {held[0][1][0]!r}.")

    def _rows(self, even: bool) -> Iterator[list[str]]:
        """The data rows. `even` makes each as wide as the table."""
        start, width, header = self.heading.start, len(self.columns), self._header
        counts: Counter[str] = Counter()
        first: dict[str, int] = {}
        blanks = 0  # since the last row: those at the end of the file need no note
        for line, cells in self._without_total():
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
            if size > BATCH_CELLS:
                yield batch
                batch, size = [], 0
        yield batch

    def select(self, names: Sequence[str], clean: bool) -> str:
        import pyarrow as pa

        if self.heading.is_ragged:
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
        table = self._db.store(tables)
        return cleaned(self._db, table, names) if clean else table

    def cells(self) -> Iterator[pa.ListArray]:
        import pyarrow as pa
        import pyarrow.compute as pc

        for batch in self._batches(even=not self.heading.is_ragged):
            lists = pa.array(batch, pa.list_(pa.string()))
            yield pa.ListArray.from_arrays(lists.offsets, pc.if_else(pc.equal(lists.values, ""), None, lists.values))

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        width = len(self.columns)
        body = (cells for line, cells in self._head if line >= self.heading.start and cells != self._header)
        padded = (cells[:width] + [""] * (width - len(cells)) for cells in islice(body, SAMPLE_ROWS))
        places = {name: place for place, name in enumerate(self.columns)}
        return [tuple(cells[places[name]] or None for name in names) for cells in padded]
