"""The rows of a known format, as a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coincide._base.errors import CoincideError
from coincide._engines.local import DuckDB
from coincide._input.formats.common import Parsed, Row
from coincide._input.reading.cleaning import cleaned
from coincide._input.reading.heading import column_names
from coincide._input.reading.options import BATCH_CELLS, MAX_COLUMNS, SAMPLE_ROWS
from coincide._input.reading.signatures import ALWAYS_UNPACKED, MOST_GROWTH

if TYPE_CHECKING:
    import pyarrow as pa


class ParsedTable:
    """The rows of one or more files, parsed anew each time. A column that one file lacks is blank there."""

    def __init__(self, db: DuckDB, files: dict[Path, Parsed]) -> None:
        if any(len(parsed.columns) > MAX_COLUMNS for parsed in files.values()):
            raise CoincideError(
                f"The file has more than the limit of {MAX_COLUMNS:,} columns. "
                "Save the data with a row for each basket and item."
            )
        self._db, self._files = db, [(column_names(list(parsed.columns)), parsed) for parsed in files.values()]
        self._most_cells = max(MOST_GROWTH * sum(path.stat().st_size for path in files), ALWAYS_UNPACKED)
        self.columns = {name: "VARCHAR" for names, _ in self._files for name in names}

    def _rows(self, names: Sequence[str]) -> Iterator[list[str | None]]:
        cells = 0
        for own, parsed in self._files:
            place = {name: i for i, name in enumerate(own)}
            places = [place.get(name) for name in names]
            for row in parsed.rows():
                cells = self._counted(cells, row)
                yield [None if i is None else row[i] or None for i in places]

    def _counted(self, cells: int, row: Row) -> int:
        """A sparse file can stand for far more cells than it has bytes."""
        if cells > self._most_cells:
            raise CoincideError(
                f"The file stands for over {self._most_cells:,} cells, which is the limit for its size. "
                "Save the data with a row for each basket and item."
            )
        return cells + len(row)

    def _batches(self, names: Sequence[str]) -> Iterator[list[list[str | None]]]:
        rows, size = self._rows(names), BATCH_CELLS // (len(names) + 4) + 1
        yield list(islice(rows, size))
        while batch := list(islice(rows, size)):
            yield batch

    def select(self, names: Sequence[str], clean: bool) -> str:
        import pyarrow as pa

        table = self._db.store(
            pa.table({name: pa.array([row[i] for row in batch], pa.string()) for i, name in enumerate(names)})
            for batch in self._batches(names)
        )
        return cleaned(self._db, table, names) if clean else table

    def cells(self) -> Iterator[pa.ListArray]:
        import pyarrow as pa

        return (pa.array(batch, pa.list_(pa.string())) for batch in self._batches(list(self.columns)))

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return list(map(tuple, islice(self._rows(names), min(SAMPLE_ROWS, BATCH_CELLS // len(self.columns) + 3))))
