"""Lists the ways in which a table could hold baskets, each with its odds. This is the one place that chooses."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

from coincide._base.errors import column_among, warn
from coincide._input.reading.heading import are_numbered
from coincide._input.shapes.evidence import Column, beside_items, columns_of, is_called, row_names
from coincide._input.shapes.layout import Layout, chosen_columns
from coincide._input.source import Source


class Odds(IntEnum):
    REMOTE = 0  # it is offered when nothing better is
    POSSIBLE = 1  # it is only offered
    LIKELY = 2  # the content suggests it
    NAMED = 3  # so do the columns' names, or the user


class Reading(NamedTuple):
    layout: Layout
    odds: Odds
    what: str


def readings(source: Source, layout: Layout, taken: Collection[str]) -> list[Reading]:
    """The likeliest first. `taken` are the columns that have another role, such as per."""
    shapes = layout.possible_shapes()
    said = shapes[0] if len(shapes) == 1 else None
    whole_lines = Reading(replace(layout, shape="lists"), Odds.NAMED, "a line a basket")
    if source.triplets is not None:
        return [Reading(replace(layout, shape="matrix"), Odds.NAMED, "an array")]
    if said == "lists" or (source.is_ragged and "lists" in shapes):
        return [whole_lines]
    if said == "survey" or (layout.basket and layout.item):
        return [Reading(replace(layout, shape=said), Odds.NAMED, "as given")]

    ignored = chosen_columns(layout.ignore or (), source.columns)
    free = [name for name in source.columns if name not in (*taken, *ignored, layout.names)]
    if (
        "long" in shapes
        and not (layout.basket or layout.item)
        and {"basket", "item"} <= {name.lower() for name in free}
    ):
        columns = columns_of(source, [name for name in free if name.lower() in ("basket", "item")])
        if all(column.filled or not column.values for column in columns):
            return [Reading(replace(layout, shape="long", basket=["basket"], item="item"), Odds.NAMED, "as named")]
    columns = columns_of(source, free)
    finders = {"long": _long, "matrix": _matrix, "lists": _lists, "survey": _survey}
    found = [reading for shape, find in finders.items() if shape in shapes for reading in find(source, layout, columns)]
    if said == "matrix":
        found = [reading._replace(odds=Odds.NAMED) for reading in found]
    return sorted(found, key=lambda reading: (-reading.odds, not reading.layout.field))


def chosen(found: Sequence[Reading]) -> Layout | None:
    """The one reading that is likelier than all others, and more than possible."""
    if found and found[0].odds > max([Odds.POSSIBLE, *(reading.odds for reading in found[1:])]):
        return found[0].layout
    return None


def _long(source: Source, layout: Layout, columns: Sequence[Column]) -> Iterator[Reading]:
    given = [source.column(name) for name in layout.basket or ()]
    item_given = layout.item and source.column(layout.item)
    filled = [column for column in columns if (column.filled or not column.values) and not column.holds_lists]
    baskets = [column for column in filled if column.name != item_given]
    is_pair = len(columns) == 2 == len(filled)
    for names, basket_odds in [(given, Odds.NAMED)] if given else _baskets(baskets, is_pair, layout):
        others = [column for column in filled if column.name not in names]
        key = next((column for column in columns if column.name == names[0]), None)
        for item, odds in [(item_given, Odds.NAMED)] if item_given else _items(others, key, is_pair):
            what = "a row for each item of a basket"
            yield Reading(replace(layout, shape="long", basket=names, item=item), min(basket_odds, odds), what)


def _baskets(columns: Sequence[Column], is_pair: bool, layout: Layout) -> Iterator[tuple[list[str], Odds]]:
    named = [column for column in columns if column.is_called("basket")]
    named = [column for column in named if column.name.lower() == "basket"] or named
    named = [column for column in named if column.is_full] or named
    yield from (([column.name], Odds.NAMED) for column in _different(named))
    if is_pair and columns and not named:
        first = next((column for column in columns if not column.is_called("item")), columns[0])
        is_table = not first.is_unique and not _is_matrix(columns)
        yield [first.name], Odds.LIKELY if is_table or layout.possible_shapes() == ["long"] else Odds.POSSIBLE
        return
    # Of the ids whose equal cells stand together, the one that parts the rows most finely, unless a time parts it.
    grouped = sorted((c for c in columns if c.is_grouped and c not in named), key=lambda c: -len(c.runs))
    ids = [column for column in grouped if column.numbers or (column.pattern and not column.are_figures)]
    ids = [column for column in ids if not column.is_called("step") and not column.is_called("amount")]
    finest_time = max((len(column.runs) for column in grouped if column.are_figures), default=0)
    for column in _different(ids)[:2]:
        is_likely = not named and column is ids[0] and len(column.runs) > max(2, 0.9 * finest_time)
        yield [column.name], Odds.LIKELY if is_likely else Odds.POSSIBLE
    dates = [column for column in columns if column.are_dates]
    keys = [
        c for c in columns if c.is_full and (c.numbers or c.pattern) and not c.are_dates and not c.is_called("step")
    ]
    yield from (([key.name, date.name], Odds.POSSIBLE) for key in keys[:1] for date in dates[:1])
    for column in _different([column for column in (*keys[:1], *grouped) if column not in (*named, *ids)])[:3]:
        yield [column.name], Odds.POSSIBLE if column in keys or column.are_figures else Odds.REMOTE


def _items(columns: Sequence[Column], basket: Column | None, is_pair: bool) -> Iterator[tuple[str, Odds]]:
    if is_pair and columns:
        yield columns[0].name, Odds.NAMED if columns[0].is_called("item") else Odds.LIKELY
        return
    named = [column for column in columns if column.is_called("item") and 2 * len(column.filled) >= len(column.values)]
    named = [column for column in named if column.name.lower() == "item"] or named
    yield from ((column.name, Odds.NAMED) for column in _different(named))
    worded = [c for c in columns if c.is_full and not c.are_marks and not c.are_figures and c not in named]
    worded = [column for column in worded if not basket or basket.is_unique or column.varies_within(basket)]
    hinted = [column for column in worded if column.is_called("of an item")]
    for column in _different([*hinted, *worded])[:3]:
        is_likely = not named and basket and not basket.is_unique and (column in hinted or not hinted)
        yield column.name, Odds.LIKELY if is_likely else Odds.POSSIBLE


def _different(columns: Sequence[Column]) -> list[Column]:
    """Without those that only repeat an earlier one."""
    kept: list[Column] = []
    for column in columns[:50]:
        if not any(column is other or column.matches(other) for other in kept):
            kept.append(column)
    return kept


def _is_matrix(columns: Sequence[Column]) -> bool:
    """Marks and numbers, with absences in at least half of the columns, which a table of measurements lacks."""
    marks = [column for column in columns if column.are_marks]
    with_absence = sum(column.has_absence for column in marks)
    is_pivot = with_absence > 0 and len(marks) == len(columns) > 2 and columns[-1].is_called("margin")
    are_most = len(marks) > max(1, 2 * (len(columns) - len(marks)) - 1)
    needed = len(marks) + (len(marks) == 2 and not all(column.are_binary for column in marks))
    return is_pivot or (are_most and 2 * with_absence >= needed)


def _matrix(source: Source, layout: Layout, columns: Sequence[Column]) -> Iterator[Reading]:
    fields = chosen_columns(layout.fields or (), source.columns)
    named = layout.id and source.column(layout.id)
    if not named and (first := row_names(columns)) and (first.name not in fields or layout.fields == ["*"]):
        named = first.name
    cells = [column for column in columns if column.name != named and (not fields or column.name in fields)]
    is_likely = _is_matrix(cells) and (not fields or all(column.are_marks for column in cells))
    is_said = layout.possible_shapes() == ["matrix"]
    if named and not layout.id and not is_said and _opens_with_answers(columns):
        return
    if is_likely or is_said or sum(column.are_marks for column in cells) > 1:
        yield Reading(
            replace(layout, shape="matrix", id=named), Odds.LIKELY if is_likely else Odds.POSSIBLE, "a column an item"
        )


def _opens_with_answers(columns: Sequence[Column]) -> bool:
    """Whether the first column, such as a sex, is one of several with a few words, and yes or no is not the rule."""
    worded = [c for c in columns if not c.are_marks and len(c.distinct) < min(20, len(c.filled) / 4)]
    outweigh = len(worded) > max(1, sum(column.are_marks for column in columns) / 3)
    return outweigh and columns[0] in worded and not columns[0].is_called("row")


def _lists(source: Source, layout: Layout, columns: Sequence[Column]) -> Iterator[Reading]:
    lists = replace(layout, shape="lists")
    for column in [column for column in columns if column.holds_lists]:
        odds = Odds.NAMED if column.is_called("item") or len(columns) <= 2 else Odds.LIKELY
        yield Reading(replace(lists, field=column.name), odds, "a list in each cell")
    if any(column.holds_lists for column in columns):
        return
    sep = layout.sep and (layout.sep.strip() or layout.sep[0])
    if source.text and (sep == source.text.delimiter or (len(columns) == 1 and (sep or not source.has_header))):
        yield Reading(lists, Odds.NAMED if sep else Odds.LIKELY, "a line a basket")
    elif padded := _padded(source, columns):
        yield Reading(lists, padded, "a line a basket")
    if source.text and len(columns) == 1 and not sep and columns[0].holding(" "):
        yield Reading(replace(lists, sep=" "), Odds.POSSIBLE, "a line a basket, with spaces between")
    for column in sorted(columns[:50], key=lambda column: not column.is_called("of an item")):
        if separator := (layout.sep if layout.sep and column.holding(layout.sep) else None) or column.separator:
            alone = len(columns) == 1 or (len(columns) == 2 and columns[0].is_unique and column is columns[1])
            odds = Odds.NAMED if alone and len(columns) == 2 else Odds.LIKELY if alone or layout.sep else Odds.POSSIBLE
            yield Reading(replace(lists, field=column.name, sep=separator), odds, "several items in one cell")


def _padded(source: Source, columns: Sequence[Column]) -> Odds | None:
    """Rows whose blanks all stand at the end, and whose labels may stand in any place."""
    beside = beside_items(columns)
    columns = [column for column in columns if column.name not in beside and column.filled]
    rows = list(zip(*(column.values for column in columns), strict=True))
    labels = set().union(*(column.distinct for column in columns))
    sizes = {sum(value is not None for value in row) for row in rows}
    if len(columns) < 2 or any(a is None and b is not None for row in rows for a, b in pairwise(row)):
        return None
    if all(column.are_binary for column in columns) or (source.has_header and _is_matrix(columns) and "0" in labels):
        return None
    moves = sum(len(column.distinct) for column in columns) > len(labels)
    repeats = sum(len(set(row) - {None}) < len(row) - row.count(None) for row in rows) > len(rows) / 4
    is_even = len(sizes) == 1 and len(columns) > 2 and not any(column.are_marks for column in columns)
    is_marked = are_numbered([column.name for column in columns]) and source.has_header
    if len(sizes) > 1 and not repeats and (is_marked or "counts the line's items" in beside.values()):
        return Odds.NAMED
    if (len(sizes) > 2 and not source.has_header) or (moves and not repeats and (len(sizes) > 1 or is_even)):
        return Odds.LIKELY
    return Odds.REMOTE if source.has_header else Odds.POSSIBLE


def _survey(source: Source, layout: Layout, columns: Sequence[Column]) -> Iterator[Reading]:
    fields = chosen_columns(layout.fields or (), source.columns)
    asked = fields and not _is_matrix([column for column in columns if column.name in fields])
    asked = asked or any(not column.are_marks for column in columns if column.name in fields)
    questions = [column for column in columns if 1 < len(column.distinct) < min(20, len(column.filled))]
    # In a statistics package's file, a row is a case, and words are the labels of answers.
    is_labelled = source.format in ("SPSS", "Stata") and 2 * sum(not q.are_marks for q in questions) > len(columns) > 2
    if asked or len(questions) > 1:
        odds = Odds.NAMED if asked else Odds.LIKELY if is_labelled else Odds.POSSIBLE
        yield Reading(replace(layout, shape="survey"), odds, "a column a question")


def by_name(columns: Collection[str], layout: Layout) -> Layout:
    """The basket and item columns of long data whose rows cannot be looked at."""

    def named(role: str) -> str:
        matches = [name for name in columns if name.lower() == role] or [n for n in columns if is_called(n, role)]
        return matches[0] if len(matches) == 1 else role

    basket = [column_among(name, columns) for name in layout.basket or [named("basket")]]
    found = replace(layout, shape="long", basket=basket, item=column_among(layout.item or named("item"), columns))
    note_guess(layout, found)
    return found


def note_guess(given: Layout, found: Layout) -> None:
    """Say what was assumed."""
    if found.shape == "long":
        [basket, *_], item = found.basket or [""], str(found.item)
        if (not given.basket and basket.lower() != "basket") or (not given.item and item.lower() != "item"):
            warn(
                f"Reading a row as an item ({item!r}) of a basket ({basket!r}). --basket and --item choose other "
                "columns."
            )
    elif found.field != given.field:
        warn(f"Reading each cell of {found.field!r} as a basket of items (--field).")
    elif found.id != given.id or len(given.possible_shapes()) > 1:
        rows, columns = ("item", "basket") if found.transpose else ("basket", "item")
        named = f", named by {found.id!r} (--id)" if found.id else ""
        warn(
            {
                "lists": "Reading each line as a basket of items (--shape lists).",
                "matrix": f"Reading a matrix (--shape matrix): each column is one {columns}, "
                f"and each row one {rows}{named}. --transpose swaps them.",
                "survey": "Reading each row as a respondent, and the fields as answers (--shape survey).",
            }[str(found.shape)]
        )
