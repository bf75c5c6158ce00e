"""A network as tables: what its files, its page and its picture are made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

CONTROLS = ("search", "views", "theme", "zoom", "legend", "tables", "filters", "nodes", "links", "layout", "download")


@dataclass(frozen=True)
class Manner:
    """How a page or a picture presents a network."""

    heading: str | None = None  # for want of a title
    rule: str | None = None  # what a link means
    words: Mapping[str, str] = field(default_factory=dict)  # what the legend calls a column
    cex: float = 1
    controls: tuple[str, ...] = CONTROLS
    is_free: bool = False  # whether the layout may be turned to suit a screen


@dataclass(eq=False, repr=False)
class Graph:
    """A new field needs a plain default, which is what a pickle of an earlier release then reads."""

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
    _manner: Manner = Manner()
