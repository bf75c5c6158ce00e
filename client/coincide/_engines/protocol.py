"""What the layers above may ask of an engine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import pandas as pd


class Engine(Protocol):
    def columns(self, query: str) -> dict[str, str]:
        """The names and DuckDB types of a query's columns. A bad option raises here."""

    def run(self, query: str) -> Any:
        """The result as this engine's users hold one: a relation, a Spark DataFrame, or a warehouse's SQL."""


class DataEngine(Engine, Protocol):
    """An engine that holds data, and so can hand a small result to Python."""

    def rows(self, query: str) -> list[tuple[Any, ...]]: ...

    def fetch(self, query: str) -> pd.DataFrame: ...
