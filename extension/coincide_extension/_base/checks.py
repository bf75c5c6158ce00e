"""What a UDF checks before it runs a kernel. Compiled code tests no index, so a wrong one would crash the process."""

from functools import cache
from typing import Any

import duckdb
import numpy as np

MOST_CODES = 1 << 29  # baskets or items; no blob holds more
MOST_PARTS = 1 << 16
_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB")


def require(holds: Any, what: str) -> None:
    if not holds:
        raise ValueError(f"A private function of Coincide needs {what}. Call the public macros, which see to that.")


def require_within(values: Any, low: float, high: float, what: str) -> None:
    """Each of the values is from `low` to `high`."""
    require(not np.size(values) or low <= np.min(values) <= np.max(values) <= high, f"{what} from {low} to {high}")


def require_same_length(*lists: Any) -> None:
    require(len(set(map(len, lists))) == 1, "lists of the same length")


def require_one_row(column: Any) -> None:
    require(len(column) == 1, "a single row")


def require_memory(size: float, what: str) -> None:
    """Refuse more bytes than the machine has. Linux would promise them, and then kill the process that used them."""
    if size > 1 << 28 and size > _memory():
        raise MemoryError(f"{what} would take {size / 2**30:,.1f} GiB, which is more than this machine has")


@cache
def _memory() -> float:
    """DuckDB's default limit, which heeds a container's."""
    with duckdb.connect(config={"threads": 1}) as con:
        amount, unit = con.execute("SELECT current_setting('memory_limit')").fetchall()[0][0].split()
    return float(amount) * 1024.0 ** _UNITS.index(unit)
