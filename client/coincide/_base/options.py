"""Keyword options, for editors and type checkers. Those of a SQL macro take their defaults and help from it."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from coincide._base.errors import CoincideError


class DataOptions(TypedDict, total=False):
    per: str | None
    weight: str | None
    present: str | None
    missing: str
    max_basket_size: int | None


class ChanceOptions(TypedDict, total=False):
    baseline: str | None
    within: str | Iterable[str] | None
    customer: str | None


class ShapeOptions(TypedDict, total=False):
    shape: str | None
    field: str | None
    fields: Iterable[str] | None
    sep: str | None
    id: str | None
    threshold: float | None
    transpose: bool
    answers: Iterable[Any] | None
    blank: str | None
    labels: bool
    ignore: Iterable[str] | None
    fill_down: bool
    exclude: Iterable[Any] | None
    names: str | None
    bins: Mapping[str, int | Iterable[float]] | Iterable[str] | None


class ItemOptions(DataOptions, total=False):
    min_item_count: float
    max_items: int | None
    only_items: Iterable[Any] | None


class CountOptions(ItemOptions, total=False):
    min_count: float
    focus: Iterable[Any] | None
    directed: bool
    max_pairs: int
    across: str | None


class AmountOptions(TypedDict, total=False):
    amount: str | None


class ItemAmountOptions(ItemOptions, AmountOptions, total=False):
    pass


class MetricOptions(CountOptions, AmountOptions, total=False):
    pass


class PairOptions(MetricOptions, ChanceOptions, total=False):
    measures: Iterable[str]
    test: str | None
    alternative: str | None
    adjust: str
    reps: int
    seed: int


class AffinityOptions(CountOptions, ChanceOptions, total=False):
    adjust: str
    method: str
    level: float
    cap: float | None
    all_intervals: bool


class CScoreOptions(TypedDict, total=False):
    per: str | None
    reps: int
    seed: int
    present: str | None
    missing: str
    max_basket_size: int | None


class PartnerOptions(ItemAmountOptions, ChanceOptions, total=False):
    rank_by: str
    top: int
    max_q: float
    min_count: float
    focus: Iterable[Any] | None
    max_pairs: int
    adjust: str
    across: str | None
    test: str | None


class SubstituteOptions(TypedDict, total=False):
    customer: str | None
    top: int
    max_q: float
    baseline: str | None
    min_item_count: float
    max_items: int | None
    only_items: Iterable[Any] | None
    focus: Iterable[Any] | None
    per: str | None
    present: str | None
    missing: str
    max_basket_size: int | None
    max_pairs: int
    adjust: str


class HoldingOptions(TypedDict, total=False):
    items: Iterable[Any]
    without: Iterable[Any] | None


class _UnweightedOptions(TypedDict, total=False):
    per: str | None
    present: str | None
    missing: str
    max_basket_size: int | None
    min_item_count: float
    max_items: int | None
    only_items: Iterable[Any] | None
    min_count: float
    focus: Iterable[Any] | None


class _SetOptions(_UnweightedOptions, total=False):
    min_support: float | None
    min_size: int
    max_size: int | None
    max_sets: int


class ItemsetOptions(_SetOptions, ChanceOptions, total=False):
    kind: str


class RuleOptions(_SetOptions, total=False):
    min_confidence: float
    redundant: bool
    measures: Iterable[str]


class CompareOptions(_UnweightedOptions, ChanceOptions, total=False):
    groups: Iterable[Any] | None
    against: str | None
    weight: str | None
    level: float
    adjust: str
    directed: bool
    max_pairs: int
    across: str | None
    cap: float | None


class EventReportOptions(TypedDict, total=False):
    title: str | None
    tolerance: Any
    lag: Any
    test: str | None
    season: str | int | Iterable[str] | None


class ReportOptions(ItemAmountOptions, ChanceOptions, total=False):
    kind: str | None
    title: str | None
    across: str | None
    groups: Iterable[Any] | None
    test: str | None


class StyleOptions(TypedDict, total=False):
    """Each names a column of the nodes, or of the links for `link_`. None turns a default off."""

    label: str | None
    size: str | None
    color: str | None
    shape: str | None
    group: str | None
    image: str | None
    link_width: str | None
    link_weight: str | None
    link_color: str | None
    link_text: str | None


class GraphOptions(StyleOptions, total=False):
    title: str | None
    note: str | None
    layout: str
    community: str | None
    centrality: Iterable[str]
    positions: Any
    seed: int
    cex: float
    controls: Iterable[str]


class SelectionOptions(GraphOptions, total=False):
    nodes: Any
    max_links: int
    isolated: bool | None
    mode: str


class NetworkOptions(PairOptions, SelectionOptions, total=False):
    method: str
    level: float
    cap: float | None


class WindowOptions(TypedDict, total=False):
    """Lengths of time are numbers, timedeltas, or text such as "2 months"."""

    tolerance: Any
    lag: Any
    centered: bool
    given: Any
    given_tolerance: Any
    given_lag: Any


class EcaOptions(WindowOptions, total=False):
    test: str
    reps: int
    seed: int
    focus: Iterable[Any] | None
    adjust: str
    season: str | int | Iterable[str] | None


class EventNetworkOptions(EcaOptions, SelectionOptions, total=False):
    """Those of `eca` and of a network, which share `seed`."""


def checked_seed(seed: Any) -> int:
    if not hasattr(seed, "__index__") or not 0 <= seed < 2**32:
        raise CoincideError(f"seed cannot be {seed!r}. Use a whole number from 0 to {2**32 - 1}.")
    return int(seed)
