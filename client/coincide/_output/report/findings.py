"""What a report is made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from coincide._output.graph import Graph
from coincide._output.nouns import Nouns

if TYPE_CHECKING:
    import pandas as pd


class Changes(NamedTuple):
    column: str
    groups: list[str] | None  # the two that are compared, or None for each against the rest
    all_groups: int
    surest: pd.DataFrame  # rows of coin_compare
    most_items: int | None


class Check(NamedTuple):
    found: int  # pairs that go together in one half
    held: int  # those above chance in the other
    most_items: int | None


class Score(NamedTuple):
    observed: float
    p_value: float
    shuffles: list[float]
    is_wider: bool  # whether it takes in items that the pairs leave out


@dataclass(frozen=True)
class Findings:
    """Where a part could not be had, a sentence stands for it that says why."""

    kind: str
    title: str
    nouns: Nouns
    source: str
    taken: list[str]
    notes: list[str]
    sizes: list[tuple[int, int]]  # each size, and the baskets that have it
    items: pd.DataFrame  # item and n_item, the commonest first
    partners: pd.DataFrame  # rows of coin_partners
    pairs: pd.DataFrame  # the same with each pair once, the surest first
    found: dict[str, int]  # how many pairs each relation has
    baseline: str
    test: str
    within: tuple[str, ...]
    customer: str | None
    customers: int | None
    effective_size: float | None  # with weights
    across: str | None
    classes: Mapping[str, str]  # each item's department or question
    class_name: str | None
    recodes: Mapping[str, str]
    identical: Mapping[str, list[str]]  # each name that stands for several items, and those
    bundles: pd.DataFrame | str | None  # rows of coin_itemsets
    least_count: int | None
    changes: Changes | str | None
    map: Graph | None
    command: str | None
    sql: list[str]
    is_dominated: bool = False  # whether one customer has most baskets
    check: Check | None = None
    remedies: Mapping[str, int] = field(default_factory=dict)  # flags that give findings, and how many
    alphas: pd.DataFrame | None = None  # rows of coin_affinity
    score: Score | str | None = None
    substitutes: pd.DataFrame | None = None
    receipts: list[list[str]] = field(default_factory=list)  # behind the first finding

    @property
    def baskets(self) -> int:
        return sum(count for _, count in self.sizes)

    @property
    def by_size(self) -> bool:
        return self.baseline != "independence"

    @property
    def is_weighted(self) -> bool:
        return self.effective_size is not None


@dataclass(frozen=True)
class EventFindings:
    title: str
    source: str
    notes: list[str]
    per: str | None
    events: pd.DataFrame  # grp, series and time
    rows: pd.DataFrame  # of coin_eca, the surest first, with grp, the lag in words, and whether each `passes`
    lags: list[str]
    tolerance: str
    reasons: list[str]  # for the test and the season
    alike: list[tuple[str, ...]]  # measurements that are not compared with each other
    options: str
    least_p: float  # that the shuffles can give, or 0 for a test without them
