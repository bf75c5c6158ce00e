"""A table with the columns of `derive` added, and only the rows that `rows` keeps."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import duckdb

from coincide._base.errors import CoincideError, quietly, translated
from coincide._base.sql import identifier, texts
from coincide._engines.local import DuckDB
from coincide._input.reading.convert import Conversion, natural_role
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.tables import SqlTable, Table

if TYPE_CHECKING:
    import pyarrow as pa


class Step(NamedTuple):
    name: str | None  # None keeps the rows where the expression holds
    sql: str

    @property
    def words(self) -> set[str]:
        """What might name a column, in lower case."""
        found = re.findall(r"""'(?:[^']|'')*'|"((?:[^"]|"")+)"|(\w+)""", self.sql)
        return {(quoted.replace('""', '"') or bare).lower() for quoted, bare in found}

    def __str__(self) -> str:
        return f"--derive {self.name}" if self.name else "--rows"


def steps_of(options: ReadOptions) -> list[Step]:
    derive = options.get("derive") or {}
    pairs = (
        derive.items() if isinstance(derive, Mapping) else (text.partition("=")[::2] for text in texts(derive) or ())
    )
    steps = [Step(name.strip().strip('"'), sql) for name, sql in pairs]
    for step in steps:
        if not step.name or not step.sql.strip():
            raise CoincideError("--derive takes NAME=SQL, such as 'late=hour(time) >= 12'.")
    steps += [Step(None, rows)] if (rows := options.get("rows")) else []
    for step in steps:
        try:
            with translated():
                duckdb.SQLExpression(step.sql)
        except CoincideError as error:
            raise CoincideError(f"{step} takes one SQL expression, and {step.sql!r} is none. {error}") from error
    return steps


def applied(db: DuckDB, table: str, steps: Sequence[Step]) -> str:
    """A view of a table after the steps."""
    for step in steps:
        if step.name is None:
            query = f"FROM {table} WHERE ({step.sql}\n)"
        else:
            others = (name for name in db.columns(f"FROM {table}") if name.lower() != step.name.lower())
            select = [*map(identifier, others), f"({step.sql}\n) AS {identifier(step.name)}"]
            query = f"SELECT {', '.join(select)} FROM {table}"
        try:
            db.columns(query)
        except CoincideError as error:
            raise CoincideError(f"{step}: {error}") from error
        table = db.view(query)
    return table


class Derived:
    """An expression sees a file's text as numbers or times where it is all such, and as text if it cannot take that."""

    def __init__(self, db: DuckDB, base: Table, steps: Sequence[Step], convert: Callable[[str], Conversion]) -> None:
        self._db, self._base, self._steps, self._convert = db, base, steps, convert
        named = {word for step in steps for word in step.words}
        self._read = [name for name in base.columns if name.lower() in named]
        self._new = {step.name.lower(): step.name for step in steps if step.name}
        self._tables: dict[tuple[str, ...], SqlTable] = {}
        added = self._with(self._read or list(base.columns)[:1]).columns
        self.columns = {self._new.get(name.lower(), name): "" for name in [*base.columns, *self._new.values()]}
        self.columns = {name: added.get(name) or base.columns[name] for name in self.columns}

    def _with(self, names: Collection[str]) -> SqlTable:
        """The derived columns, and these as they were."""
        own = tuple(name for name in self._base.columns if name in names or name in self._read)
        own = own or tuple(self._base.columns)[:1]
        if own not in self._tables:
            clean = self._base.select(own, clean=True)
            try:
                self._tables[own] = self._computed(clean, own, {name: self._role(clean, name) for name in self._read})
            except CoincideError as error:
                try:
                    self._tables[own] = self._computed(clean, own, dict.fromkeys(self._read, "other"))
                except CoincideError:
                    raise error from None
        return self._tables[own]

    def _computed(self, clean: str, own: Sequence[str], roles: dict[str, str]) -> SqlTable:
        copies = {name: f"_coin_given_{place}" for place, name in enumerate(own) if name.lower() not in self._new}
        with quietly():
            table = applied(self._db, self._convert(clean).view(roles, copies), self._steps)
        select = [f"{copy} AS {identifier(name)}" for name, copy in copies.items()]
        select += map(identifier, self._new.values())
        return SqlTable(self._db, self._db.view(f"SELECT {', '.join(select)} FROM {table}"))

    def _role(self, table: str, name: str) -> str:
        return natural_role(self._db, table, name, self._base.columns[name])

    def select(self, names: Sequence[str], clean: bool) -> str:
        return self._with(names).select(names, clean)

    def cells(self) -> Iterator[pa.ListArray]:
        return SqlTable(self._db, self.select(list(self.columns), False)).cells()

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return self._with(names).sample(names)
