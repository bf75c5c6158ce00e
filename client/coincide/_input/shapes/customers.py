"""Finds a column that plainly says whose basket it is."""

from collections.abc import Mapping

from coincide._input.shapes.evidence import columns_of, is_called
from coincide._input.shapes.layout import Layout, chosen_columns
from coincide._input.source import Source

FEWEST_CUSTOMERS = 5  # fewer are kinds of customer, such as member and guest


def likely_customer(source: Source, layout: Layout, account: Mapping[str, str]) -> str | None:
    """An unused column that is called so, and that in the first rows has one value in each basket."""
    ignored = chosen_columns(layout.ignore or (), source.columns)
    unused = [name for name, role in account.items() if role == "not used" and name not in ignored]
    for name in (name for name in unused if is_called(name, "customer")):
        column, *keys = columns_of(source, [name, *map(source.column, layout.basket or ())])
        baskets = [*zip(*(key.values for key in keys), strict=True)] or range(len(column.values))
        is_constant = layout.fill_down or len(set(zip(baskets, column.values, strict=True))) == len(set(baskets))
        if is_constant and len(column.distinct) >= FEWEST_CUSTOMERS:
            return name
    return None
