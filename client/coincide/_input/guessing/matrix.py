"""Rules for a column an item."""

import re
from collections.abc import Sequence

from coincide._input.guessing.columns import MOST_ANSWERS, Column
from coincide._input.guessing.evidence import Odds, Readings, Sample, rule
from coincide._input.reading.numbers import readings as number_readings

FEWEST_BASKETS = 5  # a repeating column with fewer values is a group, whatever its name
MOSTLY_FILLED = 0.7  # the share of a column's cells that hold a measurement


def is_matrix(columns: Sequence[Column]) -> bool:
    """Marks and numbers, with absences in at least half of the columns, which a table of measurements lacks."""
    marks = [column for column in columns if column.are_marks]
    with_absence = sum(column.has_absence for column in marks)
    is_pivot = with_absence > 0 and len(marks) == len(columns) > 2 and columns[-1].is_called("margin")
    are_most = len(marks) > max(1, 2 * (len(columns) - len(marks)) - 1)
    are_binary = all(column.are_binary for column in marks)
    needed = len(marks) + (len(marks) == 2 and not are_binary)
    return is_pivot or (are_most and (2 * with_absence >= needed or (are_binary and with_absence > 0)))


def is_measured(column: Column) -> bool:
    """Numbers in most rows, and never 0: a blank there is a gap, and no absence."""
    values = [next(iter(number_readings(text).values()), None) for text in column.distinct]
    numbers = [value for value in values if value is not None]
    is_filled = len(column.filled) >= MOSTLY_FILLED * len(column.values)
    return column.are_marks and is_filled and len(numbers) >= MOST_ANSWERS and 0 not in numbers


def is_signed(column: Column) -> bool:
    """Fractions below 0, as temperatures have and no abundance does."""
    return column.are_marks and sum(bool(re.fullmatch(r"-\d*[.,]\d*[1-9]0*", text)) for text in column.distinct) > 2


def is_group(first: Column, rest: Sequence[Column]) -> bool:
    """Whether a leading column sorts the rows into a few kinds. An id repeats too, where a row is one line."""
    if not first.filled or len(first.distinct) > len(first.filled) / 3:
        return False
    rows = zip(*(column.values for column in rest if column.are_marks), strict=True)
    if all(sum(not re.fullmatch(r"0([.,]0*)?|false|", (cell or "").lower()) for cell in row) < 2 for row in rows):
        return False
    return len(first.distinct) < FEWEST_BASKETS or not (first.is_called("row") or first.is_called("code"))


def row_names(columns: Sequence[Column]) -> Column | None:
    """The first column, if it names the rows: by its header, by holding text, or by its numbers."""
    if not columns or not (first := columns[0]).filled or (first.are_marks and not first.is_unique):
        return None
    if not first.are_marks:
        return None if is_group(first, columns[1:]) else first
    cells = [value for column in columns[1:] for value in column.distinct]
    largest = max((float(value) for value in cells if re.fullmatch(r"\d+(\.\d*)?", value)), default=0)
    stands_out = len(first.numbers or ()) > 2 and min(first.numbers or ()) > largest
    among_marks = len(first.values) > 2 and not first.are_binary and all(column.are_binary for column in columns[1:])
    is_named = first.is_called("row") or first.is_called("code")
    return first if is_named or first.counts_up(5) or stands_out or among_marks else None


def _opens_with_answers(columns: Sequence[Column]) -> bool:
    """Whether the first column, such as a sex, is one of several with a few words, and yes or no is not the rule."""
    worded = [c for c in columns if not c.are_marks and len(c.distinct) < min(MOST_ANSWERS, len(c.filled) / 4)]
    outweigh = len(worded) > max(1, sum(column.are_marks for column in columns) / 3)
    return outweigh and columns[0] in worded and not columns[0].is_called("row")


def _parts(sample: Sample) -> tuple[str | None, list[Column]]:
    """The column that names the rows, and those that hold the cells."""
    layout, fields = sample.layout, sample.fields
    key = layout.id and sample.source.column(layout.id)
    if not key and (first := row_names(sample.columns)) and (first.name not in fields or layout.fields == ["*"]):
        key = first.name
    cells = [column for column in sample.columns if column.name != key and (not fields or column.name in fields)]
    return key, cells[1:] if not fields and cells[1:] and cells[0].are_words and is_group(
        cells[0], cells[1:]
    ) else cells


def are_measurements(sample: Sample) -> bool:
    """Whether a table that looks like a matrix has only measurements with a few gaps, or mostly, with signed ones."""
    cells = _parts(sample)[1]
    if any(map(is_signed, cells)):
        return sum(is_signed(column) or is_measured(column) for column in cells) > len(cells) / 2
    return bool(cells) and all(map(is_measured, cells)) and any(column.numbers is None for column in cells)


@rule("the options or the format ask for a matrix")
def asked_for(sample: Sample) -> Readings:
    if sample.shapes == ["matrix"]:
        yield sample.reading(Odds.NAMED, "matrix", id=_parts(sample)[0])


@rule("the cells are marks or counts")
def marks(sample: Sample) -> Readings:
    key, cells = _parts(sample)
    if sample.shapes == ["matrix"] or (sample.columns and not sample.layout.id and _opens_with_answers(sample.columns)):
        return
    if are_measurements(sample):
        yield sample.reading(Odds.REMOTE, "matrix", id=key)
    elif is_matrix(cells) and (not sample.fields or all(column.are_marks for column in cells)):
        yield sample.reading(Odds.LIKELY, "matrix", id=key)
    elif sum(column.are_marks for column in cells) > 1:
        yield sample.reading(Odds.POSSIBLE, "matrix", id=key)


RULES = (asked_for, marks)
