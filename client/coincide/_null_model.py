"""Baskets shuffled with both margins kept."""

from collections.abc import Mapping
from typing import Any

from coincide._connection import run
from coincide._errors import CoincideError
from coincide._source import Source
from coincide._sql import call, defaults


def checked_seed(seed: Any) -> int:
    if not hasattr(seed, "__index__") or not 0 <= seed < 2**32:
        raise CoincideError(f"seed cannot be {seed!r}. Use a whole number from 0 to {2**32 - 1}.")
    return int(seed)


def shuffle(source: Source, options: Mapping[str, Any], seed: int) -> tuple[Source, dict[str, Any]]:
    """The shuffled lines, and the options that read them. Lines are sorted first, so row order plays no part."""
    if type(source) is not Source:
        raise CoincideError("shuffled needs all lines on one machine. Write them as Parquet, and read that file.")
    import numpy as np

    from coincide_extension._curveball import trade_items

    given = {**defaults("coin_items"), **options, "quantity": None}
    names = ("basket", "item", "per", "weight", "present", "quantity", "missing", "max_basket_size")
    cells = run(
        source.con,
        f"""
        SELECT grp, basket, item, weight, bool_or(present) AS present,
            dense_rank() OVER (ORDER BY grp) AS group_id, dense_rank() OVER (ORDER BY grp, basket) AS basket_id,
            dense_rank() OVER (ORDER BY item) AS item_id
        FROM {call("_coin_lines", source.name, *(given[name] for name in names))}
        GROUP BY grp, basket, item, weight
        ORDER BY basket_id, item_id
        """,
    ).to_arrow_table()
    group, basket, item = (cells[name].to_numpy() for name in ("group_id", "basket_id", "item_id"))
    movable = cells["present"].fill_null(False).to_numpy()
    # Absent items and empty baskets keep their lines, and take no part.
    held = np.flatnonzero(cells["present"].fill_null(True).to_numpy() & cells["item"].is_valid().to_numpy())
    origin = np.arange(len(cells))
    origin[held] = held[trade_items(group[held], basket[held], item[held], movable[held], checked_seed(seed))]

    lines = cells.select(["basket", "weight", "present"]).append_column("item", cells["item"].take(origin))
    kept = {"weight": options.get("weight") and "weight", "per": options.get("per")}
    if kept["per"]:
        lines = lines.append_column(kept["per"], cells["grp"])
    return Source(lines, None), kept
