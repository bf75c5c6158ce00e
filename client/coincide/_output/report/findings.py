"""What a report is made from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from coincide._output.graph import Graph
from coincide._output.nouns import Nouns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Changes:
    column: str
    groups: list[str]
    all_groups: int
    surest: pd.DataFrame  # rows of coin_compare
    found: int


@dataclass(frozen=True)
class Findings:
    """Where a part could not be had, a sentence stands for it that says why."""

    title: str
    nouns: Nouns
    source: str
    notes: list[str]
    sizes: list[tuple[int, int]]  # each size, and the baskets that have it
    items: pd.DataFrame  # item and n_item, the commonest first
    partners: pd.DataFrame  # rows of coin_partners
    found: dict[str, int]  # how many pairs each relation has
    baseline: str
    test: str
    within: tuple[str, ...]
    customer: str | None
    is_dominated: bool  # whether one customer has most baskets
    is_weighted: bool
    across: str | None
    bundles: pd.DataFrame | str  # rows of coin_itemsets
    least_count: int | None
    changes: Changes | str | None
    map: Graph | None
    command: str | None
    sql: list[str]

    @property
    def baskets(self) -> int:
        return sum(count for _, count in self.sizes)

    @property
    def by_size(self) -> bool:
        return self.baseline != "independence"
