"""A column an item. As coin_melt, but not in SQL: 20,000 columns would take minutes to bind, and most cells are 0."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from coincide._base.errors import CoincideError, counted, some, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import identifier, literal
from coincide._input.guessing.names import is_called
from coincide._input.guessing.options import UNNAMED
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.shapes.common import item_columns, labelled, row_roles, typed
from coincide._input.shapes.lists import note_repeated
from coincide._input.shapes.marks import Cells, Kind, number_of, read_cells
from coincide._input.source import Source

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Mask = NDArray[np.bool_]

FEW_ROWS = 4  # too few for a pattern of numbers to mean anything
MOSTLY = 0.75
_TOTALS = "holds totals"
_UNSAID = {Kind.BLANK: "blank cell", Kind.DOT: "dot", Kind.MISSING: "NA"}


def read_matrix(source: Source, layout: Layout, roles: Roles) -> Lines:
    quantity = {"quantity": "_amount"} if "quantity" in roles else {}
    ends = {"basket": "item", "item": "basket"} if layout.transpose else {"basket": "basket", "item": "item"}
    roles = row_roles(source, roles, has_columns=not (layout.transpose or source.triplets))
    above = f"_coin_is_present(_amount, threshold := {literal(layout.threshold or 0)}::DOUBLE) AS present"
    if source.triplets is not None:
        return Lines(_array(source, layout, above), {**ends, **quantity})

    key, fields = layout.id and source.column(layout.id), item_columns(source, layout, roles)
    if any(UNNAMED.fullmatch(name) and name in source.labels for name in fields):  # the second header row names them
        layout = replace(layout, labels=True)
    cells = read_cells(source, fields, dict.fromkeys(filter(None, [key, *role_columns(roles)])))
    left_out = _no_items(source, cells, fields, are_named=bool(layout.fields) and layout.fields != ["*"])
    columns = np.array([name not in left_out for name in fields])
    if not columns.any():
        raise CoincideError(f"No column is left for items: {some(fields)} describe the rows. Name them with --fields.")
    cells.kinds[:, ~columns], cells.values[:, ~columns] = Kind.NUMBER, 0
    rows = _without_margin(cells, key, left_out)
    unobserved = _settle_absence(cells, columns)

    # A zero needs no line, except that each basket and item, in each group, must be named once.
    wanted = cells.values != 0 if (layout.threshold or 0) >= 0 else np.ones(cells.values.shape, bool)
    wanted[:, columns.argmax()] = True
    wanted[_first_or_repeated(cells.kept, key, roles.get("per"), rows)] = True
    wanted &= rows[:, None] & columns
    row, column = (part.astype(np.int32) for part in np.nonzero(wanted))
    marks = source.db.register(
        pa.table({"_row": row, "_column": column, "_amount": pa.array(cells.values[wanted], from_pandas=True)})
    )
    names = source.over_arrow(
        pa.table({"_column": np.arange(len(fields)), "item": list(labelled(source, layout, fields).values())})
    )

    numbered = pa.table({"_row": np.arange(len(rows)), **{name: cells.kept[name] for name in cells.kept.column_names}})
    sides = typed(
        source.over_arrow(numbered.filter(pa.array(rows))), roles, keys=[key], others=["_row"]
    ).without_blanks(filter(None, [key]))
    if key and "per" not in roles:
        note_repeated(sides, key, key)
    _note_nowhere(cells, layout, rows, columns, fields, key)
    items = names.typed(others=names.columns).name
    others = "".join(f", s.{identifier(name)}" for name in role_columns(roles))
    table = source.db.view(f"""
        SELECT {f"s.{identifier(key)}" if key else "_row + 1"} AS basket, n.item, _amount, {above} {others}
        FROM {marks} JOIN {sides.name} AS s USING (_row) JOIN {items} AS n USING (_column)
    """)
    role = "basket" if layout.transpose else "item"
    account = {name: f"left out: it {left_out[name]}" if name in left_out else role for name in fields}
    account |= role_columns(roles) | ({key: "names the rows"} if key else {})
    return Lines(table, {**ends, **roles, **quantity}, unobserved=unobserved, account=account)


def _no_items(source: Source, cells: Cells, fields: list[str], are_named: bool) -> dict[str, str]:
    """The fields that are no items, each with the reason. Those that the user names are, or it is an error."""
    filled = np.count_nonzero((cells.kinds < Kind.BLANK) | (cells.kinds >= Kind.DOUBTFUL), axis=0)
    codes, words = (np.count_nonzero(cells.kinds == kind, axis=0) for kind in (Kind.CODE, Kind.TEXT))
    is_text = 2 * (codes + words) > filled
    by_text = 2 * np.count_nonzero(is_text) > np.count_nonzero(filled) and np.count_nonzero(is_text) > 1
    if by_text:
        _require_text_marks(cells, fields)
        are_codes = 2 * np.count_nonzero(codes > words) > np.count_nonzero(is_text)
        describes = ~is_text | (words > codes) if are_codes else ~is_text
        found = {fields[i]: "describes the rows" for i in np.flatnonzero(describes & (filled > 0))}
    else:
        found = {fields[i]: "holds text" for i in np.flatnonzero(is_text)}
        found |= _by_numbers(cells, fields, ~is_text & (filled > 0))
    found |= _empty_among(found, fields, filled == 0)
    found = {} if are_named else found
    for place, texts in sorted(cells.texts.items()):
        if fields[place] not in found and not by_text:
            try:
                number_of(source, texts[0], fields[place])
            except CoincideError as error:
                raise CoincideError(
                    f"{error} If the column is no item, name it with --ignore, --id or --per."
                ) from error
    for reason in dict.fromkeys(found.values()):
        names = [name for name in found if found[name] == reason]
        warn(
            f"Left out as no item: {some(names, 6)}, which {reason}. --fields chooses the columns. If one sorts the "
            "rows into groups, --per analyses each apart, and --within allows for them."
        )
    return found


def _empty_among(found: Collection[str], fields: list[str], is_empty: Mask) -> dict[str, str]:
    """An empty column among those that describe the rows, before the first item, is one of them."""
    first_item = next((i for i, name in enumerate(fields) if name not in found and not is_empty[i]), 0)
    last_trait = max((i for i in range(first_item) if fields[i] in found), default=0)
    return {fields[place]: "is empty" for place in np.flatnonzero(is_empty[:last_trait])}


def _require_text_marks(cells: Cells, fields: list[str]) -> None:
    """Any text marks presence, as a gene's id does, unless the same few words fill the table, as answers do."""
    words = Counter(text.lower() for texts in cells.texts.values() for text in set(texts))
    shared = sorted(word for word, count in words.items() if count > 1)
    has_gaps = ((cells.kinds >= Kind.DASH) & (cells.kinds <= Kind.DECLARED)).any() or (cells.values == 0).any()
    if not has_gaps or (len(shared) > 1 and 2 * len(shared) > len(words)):
        raise CoincideError(
            "The cells hold words, and not marks or numbers. To make an item of each "
            "answer, use --shape survey; its --answers keeps those that mean present."
        )
    warn("Any text in a cell is taken to mark presence.")


