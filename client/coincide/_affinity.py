"""The affinity of one 2x2 table."""

from dataclasses import dataclass, fields
from functools import cache
from threading import Lock

from duckdb import DuckDBPyConnection

from coincide._connection import connect, run
from coincide._errors import CoincideError
from coincide._sql import call, literal


@dataclass(frozen=True, kw_only=True, repr=False)
class Affinity:
    """One table's row of `coin_affinity`, with `loglik`, the log-likelihood at alpha. Undefined values are None."""

    n_ab: int
    n_a: int
    n_b: int
    n: int
    expected: float | None
    alpha: float | None
    alpha_low: float | None
    alpha_high: float | None
    alpha_capped: bool | None
    median_low: float | None
    median_high: float | None
    p_value: float
    log10_p: float
    loglik: float | None
    jaccard: float | None
    dice: float | None
    simpson: float | None
    note: str | None
    cp_low: float | None = None
    cp_high: float | None = None
    blaker_low: float | None = None
    blaker_high: float | None = None
    midp_low: float | None = None
    midp_high: float | None = None
    midq_low: float | None = None
    midq_high: float | None = None

    def __repr__(self) -> str:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        shown = [f"{k}={v:.6g}" if isinstance(v, float) else f"{k}={v!r}" for k, v in values.items() if v is not None]
        return f"Affinity({', '.join(shown)})"


def affinity(
    n_ab: int,
    n_a: int,
    n_b: int,
    n: int,
    *,
    method: str = "blaker",
    level: float = 0.95,
    cap: float | None = None,
    all_intervals: bool = False,
) -> Affinity:
    """Alpha, its intervals and its test, from the baskets with both items, with a, with b, and in all."""
    counts = {"n_ab": n_ab, "n_a": n_a, "n_b": n_b, "n": n}
    if any(value is None for value in counts.values()):
        raise CoincideError(f"A count is missing from {counts}. Give all four.")
    columns = ", ".join(f"{literal(value)} AS {name}" for name, value in counts.items())
    query = f"""
        WITH one AS (SELECT 1 AS grp, 1 AS item_a, 2 AS item_b, {columns}, 1 AS family, false AS is_mirror)
        SELECT * EXCLUDE (item_a, item_b, q_value), coin_alpha_loglik(n_ab, n_a, n_b, n, alpha) AS loglik
        FROM {call("_coin_affinity_pairs", "one", None, "none", method, level, cap, all_intervals)}
    """
    con, lock = _shared_connection()
    with lock:
        result = run(con, query)
        return Affinity(**dict(zip(result.columns, result.fetchall()[0], strict=True)))


@cache
def _shared_connection() -> tuple[DuckDBPyConnection, Lock]:
    """Loading the macros takes far longer than solving a table, so calls share a connection."""
    return connect(), Lock()
