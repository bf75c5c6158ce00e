"""Brings each shape to long form."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import call, identifier, literal
from coincide._input.lines import Lines
from coincide._input.reading.grid import TOTALS
from coincide._input.shapes.guess import complete
from coincide._input.shapes.layout import Layout
from coincide._input.source import Source

ROLES = ("per", "weight", "present", "quantity", "across")
MOST_ANSWERS = 50  # a column with more is no question, unless `fields` names it
_OWN = ("basket", "item", "present")


def long_form(source: Source, layout: Layout, roles: Mapping[str, str]) -> Lines:
    """The lines, and the options that name their columns. `roles` maps each of ROLES that is given to its column."""
    layout = complete(source, layout, roles.values())
    if "across" in roles and layout.shape == "survey":
        if roles["across"].lower() != "field":
            raise CoincideError("In a survey, across takes only 'field', which is each answer's question.")
        lines = long_form(source, layout, {role: roles[role] for role in roles if role != "across"})
        return Lines(lines.table, {**lines.columns, "across": "_coin_field"})
    roles = {role: source.column(name) for role, name in roles.items()}
    layout = replace(
        layout, id=layout.id and source.column(layout.id) if layout.field or layout.shape != "lists" else layout.id
    )
    if layout.shape == "long":
        return _long(source, layout, roles)

    whole_rows = (layout.shape == "lists" and not layout.field) or layout.transpose or source.triplets is not None
    for role, column in roles.items():
        if whole_rows or role in ("present", "quantity", "across"):
            raise CoincideError(
                f"--{role} does not apply to this layout. Reshape the data to a row for each item of a basket."
            )
        if column.lower() in _OWN:
            raise CoincideError(f"--{role} cannot be a column called {column!r} in this layout. Rename it.")
    shaped = {"lists": _split if layout.field else _lists, "matrix": _matrix, "survey": _survey}[str(layout.shape)]
    lines = shaped(source, layout, roles)
    ends = ("item", "basket") if layout.transpose else ("basket", "item")
    return Lines(lines.name, {"basket": ends[0], "item": ends[1], **roles})


def _typed(source: Source, labels: list[str | None], roles: Mapping[str, str], required: str | None) -> Source:
    return source.typed(
        labels=[name for name in (*labels, roles.get("per"), roles.get("across")) if name],
        numbers=[roles[role] for role in ("weight", "quantity") if role in roles],
        flags=[roles["present"]] if "present" in roles else [],
        required=[required] if required else [],
    )


def _long(source: Source, layout: Layout, roles: Mapping[str, str]) -> Lines:
    columns = long_columns(source.columns, str(layout.basket), str(layout.item), roles)
    lines = _typed(source, [layout.basket, layout.item], columns, layout.basket)
    return Lines(_without_subtotals(lines, str(layout.basket), str(layout.item)).name, columns)


def long_columns(names: Iterable[str], basket: str, item: str, roles: Mapping[str, str]) -> dict[str, str]:
    """The column of each role. One that is called present has that role, unless it has another."""
    columns = {"basket": basket, "item": item, **roles}
    unasked = [name for name in names if name.lower() == "present" and name not in columns.values()]
    return {"present": unasked[0], **columns} if unasked else columns


def _without_subtotals(lines: Source, basket: str, item: str) -> Source:
    """Rows without an item are empty baskets, except those that a spreadsheet added, such as "1001 Total"."""
    table, blank = f"query_table({literal(lines.name)})", f"{identifier(item)} IS NULL"
    is_total = f"{blank} AND {identifier(basket)}::VARCHAR ILIKE '% total'"
    [(blanks, totals)] = lines.db.rows(f"SELECT count(*), count(*) FILTER ({is_total}) FROM {table} WHERE {blank}")
    if blanks > totals:
        warn(f"No item in {blanks - totals:,} of the rows, where {item!r} is blank. Their baskets still count in n.")
    if not totals:
        return lines
    warn(f"Skipped {totals:,} rows of subtotals, which have no item and a basket that ends in Total.")
    return lines.derive(f"FROM {table} WHERE NOT ({is_total})")


def _split(source: Source, layout: Layout, roles: Mapping[str, str]) -> Source:
    field = source.column(str(layout.field))
    is_list = source.columns[field].endswith("]")
    table = source if is_list else _typed(source, [layout.id, field], roles, layout.id)
    lines = table.derive("FROM " + call("coin_split", table.name, field, sep=layout.sep, id=layout.id))
    return _typed(lines, ["basket", "item"], roles, None)


def _lists(source: Source, layout: Layout, roles: Mapping[str, str]) -> Source:
    if layout.id not in (None, "1", "column1", *list(source.columns)[:1]):
        raise CoincideError("In lists, only the first cell of a line can name its basket: --id 1")
    lists = source.as_ragged().as_lists()
    basket, cells = ("cells[1]", "cells[2:]") if layout.id else ("row", "cells")
    table = lists.derive(f"SELECT {basket} AS id, {cells} AS cells FROM query_table({literal(lists.name)})")
    lines = table.derive("FROM " + call("coin_split", table.name, "cells", id="id"))
    return _typed(lines, ["basket", "item"], {}, "basket")


def _matrix(source: Source, layout: Layout, roles: Mapping[str, str]) -> Source:
    """As coin_melt, but from each row as one list: SQL with 20,000 columns would take minutes to bind."""
    above = f"> {literal(layout.threshold or 0)}::DOUBLE AS present"
    if source.triplets is not None:
        return _sparse_matrix(source, layout, above)
    places = {name: place for place, name in enumerate(source.columns, 1)}
    fields = _fields(source, layout, roles)
    lists = source.as_lists()
    basket = f"cells[{places[layout.id]}]" if layout.id else "row"
    others = "".join(f", cells[{places[name]}] AS {identifier(name)}" for name in dict.fromkeys(roles.values()))
    cells = lists.derive(f"""
        SELECT {basket} AS basket, unnest({literal(fields)}) AS item,
            unnest(list_select(cells, {literal([places[name] for name in fields])})) AS _cell {others}
        FROM query_table({literal(lists.name)})
    """)
    table = f"query_table({literal(cells.name)})"
    if layout.id:
        repeated = (
            f"SELECT {basket} FROM query_table({literal(lists.name)}) GROUP BY 1 HAVING count({basket}) > 1 LIMIT 1"
        )
        for (name,) in source.db.rows(repeated):
            if "per" not in roles:
                warn(f"Rows with the same {layout.id!r}, such as {name!r}, count as one.")
    [(blanks, zeros)] = _reading_cells(
        source, table, f"count(*) - count(_cell), count_if({source.flag_sql('_cell')} = 0)"
    )
    # Where absence is never written, as in a sheet of crosses, a blank is how it is said.
    value = source.flag_sql("_cell") if zeros else f"coalesce({source.flag_sql('_cell')}, 0)"
    if blanks:
        meaning = "not observed. For absent: --missing absent" if zeros else "absent, since no cell says 0 or no."
        warn(f"Taking the {blanks:,} blank cells as {meaning}")
    lines = cells.derive(f"SELECT * EXCLUDE (_cell), {value} {above} FROM {table}")
    return _typed(lines, ["basket", "item"], {**roles, "present": "present"}, "basket")


def _reading_cells(source: Source, table: str, select: str) -> list[tuple[Any, ...]]:
    try:
        return source.db.rows(f"SELECT {select} FROM {table}")
    except CoincideError as error:
        raise CoincideError(
            f"{error} A matrix holds marks and numbers: name another column with --id, --per or --weight, or list the "
            "items with --fields."
        ) from error


def _sparse_matrix(source: Source, layout: Layout, above: str) -> Source:
    """The stored cells, and a line without an item for each basket, so that the empty ones count."""
    if layout.fields or layout.id or (layout.threshold or 0) < 0:
        raise CoincideError(
            "An array takes neither fields, id nor a negative threshold. Slice it first, or use a data frame."
        )
    assert source.triplets is not None and source.shape is not None
    ends, baskets = ("NULL, range", source.shape[1]) if layout.transpose else ("range, NULL", source.shape[0])
    return source.triplets.derive(f"""
        SELECT row AS basket, "column" AS item, nullif(value::DOUBLE, 'NaN') {above}
        FROM query_table({literal(source.triplets.name)})
        UNION ALL
        SELECT {ends}, false FROM range({baskets})
    """)


def _survey(source: Source, layout: Layout, roles: Mapping[str, str]) -> Source:
    fields = _fields(source, layout, roles)
    table = _typed(source, [layout.id, *fields], roles, layout.id)
    if not layout.fields and not layout.sep:
        counts = ", ".join(f"count(DISTINCT {identifier(name)})" for name in fields)
        [answers] = table.db.rows(f"SELECT {counts} FROM query_table({literal(table.name)})")
        if open_ended := [name for name, count in zip(fields, answers, strict=True) if count > MOST_ANSWERS]:
            warn(
                f"Left out for having over {MOST_ANSWERS} different answers: {', '.join(open_ended)}. --fields chooses."
            )
            fields = [name for name in fields if name not in open_ended]
    shaped = call("_coin_answers", table.name, fields, id=layout.id, sep=layout.sep, answers=layout.answers)
    return table.derive(f"FROM {shaped}")


def _fields(source: Source, layout: Layout, roles: Mapping[str, str]) -> list[str]:
    if layout.fields:
        return list(dict.fromkeys(map(source.column, layout.fields)))
    fields = [name for name in source.columns if name != layout.id and name not in roles.values()]
    if fields[1:] and fields[-1].lower() in TOTALS:
        warn(f"Left out the last column, {fields.pop()!r}, which holds totals. If it is data, rename it.")
    if fields:
        return fields
    raise CoincideError(f"No column is left for items among {', '.join(source.columns)}. Check --delimiter and --id.")
