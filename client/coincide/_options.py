"""The options of the basket macros, for editors and type checkers. Their defaults are the macros' own."""

from collections.abc import Iterable
from typing import Any, TypedDict


class DataOptions(TypedDict, total=False):
    per: str | None
    weight: str | None
    present: str | None
    missing: str
    max_basket_size: int | None


class ItemOptions(DataOptions, total=False):
    min_item_count: float
    max_items: int | None


class CountOptions(ItemOptions, total=False):
    min_count: float
    focus: Iterable[Any] | None
    directed: bool
    max_pairs: int


class PairOptions(CountOptions, total=False):
    measures: Iterable[str]
    test: str | None
    alternative: str | None
    adjust: str


class AffinityOptions(CountOptions, total=False):
    adjust: str
    method: str
    level: float
    cap: float | None
    all_intervals: bool
