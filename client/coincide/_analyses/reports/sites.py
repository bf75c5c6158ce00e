"""What a table of sites needs, and any table in which no pair passes: the C-score, and alpha with its intervals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coincide._analyses.reports.pool import Pool
from coincide._base.sql import ascending
from coincide._output.report.findings import Findings, Score

if TYPE_CHECKING:
    import pandas as pd

MOST_ITEMS = 300  # whose alpha is worked out
SHUFFLES, FEW_SHUFFLES = 1000, 200
QUICK, SLOW = 3e6, 1e8  # the sum of the baskets' sizes squared, up to which that many shuffles are made


def c_score(pool: Pool, sizes: list[tuple[int, int]]) -> Score | str:
    work = sum(count * size**2 for size, count in sizes)
    if pool.options.get("weight") or pool.has_gaps:
        return "The C-score needs a table without weights, in which every cell was observed."
    if work > SLOW:
        return "This table is too large for the C-score to be quick. `coincide c-score` gives it."
    scores = f"_coin_c_scores('lines', NULL, {SHUFFLES if work <= QUICK else FEW_SHUFFLES}, 0)"
    rows = pool.db.rows(pool.over_lines(f"SELECT c_score, p_value, shuffles FROM {scores} WHERE c_score IS NOT NULL"))
    if not rows:
        return "The C-score needs at least two items."
    [(observed, p_value, shuffles)] = rows
    return Score(observed, p_value, shuffles, any(map(pool.options.get, ("only_items", "max_items", "min_item_count"))))


def alphas(pool: Pool, found: Findings) -> pd.DataFrame | None:
    """The surest first. The items are those of the surest findings, and then those nearest to half of the baskets."""
    if pool.options.get("weight"):
        return None
    telling = found.items["item"][(found.items["n_item"] - found.baskets / 2).abs().argsort(kind="stable")]
    surest = found.pairs[["item", "partner"]][:MOST_ITEMS].to_numpy().ravel()
    chosen = [*dict.fromkeys([*surest, *telling])][:MOST_ITEMS]
    after = f"WHERE alpha IS NOT NULL ORDER BY {ascending('log10_p', 'item_a', 'item_b')}"
    return pool.fetch("coin_affinity", after, only_items=chosen, max_items=None)
