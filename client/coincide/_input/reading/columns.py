"""Tables in this process, whose columns are converted only when they are used."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyRelation

from coincide._base.errors import CoincideError, translated
from coincide._engines.borrowed import batches_of
from coincide._engines.local import DuckDB
from coincide._input.reading.heading import column_names
from coincide._input.reading.options import BATCH_CELLS, SAMPLE_ROWS
from coincide._input.reading.tables import SqlTable

if TYPE_CHECKING:
    import pyarrow as pa


class ArrowTable(Mapping[str, str]):
    """`array(i, rows)` gives the first rows of a column, or all for None. As a mapping, it gives DuckDB's types."""

    def __init__(self, db: DuckDB, names: Sequence[object], array: Callable[[int, int | None], Any]) -> None:
        if not names:
            raise CoincideError("The table has no columns. Check that it is the right one.")
        self._db, self._places = db, {name: place for place, name in enumerate(column_names(names))}
        self._array = cache(lambda place, rows=None: _readable(array(place, rows)))
        self._kinds: dict[Any, str] = {}

    @property
    def columns(self) -> Mapping[str, str]:
        return self

    def __getitem__(self, name: str) -> str:
        import pyarrow as pa

        if (kind := self._array(self._places[name]).type) not in self._kinds:
            probe = self._db.register(pa.schema([("c", kind)]).empty_table())
            self._kinds[kind] = self._db.columns(f"FROM {probe}")["c"]
        return self._kinds[kind]

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def _table(self, names: Sequence[str]) -> pa.Table:
        import pyarrow as pa

        return pa.table({name: self._array(self._places[name]) for name in names})

    def select(self, names: Sequence[str], clean: bool) -> str:
        return SqlTable(self._db, self._db.register(self._table(names))).select(names, clean)

    def cells(self) -> Iterator[pa.ListArray]:
        import numpy as np
        import pyarrow as pa
        import pyarrow.compute as pc

        table = self._table(list(self))
        width, step = table.num_columns, max(100, BATCH_CELLS // table.num_columns)

        def text(column: Any) -> Any:
            if pa.types.is_nested(column.type):
                return _as_text(column)
            if pa.types.is_floating(column.type):
                column = pc.if_else(pc.is_nan(column), None, column)
            return column.cast(pa.string()).combine_chunks()

        def batch(start: int) -> pa.ListArray:
            part = table.slice(start, step)
            count = part.num_rows
            cells = pc.utf8_trim_whitespace(pa.concat_arrays([text(column) for column in part.columns]))
            cells = pc.if_else(pc.equal(cells, ""), None, cells)
            by_row = cells.take(np.arange(count * width).reshape(width, count).T.ravel())
            return pa.ListArray.from_arrays(np.arange(count + 1, dtype="int32") * width, by_row)

        return map(batch, range(0, max(table.num_rows, 1), step))

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        rows = max(5, min(SAMPLE_ROWS, 400_000 // len(self)))
        return list(zip(*(self._array(self._places[name], rows).to_pylist() for name in names), strict=True))


def _readable(array: Any) -> Any:
    """An array in a type that DuckDB reads."""
    import numpy as np
    import pyarrow as pa

    if pa.types.is_float16(array.type):
        return pa.array(np.asarray(array.to_numpy(zero_copy_only=False), "float64"), from_pandas=True)
    if pa.types.is_decimal256(array.type):
        return _as_text(array)
    return array.cast(pa.string()) if pa.types.is_null(array.type) else array


def _as_text(array: Any) -> Any:
    import pyarrow as pa

    return pa.array([None if value is None else str(value) for value in array.to_pylist()], pa.string())


class RelationTable:
    """A relation runs on its own connection, within that one's limits. The columns that are used are copied."""

    def __init__(self, db: DuckDB, relation: DuckDBPyRelation) -> None:
        self._db, self._relation = db, relation
        self._places = {name: place for place, name in enumerate(column_names(relation.columns), 1)}
        self._copies: list[SqlTable] = []
        self.columns = self._copied(list(self._places), relation.limit(0)).columns

    def _copied(self, names: Sequence[str], relation: DuckDBPyRelation) -> SqlTable:
        with translated():
            chosen = relation.project(", ".join(f"#{self._places[name]}" for name in names))
            return SqlTable(self._db, self._db.store(part.rename_columns(names) for part in batches_of(chosen)))

    def _with(self, names: Sequence[str]) -> SqlTable:
        for copy in self._copies:
            if set(names) <= copy.columns.keys():
                return copy
        self._copies.append(self._copied(names, self._relation))
        return self._copies[-1]

    def select(self, names: Sequence[str], clean: bool) -> str:
        return self._with(names).select(names, clean)

    def cells(self) -> Iterator[pa.ListArray]:
        return self._copied(list(self.columns), self._relation).cells()

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return self._copied(names, self._relation.limit(SAMPLE_ROWS)).sample(names)
