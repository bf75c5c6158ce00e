"""Completes a layout from what is obvious in a table, and says so. Where nothing is, proposes commands."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from coincide._base.errors import CoincideError, column_among, warn
from coincide._input.shapes.layout import Layout
from coincide._input.source import Source

_SUFFIX = r"s?(id|no|nr|num|number|code|key|name)?"
_BASKET = re.compile(f"(basket|order|invoice|transaction|receipt|ticket|cart|visit|site|plot|sample|document){_SUFFIX}")
_ITEM = re.compile(f"(item|product|sku|stock|article|specie|taxon|tag|word|term){_SUFFIX}")
_ROW_NAME = re.compile(f"(row|id|index|name|respondent|case|subject|{_BASKET.pattern})")
_AMOUNT = re.compile("quantity|qty|count|abundance|units|presence")
_MARK = re.compile(r"true|false|yes|no|y|n|x|na|n/a|nan|null|-?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)


def complete(source: Source, layout: Layout, taken: Collection[str]) -> Layout:
    """`layout` with its shape and columns. `taken` are the columns that have another role, such as per."""
    shapes = layout.possible_shapes()
    if source.triplets is not None:
        return _assumed(replace(layout, shape="matrix"), said=True)
    if len(shapes) > 1 and not layout.fields and not layout.id and "lists" in shapes and source.is_ragged:
        return _assumed(replace(layout, shape="lists"))
    if shapes == ["lists"]:
        return replace(layout, shape="lists")

    # With both columns named, only the amounts are looked at.
    named = layout.basket and layout.item
    looked_at = [name for name in source.columns if not named or _AMOUNT.fullmatch(_plain(name))]
    rows = source.sample(looked_at) if looked_at else []
    sample = {name: [row[place] for row in rows] for place, name in enumerate(looked_at)}
    free = {name: values for name, values in sample.items() if name not in taken}
    if "long" in shapes and (found := _long(source, layout, free, certain=shapes == ["long"])):
        return found
    if "matrix" in shapes:
        matrix = replace(layout, shape="matrix", id=layout.id or _row_names(free, layout.fields))
        cells = [values for name, values in free.items() if _is_field(source, matrix, name)]
        if shapes == ["matrix"] or _is_matrix(cells):
            return _assumed(matrix, said=shapes == ["matrix"] and matrix.id == layout.id)
    if "survey" in shapes and (shapes == ["survey"] or layout.fields):
        return _assumed(replace(layout, shape="survey"), said=shapes == ["survey"])
    if "lists" in shapes and not layout.id and ((len(sample) == 1 and not source.has_header) or _is_padded(sample)):
        return _assumed(replace(layout, shape="lists"))
    raise _puzzled(source, layout, free)


def _long(source: Source, layout: Layout, free: Mapping[str, Sequence[Any]], certain: bool) -> Layout | None:
    basket = source.column(layout.basket) if layout.basket else _named(free, "basket", _BASKET)
    item = source.column(layout.item) if layout.item else _named(free, "item", _ITEM)
    if len(free) == 2 and not (basket and item):
        first, second = sorted(free, key=lambda name: (name != basket, name == item))
        repeats = len(set(free[first])) < len(free[first]) and None not in free[second]
        if certain or (repeats and not _is_matrix(list(free.values()))):
            basket, item = first, second
    if not (basket and item) or basket == item:
        if certain:
            raise _puzzled(source, layout, free)
        return None
    _note_columns(layout, basket, item)
    for name, values in free.items():
        if _AMOUNT.fullmatch(_plain(name)) and any(
            re.fullmatch(r"0([.,]0*)?|-[\d.,]+", str(value)) for value in values
        ):
            warn(f"Every row counts as present, also where {name!r} is 0 or less. Or add --present {shlex.quote(name)}")
    return replace(layout, shape="long", basket=basket, item=item)


def by_name(columns: Collection[str], layout: Layout) -> tuple[str, str]:
    """The basket and item columns of long data whose rows cannot be looked at."""
    basket, item = (
        column_among(given or _named(columns, role, pattern) or role, columns)
        for given, role, pattern in ((layout.basket, "basket", _BASKET), (layout.item, "item", _ITEM))
    )
    _note_columns(layout, basket, item)
    return basket, item


def _note_columns(layout: Layout, basket: str, item: str) -> None:
    if (not layout.basket and basket.lower() != "basket") or (not layout.item and item.lower() != "item"):
        warn(f"Reading a row as an item ({item!r}) of a basket ({basket!r}). --basket and --item choose other columns.")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named(columns: Collection[str], exact: str, pattern: re.Pattern[str]) -> str | None:
    matches = [name for name in columns if name.lower() == exact] or [
        n for n in columns if pattern.fullmatch(_plain(n))
    ]
    return matches[0] if len(matches) == 1 else None


def _row_names(free: Mapping[str, Sequence[Any]], fields: list[str] | None) -> str | None:
    """The first column, if it names the rows: by its header, by holding text, or by counting them."""
    name, values = next(iter(free.items()), ("", ()))
    if (
        not name
        or name.lower() in map(str.lower, fields or ())
        or (len(set(values)) < len(values) and _are_marks(values))
    ):
        return None
    numbers = [int(value) for value in values if re.fullmatch(r"\d{1,18}", str(value))]
    counts_up = len(values) == len(numbers) > 4 and all(b == a + 1 for a, b in pairwise(numbers))
    return name if _ROW_NAME.fullmatch(_plain(name)) or not _are_marks(values) or counts_up else None


def _is_field(source: Source, layout: Layout, name: str) -> bool:
    if layout.fields:
        return name.lower() in (field.strip().lower() for field in layout.fields)
    return not layout.id or name != source.column(layout.id)


def _are_marks(values: Sequence[Any]) -> bool:
    return all(value is None or not str(value).strip() or _MARK.fullmatch(str(value).strip()) for value in set(values))


def _is_matrix(columns: Sequence[Sequence[Any]]) -> bool:
    """Marks and numbers only, and absences in at least half of the columns, which a table of measurements lacks."""
    absence = re.compile(r"|0([.,]0*)?|false|no|n|none", re.IGNORECASE)
    with_absence = sum(any(absence.fullmatch(str(value).strip()) for value in set(values)) for values in columns)
    return len(columns) > 1 and all(map(_are_marks, columns)) and 2 * with_absence >= len(columns) + (len(columns) == 2)


def _is_padded(sample: Mapping[str, Sequence[Any]]) -> bool:
    """Rows of different lengths, whose blanks all stand at the end."""
    filled = [
        [value is not None and str(value).strip() != "" for value in row] for row in zip(*sample.values(), strict=True)
    ]
    return len({sum(row) for row in filled}) > 2 and all(row == sorted(row, reverse=True) for row in filled)


def _assumed(layout: Layout, said: bool = False) -> Layout:
    if not said:
        rows, columns = ("item", "basket") if layout.transpose else ("basket", "item")
        named = f", named by {layout.id!r} (--id)" if layout.id else ""
        warn(
            {
                "lists": "Reading each line as a basket of items (--shape lists).",
                "matrix": f"Reading a matrix (--shape matrix): each column is one {columns}, "
                f"and each row one {rows}{named}. --transpose swaps them.",
                "survey": "Reading each row as a respondent, and the fields as answers (--shape survey).",
            }[str(layout.shape)]
        )
    return layout


def _puzzled(source: Source, layout: Layout, free: Mapping[str, Sequence[Any]]) -> CoincideError:
    def example(name: str) -> str:
        value = next((str(value) for value in free.get(name, ()) if value is not None), "")
        return f"{name} ({value[:20]}{'...' * (len(value) > 20)})" if value else name

    names = list(free) or list(source.columns)
    listed = ", ".join(map(example, list(source.columns)[:30])) + (", ..." if len(source.columns) > 30 else "")
    # A basket's lines stand together, and items are mostly text that comes round again.
    runs = {name: sum(a != b for a, b in pairwise(values)) for name, values in free.items()}
    grouped = [name for name in free if 0 < runs[name] < min(len(set(free[name])), len(free[name]) - 1)]
    basket = (
        layout.basket
        or _named(free, "basket", _BASKET)
        or max(reversed(grouped), key=runs.__getitem__, default=names[0])
    )
    texts = [name for name in free if name != basket and not _are_marks(free[name])]
    item = layout.item or _named(free, "item", _ITEM) or max(texts, key=runs.__getitem__, default=names[-1])
    worded = [name for name in list(free)[1:] if not _are_marks(free[name])]
    if len(worded) == 1 and _is_matrix([free[name] for name in list(free)[1:] if name not in worded]):
        word = next(value for value in free[worded[0]] if not _are_marks([value]))
        listed += (
            f". It would be a matrix, but {worded[0]!r} holds {word!r}: correct that, or name it with --id or --per"
        )
    command = f"coincide pairs {shlex.quote(str(source.path or 'FILE'))}"
    return CoincideError(
        f"Cannot tell how the baskets are laid out. The columns are: {listed}. Try the line that fits:\n"
        f"  a row for each item of a basket:  {command} --basket {shlex.quote(basket)} --item {shlex.quote(item)}\n"
        f"  a line a basket, without header:  {command} --shape lists\n"
        f"  several items in one cell:        {command} --field {shlex.quote(item)} --sep ';'\n"
        f"  a column an item, 0/1 or counts:  {command} --shape matrix\n"
        f"  a column a question:              {command} --shape survey\n"
        "In Python, the same names are arguments of coincide.baskets."
    )
