"""Finds a column that plainly says whose basket it is."""

from collections.abc import Mapping

from coincide._base.sql import identifier
from coincide._input.guessing.columns import columns_of
from coincide._input.guessing.names import is_called
from coincide._input.layout import Layout, chosen_columns
from coincide._input.source import Source

FEWEST_CUSTOMERS = 5  # fewer are kinds of customer, such as member and guest
_UNUSED = ("not used", "left out")


def likely_customer(source: Source, layout: Layout, account: Mapping[str, str]) -> str | None:
    """An unused column that is called so, and that in the first rows has one value in each basket."""
    ignored = chosen_columns(layout.ignore or (), source.columns)
    unused = [name for name, role in account.items() if role.startswith(_UNUSED) and name not in ignored]
    for name in (name for name in unused if is_called(name, "customer")):
        column, *keys = columns_of(source, [name, *map(source.column, layout.basket or ())])
        baskets = [*zip(*(key.values for key in keys), strict=True)] or range(len(column.values))
        is_constant = layout.fill_down or len(set(zip(baskets, column.values, strict=True))) == len(set(baskets))
        only_names_rows = not keys and column.is_unique
        if (
            is_constant
            and not only_names_rows
            and (len(column.distinct) >= FEWEST_CUSTOMERS or _are_many(source, name))
        ):
            return name
    return None


def _are_many(source: Source, name: str) -> bool:
    """In the whole table. If that is sorted by customer, its first rows show only a few."""
    [(count,)] = source.db.rows(f"SELECT count(DISTINCT {identifier(name)}) FROM {source.name}")
    return bool(count >= FEWEST_CUSTOMERS)