def _by_numbers(cells: Cells, fields: list[str], numeric: Mask) -> dict[str, str]:
    found, values = {}, cells.values
    places = np.flatnonzero(numeric)
    highest, lowest = values.max(axis=0, initial=0), values.min(axis=0, initial=np.inf)
    are_binary = len(values) > FEW_ROWS and np.count_nonzero(highest[numeric] == 1) >= max(3, MOSTLY * len(places))
    for place in places[highest[numeric] > 1]:
        name = fields[place]
        if is_called(name, "code") or is_called(name, "customer"):
            found[name] = "holds ids"
    for place in places[(lowest[numeric] != 0) & (highest[numeric] != 1)]:  # an item is absent somewhere, or just 1
        name = fields[place]
        if len(values) > FEW_ROWS and (np.diff(values[:, place]) == 1).all():
            found[name] = "counts up"
        elif is_called(name, "trait") or (are_binary and not is_called(name, "margin")):
            found.setdefault(name, "describes the rows")
    return found | dict.fromkeys(_totals(values, fields, [int(p) for p in places if fields[p] not in found]), _TOTALS)


def _totals(values: NDArray[np.float64], fields: list[str], places: list[int]) -> Iterator[str]:
    """Of these columns, a first or last one that sums or counts the others, or is called so."""
    for place in dict.fromkeys(places[-1:] + places[:1]) if len(places) > 2 else ():
        own, others = values[:, place], np.isin(np.arange(len(fields)), places) & (np.arange(len(fields)) != place)
        sums = (values.sum(axis=1, where=others), np.count_nonzero((values > 0) & others, axis=1))
        adds_up = any(np.allclose(own, total) for total in sums) and own.max(initial=0) > 1 and len(values) >= FEW_ROWS
        if adds_up or is_called(fields[place], "margin"):
            yield fields[place]
    if len(fields) == 2 and fields[-1].lower().startswith("total"):
        yield fields[-1]


