"""A measure of every pair as a square table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from coincide._errors import CoincideError, unknown
from coincide._sql import defaults, identifier, measure_names

if TYPE_CHECKING:
    import pandas as pd

    from coincide._baskets import Baskets

MAX_CELLS = 10_000**2
TEST_COLUMNS = ("p_value", "log10_p", "q_value")
AFFINITY_COLUMNS = ("alpha", "alpha_capped", "alpha_low", "alpha_high", "median_low", "median_high")


def square_matrix(baskets: Baskets, measure: str, distance: bool, options: Mapping[str, Any]) -> pd.DataFrame:
    """See `Baskets.matrix`. The diagonal pairs an item with itself; for tests and alpha it is empty."""
    import pandas as pd

    if measure in measure_names():
        macro, value = "coin_counts", f"coin_{measure}(n_ab, n_a, n_b, n)"
    elif measure in ("n_ab", *TEST_COLUMNS, *AFFINITY_COLUMNS):
        macro = "coin_counts" if measure == "n_ab" else "coin_pairs" if measure in TEST_COLUMNS else "coin_affinity"
        value = measure
    else:
        raise unknown("measure", measure, ["n_ab", *measure_names(), *AFFINITY_COLUMNS, *TEST_COLUMNS])

    source = baskets._source
    per = options.get("per") or baskets._options.get("per")
    group = identifier(source.column(per)) if per else "true"
    items_query = baskets._query("coin_items", {k: v for k, v in options.items() if k in defaults("coin_items")})
    items = source.fetch(f"SELECT {group} AS grp, item FROM ({items_query}) ORDER BY ALL")
    labels = items["item"].drop_duplicates().sort_values()
    if len(items) * len(labels) > MAX_CELLS:
        raise CoincideError(
            f"A matrix of {len(items):,} x {len(labels):,} items is too large. Keep the frequent ones with max_items "
            "or min_item_count, or use pairs(), which has a row a pair."
        )

    select = f"SELECT {group} AS grp, item_a, item_b, {'1 - ' if distance else ''}({value})::DOUBLE AS value"
    query = f"{select} FROM ({baskets._query(macro, {'min_count': 0, **options, 'directed': True})})"
    if macro == "coin_counts":
        own = "item AS item_a, item AS item_b, n_item AS n_ab, n_item AS n_a, n_item AS n_b"
        query += f" UNION ALL {select} FROM (SELECT *, {own} FROM ({items_query}))"
    cells = source.fetch(query).set_index(["grp", "item_a", "item_b"])["value"]
    matrix = cells.unstack("item_b").reindex(index=pd.MultiIndex.from_frame(items), columns=labels)
    matrix = matrix.rename_axis(index=[per, None], columns=None)
    return matrix if per else matrix.droplevel(0)
