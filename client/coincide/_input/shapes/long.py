"""A row for each item of each basket."""

import re
import shlex
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from coincide._base.errors import CoincideError, quietly, warn
from coincide._base.roles import Roles, describing, renamed, role_columns
from coincide._base.sql import identifier
from coincide._input.guessing.columns import columns_of
from coincide._input.guessing.names import is_called
from coincide._input.layout import Layout, chosen_columns
from coincide._input.lines import Lines
from coincide._input.shapes.classes import require_one_class, rolled_up
from coincide._input.shapes.common import typed
from coincide._input.source import Source

_KEPT = "_coin_kept"


def long_columns(names: Iterable[str], layout: Layout, roles: Roles) -> dict[str, Any]:
    """The column of each role. One that is called present has that role, unless it has another."""
    basket = layout.basket or []
    columns = {"basket": basket if basket[1:] else basket[0], "item": layout.item, **roles}
    unasked = [name for name in names if name.lower() == "present" and name not in (*basket, *role_columns(columns))]
    return {"present": unasked[0], **columns} if unasked else columns


def resolved_roles(roles: Roles, names: Iterable[str], column: Callable[[str], str]) -> dict[str, Any]:
    """Without a column called quantity, each line is one."""
    lacks = roles.get("quantity") == "quantity" and "quantity" not in map(str.lower, names)
    return renamed({**roles, "quantity": ""} if lacks else roles, lambda name: name and column(name))


def read_long(source: Source, layout: Layout, roles: Roles) -> Lines:
    keys, item = [source.column(name) for name in layout.basket or ()], source.column(str(layout.item))
    if item in keys:
        raise CoincideError(
            f"--basket and --item both name {item!r}. Give the column of the baskets, and of the items."
        )
    roles = resolved_roles(roles, source.columns, source.column)
    columns = long_columns(source.columns, replace(layout, basket=keys, item=item), roles)
    names = layout.names and source.column(layout.names)
    _note_quantities(source, columns)
    code = source.looked_up.get(item)

    def read(natural: Iterable[str] = ()) -> Source:
        # The row that names a basket must be filled down from, even if `rows` drops it.
        whole = source.before_rows(flag=_KEPT) if layout.fill_down else None
        others = filter(None, [names, _KEPT if whole else None])
        lines = typed(whole or source, columns, keys=[*keys, code], labels=[item], others=others, natural=natural)
        if layout.fill_down:
            lines = lines.filled_down(keys, role_columns({role: columns.get(role) for role in describing("basket")}))
        if whole:
            lines = lines.derive(f"SELECT * EXCLUDE ({_KEPT}) FROM {lines.name} WHERE {_KEPT}")
        lines = lines.without_blanks(keys, " If a blank repeats the cell above, give --fill-down")
        if code:
            lines = rolled_up(lines, item, code, columns.get("across"))
        return _without_subtotals(lines, keys[0], item)

    def own_rows() -> str:
        with quietly():
            ignored = chosen_columns(layout.ignore or (), source.columns)
            return read([name for name in (*source.columns, *source.looked_up) if name not in ignored]).name

    lines = read()
    _note_lost_baskets(source, lines, keys)
    account = ({code: "finds the item"} if code else {}) | role_columns(columns)
    account |= {names: "names the item"} if names else {}
    one_class = cache(partial(require_one_class, lines, item, columns.get("across", item)))
    return Lines(lines.name, columns, account=account, own_rows=cache(own_rows), require_one_class=one_class)


def _note_lost_baskets(source: Source, lines: Source, keys: list[str]) -> None:
    """A condition on items takes along the baskets that hold none of them, and every expected count changes."""
    if not (whole := source.before_rows()):
        return
    named = f"({', '.join(map(identifier, keys))})"
    with quietly():
        tables = whole.typed(keys=keys).without_blanks(keys).name, lines.name
    before, after = (source.db.rows(f"SELECT count(DISTINCT {named}) FROM {table}")[0][0] for table in tables)
    if 0 < after < before:
        warn(
            f"--rows leaves no row of {before - after:,} of the {before:,} baskets, so they do not count in n. If it "
            "was meant to choose items, that changes every lift and test: --only-items keeps all baskets."
        )


def _note_quantities(source: Source, columns: dict[str, Any]) -> None:
    amounts = [name for name in source.columns if is_called(name, "quantity") and name not in role_columns(columns)]
    for column in columns_of(source, amounts if "present" not in columns else []):
        if any(re.fullmatch(r"0([.,]0*)?|-[\d.,]+", value) for value in column.distinct):
            name = column.name
            warn(f"Every row counts as present, also where {name!r} is 0 or less. Or add --present {shlex.quote(name)}")


def _without_subtotals(lines: Source, basket: str, item: str) -> Source:
    """Rows without an item are empty baskets, except those that a spreadsheet added, such as "1001 Total"."""
    blank = f"{identifier(item)} IS NULL"
    is_total = f"{blank} AND {identifier(basket)}::VARCHAR ILIKE '% total'"
    [(blanks, totals)] = lines.db.rows(f"SELECT count(*), count(*) FILTER ({is_total}) FROM {lines.name} WHERE {blank}")
    if blanks > totals:
        warn(f"No item in {blanks - totals:,} of the rows, where {item!r} is blank. Their baskets still count in n.")
    if not totals:
        return lines
    warn(f"Skipped {totals:,} rows of subtotals, which have no item and a basket that ends in Total.")
    return lines.derive(f"FROM {lines.name} WHERE NOT ({is_total})")
