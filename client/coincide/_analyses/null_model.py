"""Baskets shuffled with both margins kept."""

from coincide._analyses.pair_data import BasketData
from coincide._base.options import checked_seed
from coincide._base.sql import ascending
from coincide._input.datasets import open_data
from coincide._input.shapes.layout import Layout


def shuffle(data: BasketData, seed: int) -> BasketData:
    """Lines are sorted first, so row order plays no part."""
    import numpy as np

    from coincide_extension._chance.curveball import trade_items

    _, options = data.lines({})
    cells = data.dataset.collect(f"""
        SELECT grp, basket, item, weight, min(class) AS class, bool_or(present)::INTEGER AS present,
            dense_rank() OVER (ORDER BY {ascending("grp")}) AS group_id,
            dense_rank() OVER (ORDER BY {ascending("grp", "basket")}) AS basket_id,
            dense_rank() OVER (ORDER BY {ascending("item")}) AS item_id
        FROM {data.cells({})}
        GROUP BY grp, basket, item, weight
        ORDER BY {ascending("basket_id", "item_id")}
    """)
    group, basket, item = (cells[name].to_numpy() for name in ("group_id", "basket_id", "item_id"))
    movable = cells["present"].fill_null(0).to_numpy() == 1
    # Absent items and empty baskets keep their lines, and take no part.
    held = np.flatnonzero((cells["present"].fill_null(1).to_numpy() == 1) & cells["item"].is_valid().to_numpy())
    origin = np.arange(len(cells))
    origin[held] = held[trade_items(group[held], basket[held], item[held], movable[held], checked_seed(seed))]

    lines = cells.select(["basket", "weight", "present"]).append_column("item", cells["item"].take(origin))
    kept = {"weight": options.get("weight") and "weight", "per": options.get("per")}
    if options.get("across"):
        lines, kept["across"] = lines.append_column("_class", cells["class"].take(origin)), "_class"
    if kept["per"]:
        lines = lines.append_column(kept["per"], cells["grp"])
    return BasketData(open_data(lines, None), Layout("long", ["basket"], "item"), kept)
