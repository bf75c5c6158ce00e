"""What a Source reads from, and the one that is already in DuckDB."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.cleaning import trimmed
from coincide._input.reading.heading import column_names
from coincide._input.reading.options import BATCH_CELLS, SAMPLE_ROWS

if TYPE_CHECKING:
    import pyarrow as pa


class Table(Protocol):
    @property
    def columns(self) -> Mapping[str, str]:
        """The names and DuckDB types."""

    def select(self, names: Sequence[str], clean: bool) -> str:
        """The name of a table or view with these columns. `clean` trims text and makes blanks NULL."""

    def cells(self) -> Iterator[pa.ListArray]:
        """The rows in one or more parts, each row as the list of its cells: trimmed text, or NULL for a blank."""

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]: ...


def _cell(column: str, kind: str, clean: bool) -> str:
    if kind == "JSON":
        column, kind = f"({column} ->> '$')", "VARCHAR"
    return trimmed(f"{column}::VARCHAR") if clean and (kind == "VARCHAR" or kind.startswith("ENUM")) else column


def _whole(text: str) -> str:
    return rf"nullif(regexp_replace({text}, '\.0$', ''), 'nan')"


class SqlTable:
    """A table or view that the connection already has."""

    def __init__(self, db: DuckDB, name: str) -> None:
        self._db, self._name, self._from = db, name, f"FROM query_table({literal(name)})"
        self._kinds = db.columns(self._from)
        self._own = dict(zip(column_names(list(self._kinds)), self._kinds, strict=True))
        self.columns = {name: self._kinds[own].replace("JSON", "VARCHAR") for name, own in self._own.items()}

    def _cell(self, name: str, clean: bool) -> str:
        return _cell(identifier(self._own[name]), self._kinds[self._own[name]], clean)

    def select(self, names: Sequence[str], clean: bool) -> str:
        if not clean and list(names) == list(self._kinds) and self.columns == self._kinds:
            return self._name
        cells = ", ".join(f"{self._cell(name, clean)} AS {identifier(name)}" for name in names)
        return self._db.view(f"SELECT {cells} {self._from}")

    def cells(self) -> Iterator[pa.ListArray]:
        texts = {name: f"{self._cell(name, False)}::VARCHAR" for name in self.columns}
        cells = ", ".join(_whole(t) if self.columns[n] in ("DOUBLE", "FLOAT") else t for n, t in texts.items())
        rows = self._db.arrow(f"SELECT list_transform([{cells}], lambda _cell: {trimmed('_cell')}) {self._from}")[0]
        for start in range(0, max(len(rows), 1), step := BATCH_CELLS // len(texts) + 1):
            yield rows[start : start + step].combine_chunks()

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return self._db.rows(f"FROM query_table({literal(self.select(names, False))}) LIMIT {SAMPLE_ROWS}")
