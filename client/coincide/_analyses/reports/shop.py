"""What only a shop's report needs: substitutes, receipts and departments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from coincide._analyses.pair_data import BasketData
from coincide._analyses.reports.pool import Pool
from coincide._base.sql import ascending, literal

if TYPE_CHECKING:
    import pandas as pd

MOST_ITEMS = 2000  # among which substitutes are looked for
RECEIPTS, TELLING_SIZE = 3, 5  # how many are shown of a finding, and the size that they should be near


def substitutes(pool: Pool) -> pd.DataFrame | None:
    if not pool.options.get("customer") or pool.options.get("weight") or pool.has_gaps:
        return None
    most, order = (
        min(pool.options.get("max_items") or MOST_ITEMS, MOST_ITEMS),
        ascending("log10_p", "item", "substitute"),
    )
    return pool.fetch("coin_substitutes", f"ORDER BY {order}", max_items=most, top=3)


def receipts(pool: Pool, items: list[str]) -> list[list[str]]:
    """The items of a few baskets that hold these, without anything that names a basket or a customer."""
    held = f"{pool.query('coin_baskets_with', items=items)} WHERE present AND item IS NOT NULL"
    listed = f"SELECT DISTINCT list_sort(list(DISTINCT item), 'ASC') AS items {held} GROUP BY basket"
    order = ascending(f"abs(len(items) - {TELLING_SIZE})", "hash(items)")
    return [row[0] for row in pool.db.rows(f"FROM ({listed}) ORDER BY {order} LIMIT {literal(RECEIPTS)}")]


def departments(data: BasketData, given: Mapping[str, Any], column: str) -> dict[str, str]:
    """Each item's commonest."""
    lines = data.cells({**given, "across": column})
    return dict(
        data.engine.rows(f"""
            SELECT item::VARCHAR, class::VARCHAR FROM {lines} WHERE item IS NOT NULL AND class IS NOT NULL
            GROUP BY item, class
            QUALIFY row_number() OVER (PARTITION BY item ORDER BY {ascending("count(*) DESC", "class")}) = 1
        """)
    )