def _without_margin(cells: Cells, key: str | None, left_out: dict[str, str]) -> Mask:
    """The rows, less a first or last one that sums the others."""
    rows = np.ones(len(cells.values), bool)
    for place in (-1, 0) if key and len(rows) > 2 else ():
        name, own = cells.kept[str(key)][place].as_py() or "", cells.values[place]
        adds_up = np.allclose(2 * own, cells.values.sum(axis=0)) and own.max() > 1 and len(rows) > FEW_ROWS
        if adds_up or left_out.get(name) == _TOTALS or (is_called(name, "margin") and own.any()):
            warn(f"Left out the row {name!r}, which holds totals. If it is data, rename it.")
            rows[place] = False
            break
    return rows


def _settle_absence(cells: Cells, columns: Mask) -> str | None:
    """Make NaN of the cells that are not observed, and say which those are."""
    kinds, values = cells.kinds, cells.values
    says_absent = ((values == 0) & (kinds <= Kind.DASH))[:, columns].any()
    counts = {kind: int(np.count_nonzero(kinds == kind)) for kind in _UNSAID}
    if (kinds == Kind.TICK).any():  # beside cover classes, a dot is how absence is written
        says_absent, counts[Kind.DOT] = says_absent or counts[Kind.DOT] > 0, 0
    unsaid = [kind for kind, count in counts.items() if count]
    what = " and ".join(counted(counts[kind], _UNSAID[kind]) for kind in unsaid)
    if unsaid and not says_absent:  # as in a sheet of crosses
        labels = " ".join({Kind.BLANK: "--na ''", Kind.DOT: "--na .", Kind.MISSING: "--na NA"}[kind] for kind in unsaid)
        warn(f"Taking the {what} as absent, since no cell says 0 or no. For not observed, give {labels}")
    for kind in (Kind.DECLARED, *(unsaid if says_absent else ())):
        values[kinds == kind] = np.nan
    return what if says_absent and unsaid else None


def _first_or_repeated(kept: pa.Table, key: str | None, per: str | None, rows: Mask) -> list[int]:
    """Each group's first row, and the rows whose name is another's too."""
    places = np.flatnonzero(rows).tolist()
    groups: list[Any] = kept[per].to_pylist() if per else [None] * len(rows)
    names: list[Any] = kept[key].to_pylist() if key else list(range(len(rows)))
    counts = Counter(names)
    first = {groups[place]: place for place in reversed(places) if names[place] is not None}
    return [*first.values(), *(place for place in places if counts[names[place]] > 1)]


def _note_nowhere(cells: Cells, layout: Layout, rows: Mask, columns: Mask, fields: list[str], key: str | None) -> None:
    present = (cells.values > (layout.threshold or 0)) & rows[:, None] & columns
    if layout.transpose:
        nowhere = [
            cells.kept[key][i].as_py() if key else i + 1 for i in np.flatnonzero(rows & ~present.any(axis=1)).tolist()
        ]
    else:
        nowhere = [fields[place] for place in np.flatnonzero(columns & ~present.any(axis=0))]
    if nowhere:
        warn(f"In no basket, and so left out unless --min-item-count is 0: {some(nowhere)}.")


def _array(source: Source, layout: Layout, above: str) -> str:
    """The stored cells, and a line without an item for each basket, so that the empty ones count."""
    if layout.fields or layout.ignore or layout.id or (layout.threshold or 0) < 0:
        raise CoincideError(
            "An array takes neither fields, id nor a negative threshold. Slice it first, or use a data frame."
        )
    assert source.triplets is not None and source.shape is not None
    ends, baskets = ("NULL, range", source.shape[1]) if layout.transpose else ("range, NULL", source.shape[0])
    return source.db.view(f"""
        SELECT row AS basket, "column" AS item, value AS _amount, {above} FROM {source.triplets.name}
        UNION ALL
        SELECT {ends}, 0, false FROM range({baskets})
    """)
