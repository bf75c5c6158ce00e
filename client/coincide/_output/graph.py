"""A network as tables: what its files, its page and its picture are made from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(eq=False, repr=False)
class Graph:
    nodes: pd.DataFrame
    links: pd.DataFrame
    directed: bool
    title: str | None
    note: str | None
    style: dict[str, str | None]
    _images: dict[str, str] = field(default_factory=dict)
    omitted: int = 0
    message: str | None = None
    _caveat: str | None = None
