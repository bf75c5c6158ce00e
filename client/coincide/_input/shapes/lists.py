"""A line a basket, or several items in one cell."""

import ast
import json
import re
import shlex
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from coincide._base.errors import CoincideError, some, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import call, identifier, literal
from coincide._input.guessing.beside import beside_items
from coincide._input.guessing.columns import BRACKETS, Column, columns_of
from coincide._input.guessing.names import is_called
from coincide._input.layout import Layout, chosen_columns
from coincide._input.lines import Lines
from coincide._input.reading.cleaning import cleaned, note_labels
from coincide._input.shapes.common import row_roles, typed
from coincide._input.shapes.long import read_long
from coincide._input.source import Source

_PART = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|[^,\s][^,]*""")


def read_lines(source: Source, layout: Layout, roles: Roles) -> Lines:
    source = source.as_ragged(layout.sep)
    names, roles = list(source.columns), row_roles(source, roles, has_columns=False)
    key = layout.id and (names[0] if layout.id == "1" and "1" not in names else source.column(layout.id))
    found = {} if layout.fields else beside_items(columns_of(source, names[:200]))
    asked = dict.fromkeys(chosen_columns(layout.ignore or (), names), "is ignored")
    if layout.fields:
        asked |= dict.fromkeys(set(names) - set(chosen_columns(layout.fields, names)), "is not among the fields")
    beside: dict[str, str] = {**found, **asked}
    for name in (name for name in found if name != key and name not in asked):
        warn(
            f"The cells of {name!r} are no items: that column {found[name]}. To keep every cell, give --shape lists "
            "--fields '*'"
        )

    lists = source.as_lists()
    places = [place for place, name in enumerate(names, 1) if name in beside or name == key]
    cells = f"list_filter(cells, lambda _cell, _place: _place NOT IN {literal(places)})" if places else "cells"
    basket = f"cells[{names.index(key) + 1}]" if key else '"row"'
    table = lists.derive(f"SELECT {basket} AS id, {cells} AS cells FROM {lists.name}").without_blanks(
        ["id"] if key else []
    )
    if key:
        note_repeated(table, "id", key)
    account = {name: f"left out: it {beside[name]}" if name in beside else "items" for name in names}
    return _split(table, "cells", replace(layout, id="id", sep=None), roles, account | ({key: "basket"} if key else {}))


def read_cells(source: Source, layout: Layout, roles: Roles) -> Lines:
    field, key = source.column(str(layout.field)), layout.id and source.column(layout.id)
    [column] = columns_of(source, [field])
    if column.holds_lists and source.columns[field] == "VARCHAR" and layout.sep in (None, ","):
        others = [
            name
            for name in source.columns
            if name in (key, layout.names) or name.lower() in map(str.lower, role_columns(roles))
        ]
        source = _with_parsed_lists(source, field, others)
    if source.columns[field].startswith("STRUCT"):
        return _read_objects(source, field, replace(layout, id=key), roles)
    if layout.item or layout.names:
        raise CoincideError(
            f"--item and --names go with --field only when its cells are lists of objects, which {field!r} are not."
        )

    roles, is_list = row_roles(source, roles), source.columns[field].endswith("]")
    table = typed(source, roles, keys=[key], others=[field]).without_blanks(filter(None, [key]))
    if key and "per" not in roles:
        note_repeated(table, key, key)
    layout = replace(layout, id=key, sep=layout.sep or (None if is_list else _separator(column)))
    account = role_columns(roles) | {field: "items"} | ({key: "basket"} if key else {})
    return _split(table, field, layout, roles, account)


def _separator(column: Column) -> str | None:
    """A comma, unless no cell has one and many have another."""
    other = max(";|\n", key=column.holding)
    if not column.holding(other):
        return None
    if column.holding(","):
        warn(
            f"{column.name!r} is split at commas. If {other!r} stands between its items, give --sep "
            f"{shlex.quote(other)}"
        )
        return None
    warn(f"{column.name!r} is split at {other!r}, since no cell has a comma. --sep chooses.")
    return other


def note_repeated(table: Source, column: str, called: str) -> None:
    if table.db.rows(f"SELECT 1 FROM {table.name} GROUP BY {identifier(column)} HAVING count(*) > 1 LIMIT 1"):
        warn(f"Rows with the same {called!r} count as one. If that is no id, leave it out with --ignore.")


def _split(table: Source, field: str, layout: Layout, roles: Roles, account: dict[str, str]) -> Lines:
    db, split = table.db, call("coin_split", table.name, field, sep=layout.sep, id=layout.id, repeats=True)
    lines = table.derive(f"FROM {split}")
    if table.given:  # a file does not change, so it is split and cleaned once
        lines = table.derive(f"FROM {cleaned(db, db.keep(f'FROM {lines.name}'), ['item'])}")
        note_labels(db, f"SELECT item AS label FROM {lines.name}", None, are_few=True)
    if table.options.get("na") or not table.given:
        lines = lines.typed(labels=["item"], others=["basket", *role_columns(roles)])
    if layout.blank is not None:
        lines = lines.derive(f"SELECT * REPLACE (coalesce(item, {literal(layout.blank)}) AS item) FROM {lines.name}")
    return Lines(lines.name, {"basket": "basket", "item": "item", **roles}, account=account)


def _with_parsed_lists(source: Source, field: str, others: list[str]) -> Source:
    """Lists that Python, R, JSON or PostgreSQL wrote as text, as lists."""
    import pyarrow as pa

    table = source.db.arrow(f"FROM {source.typed(others=[field, *others]).name}")
    lists = [None if cell is None else _parsed(cell) for cell in table[field].to_pylist()]
    has_objects = any(isinstance(part, dict) for parts in lists if parts for part in parts)
    try:
        array = pa.array(lists, None if has_objects else pa.list_(pa.string()))
    except pa.ArrowException as error:
        raise CoincideError(
            f"The lists in {field!r} hold values of different kinds: {error}. Save them as JSON."
        ) from error
    return source.over_arrow(table.set_column(table.column_names.index(field), field, array))


@lru_cache(10_000)
def _parsed(cell: str) -> list[Any]:
    if not BRACKETS.fullmatch(cell):
        raise CoincideError("Most cells are lists in brackets, but not all. Correct the others, or give --sep.")
    if re.match(r"\[\s*\{", cell):
        for parse in (json.loads, ast.literal_eval):
            with suppress(ValueError, SyntaxError, RecursionError, MemoryError):
                return list(parse(cell))
    inner = re.sub(r"(?s)^(?:character\(0\)|\w*\(\s*[\[{](.*)[\]}]\s*\)|\w*[\[{(](.*).)$", r"\1\2", cell)
    return [_unquoted(part) for part in _PART.findall(inner) if part.strip() not in ("None", "null", "NULL", "nan")]


def _unquoted(part: str) -> str:
    if len(part) > 1 and part[0] == part[-1] and part[0] in "'\"":
        with suppress(ValueError, SyntaxError):
            return str(json.loads(part) if part[0] == '"' else ast.literal_eval(part))
        return part[1:-1]
    return part


def _read_objects(source: Source, field: str, layout: Layout, roles: Roles) -> Lines:
    """A row for each object, with its keys as columns beside those of its basket."""
    named = [name for name in source.columns if name.lower() in map(str.lower, role_columns(roles)) and name != field]
    table = source.typed(others=filter(None, [field, layout.id, *named])).name
    basket = identifier(layout.id) if layout.id else "row_number() OVER ()"
    objects = f"unnest(_coin_or_null({identifier(field)})) AS _coin_object"
    numbered = f"(SELECT {basket} AS _coin_basket, * FROM {table})"
    outer = "".join(f"{identifier(name)}, " for name in named)
    lines = source.derive(
        f"SELECT _coin_basket, {outer}unnest(_coin_object) FROM (SELECT *, {objects} FROM {numbered})"
    )
    keys = [name for name in lines.columns if name not in ("_coin_basket", *named)]
    item = layout.item or next((name for name in keys if is_called(name, "item") or name.lower() == "name"), None)
    if not item:
        raise CoincideError(
            f"The cells of {field!r} are lists of objects. Say with --item which key is the item: {some(keys, 20)}."
        )
    if not layout.item:
        warn(f"Reading the key {item!r} of each object as its item. --item chooses another.")
    found = read_long(lines, replace(layout, basket=["_coin_basket"], item=item), roles)
    return replace(
        found, account={field: f"items, by their key {item!r}"} | ({layout.id: "basket"} if layout.id else {})
    )
