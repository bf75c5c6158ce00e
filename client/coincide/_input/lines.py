"""Data as a macro takes it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Lines:
    table: str  # a name that the data's engine knows
    columns: Mapping[str, Any]  # the options of a macro that name its columns
    traits: Mapping[str, str] = field(default_factory=dict)  # what else is known of each item, and its column
    is_survey: bool = False
    unobserved: str | None = None  # which cells are not observed, for a note
    account: Mapping[str, str] = field(default_factory=dict)  # each of the data's columns, and its role
    facts: Mapping[str, str] = field(default_factory=dict)  # the format, the shape, and the flags that pin them
    likely_customer: Callable[[], str | None] = lambda: None  # an unused column that seems to name customers
    own_rows: Callable[[], str] | None = None  # a table of the same lines with all of the data's columns
    whole_table: Callable[[], str] | None = None  # those rows, with the items as `table` has them
    require_one_class: Callable[[], None] = lambda: None  # raises if `across` gives an item two
    require_pairs: Callable[[], None] = lambda: None  # raises if the reading is why no basket has two items
