"""Data as a macro takes it."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Lines(NamedTuple):
    table: str  # a name that the data's engine knows
    columns: Mapping[str, Any]  # the options of a macro that name its columns
