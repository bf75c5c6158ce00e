"""Finds the columns at either end of a basket a line that hold no items."""

import re
from collections.abc import Sequence
from enum import StrEnum

from coincide._input.guessing.columns import Column
from coincide._input.reading.heading import FIGURE

MANY_ROWS = 20  # enough for a pattern to be no accident
SHARED_LABELS = 0.1  # the share of a column's values that may be items too, if it stands apart from them


class Beside(StrEnum):
    COUNT = "counts the line's items"
    ID = "names the basket"
    TRAIT = "describes the line"


def beside_items(columns: Sequence[Column]) -> dict[str, Beside]:
    """Up to three at the start, and one at the end."""
    found: dict[str, Beside] = {}
    for end in (0, 0, 0, -1):
        rest = [column for column in columns if column.filled and column.name not in found]
        if len(rest) > 1 and (role := _role(column := rest.pop(end), rest)):
            found[column.name] = role
    return found


def _role(column: Column, rest: Sequence[Column]) -> Beside | None:
    if len(column.filled) < len(column.values) or len(column.values) < 2:
        return None
    labels = set().union(*(other.distinct for other in rest))
    are_words = sum(not FIGURE.fullmatch(label) for label in labels) > len(labels) / 2
    worded = [other for other in rest if not (are_words and other.are_figures)]
    sizes = [sum(value is not None for value in row) for row in zip(*(other.values for other in worded), strict=True)]
    if column.numbers == sizes and (are_words or len(set(sizes)) > 2):
        return Beside.COUNT
    if len(column.distinct) == 1 and not column.are_dates:  # an item that is in every basket
        return None
    if column.is_unique and column.counts_up(2 if are_words else MANY_ROWS):
        return Beside.ID
    is_apart = len(column.distinct & labels) <= SHARED_LABELS * len(column.distinct)
    return _role_apart(column, labels, are_words, sum(sizes)) if is_apart else None


def _role_apart(column: Column, labels: set[str], are_words: bool, lines: int) -> Beside | None:
    is_coded = column.pattern and not any(re.sub(r"\d+", "0", label) == column.pattern for label in labels)
    if is_coded or (column.are_figures and are_words):
        return Beside.ID if column.is_unique else Beside.TRAIT
    items_repeat = len(column.values) >= MANY_ROWS and 2 * len(labels) < lines
    return Beside.ID if column.is_unique and (column.is_called("row") or items_repeat) else None
