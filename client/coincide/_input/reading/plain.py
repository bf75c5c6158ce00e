"""Python's own containers, as tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any

from coincide._base.errors import CoincideError
from coincide._base.sql import texts


def _is_container(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_series(data: Any) -> bool:
    return type(data).__name__ == "Series" and hasattr(data, "to_list")


def basket_table(data: Any, named: Iterable[str]) -> Any:
    """A table of baskets that are lists, tuples or sets. A dictionary that has the `named` keys holds columns.

    Any other data is given back as it is.
    """
    if isinstance(data, Mapping) and set(named) <= set(data):
        return _frame(data)
    if not (isinstance(data, list | tuple | Set | Iterator | Mapping) or _is_series(data)) or hasattr(data, "schema"):
        return data
    import pyarrow as pa

    is_keyed = isinstance(data, Mapping) or (_is_series(data) and hasattr(data, "index"))
    keys, baskets = (list(data.keys()), [basket for _, basket in data.items()]) if is_keyed else (None, list(data))
    if baskets and all(isinstance(row, Mapping) for row in baskets):
        return _frame(baskets)
    if any(isinstance(basket, str) for basket in baskets) and not any(map(_is_container, baskets)):
        cells = pa.array([basket if isinstance(basket, str) else None for basket in baskets])
    else:
        cells = pa.array([_items(basket) for basket in baskets], pa.list_(pa.string()))
    return pa.table({"id": texts(keys), "items": cells} if keys and len(set(keys)) == len(keys) else {"items": cells})


def _items(basket: Any) -> list[str] | None:
    if not _is_container(basket) and basket is not None and basket == basket:
        raise CoincideError(f"A basket is a list, tuple or set of items, and {basket!r} is none. Put it in a list.")
    return texts([item for item in basket if item is not None and item == item]) if _is_container(basket) else []


def event_table(data: Any, time: str) -> Any:
    """A table of series and time, from a dictionary of each series' times. One with the key `time` holds columns."""
    if not isinstance(data, Mapping):
        return data
    if time in data:
        return _frame(data)
    if not all(map(_is_container, data.values())):
        raise CoincideError("Give each series the list of its times, such as {'rain': [1, 5], 'flood': [2]}.")
    return _frame(
        [{"series": name, time: moment} for name, moments in data.items() for moment in list(moments) or [None]]
    )


def _frame(data: Any) -> Any:
    import pandas as pd

    try:
        return pd.DataFrame(data)
    except ValueError as error:
        raise CoincideError(f"Cannot make a table of this: {error}. Give columns of one length.") from error
