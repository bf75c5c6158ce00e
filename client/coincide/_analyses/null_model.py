"""Baskets shuffled with both margins kept."""

from coincide._analyses.pair_data import BasketData
from coincide._base.options import checked_seed
from coincide._base.roles import ROLES, describing
from coincide._base.sql import ascending
from coincide._input.datasets import open_data
from coincide._input.layout import Layout


def shuffle(data: BasketData, seed: int) -> BasketData:
    """Lines are sorted first, so row order plays no part."""
    import numpy as np

    from coincide_extension._chance.curveball import trade_items

    _, options = data.lines({})
    of_baskets, of_items = (
        {name: ROLES[name].column for name in describing(thing) if options.get(name)} for thing in ("basket", "item")
    )
    carried = "".join(f"min({column}) AS {column}, " for column in of_items.values())
    keys = ", ".join(dict.fromkeys(["grp", "basket", "item", *of_baskets.values()]))
    parts = ["grp", *(["stratum"] if options.get("within") else [])]  # within which baskets trade
    cells = data.dataset.collect(f"""
        SELECT {keys}, {carried}bool_or(present)::INTEGER AS present,
            dense_rank() OVER (ORDER BY {ascending(*parts)}) AS group_id,
            dense_rank() OVER (ORDER BY {ascending(*parts, "basket")}) AS basket_id,
            dense_rank() OVER (ORDER BY {ascending("item")}) AS item_id
        FROM {data.cells({})}
        GROUP BY {keys}
        ORDER BY {ascending("basket_id", "item_id")}
    """)
    group, basket, item = (cells[name].to_numpy() for name in ("group_id", "basket_id", "item_id"))
    movable = cells["present"].fill_null(0).to_numpy() == 1
    # Absent items and empty baskets keep their lines, and take no part.
    held = np.flatnonzero((cells["present"].fill_null(1).to_numpy() == 1) & cells["item"].is_valid().to_numpy())
    origin = np.arange(len(cells))
    origin[held] = held[trade_items(group[held], basket[held], item[held], movable[held], checked_seed(seed))]

    lines = cells.select(["basket", "present"]).append_column("item", cells["item"].take(origin))
    kept = {name: options[name] if name == "per" else f"_{name}" for name in (*of_baskets, *of_items)}
    for name, column in (of_baskets | of_items).items():
        lines = lines.append_column(kept[name], cells[column].take(origin) if name in of_items else cells[column])
    return BasketData(open_data(lines, None), Layout("long", ["basket"], "item"), kept)
