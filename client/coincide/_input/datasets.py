"""A user's data on the engine where it lives. This is the one place that tells engines apart."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from duckdb import DuckDBPyConnection

from coincide._base.errors import CoincideError, column_among
from coincide._base.roles import Roles, role_columns
from coincide._engines.protocol import DataEngine
from coincide._input.doubts import sample_of
from coincide._input.event_guess import guessed_events
from coincide._input.events import EventLayout, long_events
from coincide._input.guessing.evidence import Sample
from coincide._input.guessing.weighing import by_name
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.reshape import long_form
from coincide._input.shapes.long import long_columns, resolved_roles
from coincide._input.source import Source

if TYPE_CHECKING:
    import pyarrow as pa

_COUNTS = ("n_ab", "n_a", "n_b", "n")


class Dataset(Protocol):
    @property
    def engine(self) -> DataEngine: ...

    @property
    def columns(self) -> Collection[str]: ...

    @property
    def has_line_lookups(self) -> bool:
        """Whether the lines will have columns that the table has not."""

    def column(self, name: str) -> str:
        """The column that `name` means, in any letter case."""

    def baskets(self, layout: Layout, roles: Roles) -> Lines:
        """A row for each item of each basket."""

    def sample(self, layout: Layout, roles: Roles) -> Sample | None:
        """The first rows, if they can be looked at."""

    def events(self, layout: EventLayout) -> Lines:
        """A row for each event, or for each time step of each series."""

    def counts(self, labels: Sequence[str], numbers: Sequence[str]) -> str:
        """A table of pairs with their four counts, and these columns."""

    def collect(self, query: str) -> pa.Table:
        """A result that is as large as the data, for work in Python."""


def open_data(data: Any, con: DuckDBPyConnection | None, ragged: bool = False, **reading: Any) -> Dataset:
    if type(data).__module__.startswith("pyspark.sql."):
        from coincide._engines.spark import Spark

        for name in reading:
            raise CoincideError(f"{name} is for reading files, and this is a Spark DataFrame. Leave it out.")
        spark = Spark(data)
        return Distributed(spark, spark.table)
    return Local(Source(data, con, ragged=ragged, **reading))


class Local:
    """Files, frames and DuckDB's tables, which are cleaned and reshaped."""

    def __init__(self, source: Source) -> None:
        self._source, self.engine, self.columns = source, source.db, source.columns
        self.has_line_lookups = bool(source.line_lookups)

    def column(self, name: str) -> str:
        return self._source.column(name)

    def baskets(self, layout: Layout, roles: Roles) -> Lines:
        return long_form(self._source, layout, roles)

    def sample(self, layout: Layout, roles: Roles) -> Sample:
        return sample_of(self._source, layout.with_defaults(self._source.implied), roles)

    def events(self, layout: EventLayout) -> Lines:
        return guessed_events(self._source, layout)

    def counts(self, labels: Sequence[str], numbers: Sequence[str]) -> str:
        table = self._source.typed(labels=["item_a", "item_b", *labels], numbers=[*_COUNTS, *numbers]).name
        # Numbers are read as DOUBLE; whole counts go back to BIGINT.
        [(whole,)] = self.engine.rows(f"SELECT bool_and({' AND '.join(f'{c} % 1 = 0' for c in _COUNTS)}) FROM {table}")
        integers = ", ".join(f"{name}::BIGINT AS {name}" for name in _COUNTS)
        return self.engine.view(f"SELECT * REPLACE ({integers}) FROM {table}") if whole else table

    def collect(self, query: str) -> pa.Table:
        return self.engine.arrow(query)


class Distributed:
    """A table on a cluster. It is in long form already, and its values are taken as they are."""

    has_line_lookups = False

    def __init__(self, engine: DataEngine, table: str) -> None:
        self.engine, self._table, self.columns = engine, table, engine.columns(f"FROM {table}")

    def column(self, name: str) -> str:
        return column_among(name, self.columns)

    def baskets(self, layout: Layout, roles: Roles) -> Lines:
        _require_long("long" in layout.possible_shapes())
        _refuse_changes(layout)
        roles = resolved_roles(roles, self.columns, self.column)
        free = [name for name in self.columns if name not in role_columns(roles)]
        return Lines(self._table, long_columns(self.columns, by_name(free, layout), roles))

    def sample(self, layout: Layout, roles: Roles) -> None:
        return None

    def events(self, layout: EventLayout) -> Lines:
        layout = layout.resolved(self.columns, self.column)
        _require_long(layout.is_long)
        _refuse_changes(layout)
        return long_events(self.engine, self._table, layout)

    def counts(self, labels: Sequence[str], numbers: Sequence[str]) -> str:
        return self._table

    def collect(self, query: str) -> pa.Table:
        raise CoincideError("That needs all lines on one machine. Write them as Parquet, and read that file.")


def _require_long(is_long: bool) -> None:
    if not is_long:
        raise CoincideError(
            "On Spark, data must be in long form already: a row for each item of a basket, or for each event or "
            "0/1 time step. Reshape it first, with explode or unpivot."
        )


def _refuse_changes(layout: Layout | EventLayout) -> None:
    for name in ("exclude", "names", "fill_down", "ignore"):
        if getattr(layout, name):
            raise CoincideError(
                f"{name} does not run on Spark, where data is taken as it is. Change the DataFrame first."
            )
