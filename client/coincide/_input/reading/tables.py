"""What a Source reads from, and the one that is already in DuckDB."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.layout import column_names
from coincide._input.reading.options import SAMPLE_ROWS

_SPACES = " \t\r\n\xa0\u2009\u202f\u3000"
# Visible characters that never compose with one another.
_SETTLED = (
    "!-~\xa1-\u02ff\u0391-\u03ce\u0400-\u0482\u05d0-\u05ea\u0621-\u064a"  # Latin, Greek, Cyrillic, Hebrew, Arabic
    "\u3041-\u3096\u30a1-\u30ff\u4e00-\u9fff\uac00-\ud7a3"  # kana, Han, Hangul
)


class Table(Protocol):
    @property
    def columns(self) -> Mapping[str, str]:
        """The names and DuckDB types."""

    def select(self, names: Sequence[str], clean: bool) -> str:
        """The name of a table or view with these columns. `clean` trims text and makes blanks NULL."""

    def lists(self) -> str:
        """The name of a table or view of `row` and `cells`, cleaned."""

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]: ...


def trimmed(text: str) -> str:
    """SQL for text without the spaces around it and with its accents composed, or NULL for a blank."""
    # Each branch costs several times the one before it, so a cell takes the first that will do.
    doubtful = f"{text} < '!' OR suffix({text}, ' ') OR suffix({text}, '\t') OR strlen({text}) <> length({text})"
    return (
        f"CASE WHEN NOT ({doubtful}) THEN {text} "
        f"WHEN regexp_full_match({text}, ' *[{_SETTLED}][ {_SETTLED}]*') THEN trim({text}) "
        f"ELSE nullif(trim(nfc_normalize({text}), '{_SPACES}'), '') END"
    )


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

    def lists(self) -> str:
        texts = {name: f"{self._cell(name, False)}::VARCHAR" for name in self.columns}
        cells = ", ".join(_whole(t) if self.columns[n] in ("DOUBLE", "FLOAT") else t for n, t in texts.items())
        cleaned = f"list_transform([{cells}], lambda _cell: {trimmed('_cell')})"
        return self._db.keep(f'SELECT row_number() OVER () AS "row", {cleaned} AS cells {self._from}')

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return self._db.rows(f"FROM query_table({literal(self.select(names, False))}) LIMIT {SAMPLE_ROWS}")
