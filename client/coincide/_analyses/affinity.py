"""The affinity of one 2x2 table."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from coincide._analyses.count_data import tests_of_counts
from coincide._base.errors import CoincideError
from coincide._base.sql import call, literal
from coincide._engines.local import DuckDB

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure

_MOST_COUNTS = 5_000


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
    options = {"method": method, "level": level, "cap": cap, "all_intervals": all_intervals}
    return Affinity(**_solved(literal(n_ab), n_a, n_b, n, **options).to_pylist()[0])


def plot_intervals(
    n_a: int, n_b: int, n: int, *, method: str = "blaker", level: float = 0.95, cap: float | None = None
) -> Figure:
    """Alpha, its median interval and its confidence interval for every n_ab that these margins allow."""
    from coincide._output.plots.affinity import intervals

    low, high = max(0, n_a + n_b - n), min(n_a, n_b)
    if not 0 < high - low <= _MOST_COUNTS:
        raise CoincideError(
            f"To be plotted, the margins must allow from 2 to {_MOST_COUNTS:,} values of n_ab. Check them."
        )
    every = f"unnest(range({literal(low)}, {literal(high + 1)}))"
    table = _solved(every, n_a, n_b, n, method=method, level=level, cap=cap, all_intervals=False)
    return intervals(table.to_pandas(), f"n_a = {n_a}, n_b = {n_b}, n = {n}", method, level)


def plot_coverage(n_a: int, n_b: int, n: int, *, level: float = 0.95) -> Figure:
    """How often each of the four intervals holds the true alpha, along alpha and as a histogram."""
    from coincide._output.plots.affinity import coverage

    table = DuckDB().arrow(f"FROM {call('coin_coverage', n_a, n_b, n, level=level)} ORDER BY alpha ASC")
    return coverage(table.to_pandas(), f"n_a = {n_a}, n_b = {n_b}, n = {n}", level)


def _solved(n_ab: str, n_a: int, n_b: int, n: int, **options: Any) -> pa.Table:
    """The affinity of each n_ab that the SQL gives."""
    counts = f"{n_ab} AS n_ab, {literal(n_a)} AS n_a, {literal(n_b)} AS n_b, {literal(n)} AS n"
    solved = tests_of_counts("coin_affinity", "given", {**options, "adjust": "none"})
    return DuckDB().arrow(f"""
        WITH given AS (SELECT 1 AS grp, 1 AS item_a, 2 AS item_b, {counts}, 1 AS family, false AS is_mirror)
        SELECT * EXCLUDE (item_a, item_b, q_value), coin_alpha_loglik(n_ab, n_a, n_b, n, alpha) AS loglik
        FROM {solved}
        ORDER BY n_ab ASC
    """)
