"""Results as wide tables: a measure of every pair, and the baskets themselves."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from coincide._analyses.pair_data import BasketData, PairData
from coincide._base.errors import CoincideError, unknown
from coincide._base.options import ChanceOptions
from coincide._base.sql import ascending, identifier, listed_by, measure_names, taken_by

if TYPE_CHECKING:
    import pandas as pd

MAX_CELLS = 10_000**2
TEST_COLUMNS = ("p_value", "log10_p", "q_value")
AFFINITY_COLUMNS = ("alpha", "alpha_capped", "alpha_low", "alpha_high", "median_low", "median_high")


def square_matrix(data: PairData, measure: str, distance: bool, options: Mapping[str, Any]) -> pd.DataFrame:
    """See `Baskets.matrix`. The diagonal pairs an item with itself; for tests and alpha it is empty."""
    import pandas as pd

    if data.model("coin_pairs", options).changes(measure):
        macro, value, options = "coin_pairs", measure, {**options, "measures": [measure]}
    elif measure in measure_names():
        macro, value = "coin_counts", f"coin_{measure}(n_ab, n_a, n_b, n)"
    elif measure in ("n_ab", *TEST_COLUMNS, *AFFINITY_COLUMNS):
        macro = "coin_counts" if measure == "n_ab" else "coin_pairs" if measure in TEST_COLUMNS else "coin_affinity"
        value = measure
    else:
        raise unknown("measure", measure, ["n_ab", *measure_names(), *AFFINITY_COLUMNS, *TEST_COLUMNS])

    if macro == "coin_counts" and options.get("baseline") in (None, *listed_by("_coin_baselines")):
        chance = ChanceOptions.__annotations__  # the measure describes the table alone
        options = {name: value for name, value in options.items() if name not in chance}

    per = data.per(options)
    group = identifier(per) if per else "true"
    items_query = data.query("coin_items", taken_by("coin_items", options))
    # A list or a struct cannot label a row.
    text = "::VARCHAR" if re.search(r"^(STRUCT|MAP)|\]$", data.engine.columns(items_query)["item"]) else ""
    items = data.engine.fetch(
        f"SELECT {group} AS grp, item{text} AS item FROM ({items_query}) ORDER BY {ascending('grp', 'item')}"
    )
    labels = items["item"].drop_duplicates().sort_values()
    if len(items) * len(labels) > MAX_CELLS:
        raise CoincideError(
            f"A matrix of {len(items):,} x {len(labels):,} items is too large. Keep the frequent ones with max_items "
            "or min_item_count, or use pairs(), which has a row a pair."
        )

    ends = f"item_a{text} AS item_a, item_b{text} AS item_b"
    select = f"SELECT {group} AS grp, {ends}, {'1 - ' if distance else ''}({value})::DOUBLE AS value"
    query = f"{select} FROM ({data.query(macro, {'min_count': 0, **options, 'directed': True})})"
    if macro == "coin_counts":
        own = "item AS item_a, item AS item_b, n_item AS n_ab, n_item AS n_a, n_item AS n_b"
        query += f" UNION ALL {select} FROM (SELECT *, {own} FROM ({items_query}))"
    cells = data.engine.fetch(query).set_index(["grp", "item_a", "item_b"])["value"]
    matrix = cells.unstack("item_b").reindex(index=pd.MultiIndex.from_frame(items), columns=labels)
    matrix = matrix.rename_axis(index=[per, None], columns=None)
    return matrix if per else matrix.droplevel(0)


def incidence(data: BasketData, options: Mapping[str, Any]) -> pd.DataFrame:
    """See `Baskets.incidence`."""
    import numpy as np
    import pandas as pd

    cells, per = data.cells(options), data.per(options)
    items = data.engine.fetch(f"SELECT DISTINCT item {data.query('coin_items', options)} ORDER BY item ASC")["item"]
    rows = data.engine.fetch(f"SELECT DISTINCT grp, basket FROM {cells} ORDER BY {ascending('grp', 'basket')}")
    if len(rows) * len(items) > MAX_CELLS:
        raise CoincideError(
            f"A table of {len(rows):,} baskets x {len(items):,} items is too large. Keep the frequent items with "
            "max_items or min_item_count."
        )
    marks = data.engine.fetch(
        f"SELECT grp, basket, item, coalesce(bool_or(present)::INTEGER, -1) AS mark FROM {cells} GROUP BY grp, basket, "
        "item"
    )
    marks = marks[marks["item"].isin(items)].merge(rows.reset_index(), on=["grp", "basket"])
    table = np.zeros((len(rows), len(items)), np.int8)
    table[marks["index"], pd.Index(items).get_indexer(marks["item"])] = marks["mark"]
    index = pd.MultiIndex.from_frame(rows, names=[per, "basket"]) if per else pd.Index(rows["basket"])
    frame = pd.DataFrame(table, index, list(items))
    return frame.astype("Int8").mask(frame < 0) if (table < 0).any() else frame
