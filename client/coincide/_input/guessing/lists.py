"""Rules for a line a basket, and for several items in a cell."""

from collections.abc import Sequence
from itertools import pairwise

from coincide._input.guessing.beside import Beside, beside_items
from coincide._input.guessing.columns import Column
from coincide._input.guessing.evidence import Odds, Readings, Sample, rule
from coincide._input.guessing.matrix import is_matrix
from coincide._input.reading.heading import are_numbered

MOST_FIELDS = 50  # that are tried for a separator
OFTEN = 0.25  # the share of rows in which a label may come twice, if they are baskets


def _has_lists(sample: Sample) -> bool:
    return any(column.holds_lists for column in sample.columns)


def _sep(sample: Sample) -> str | None:
    return sample.layout.sep and (sample.layout.sep.strip() or sample.layout.sep[0])


def _is_split_into_items(sample: Sample) -> bool:
    text, sep = sample.source.text, _sep(sample)
    is_one_column = len(sample.columns) == 1 and (sep or not sample.source.has_header)
    return bool(text and (sep == text.delimiter or is_one_column))


@rule("each cell of a column holds a list")
def list_cells(sample: Sample) -> Readings:
    for column in (column for column in sample.columns if column.holds_lists):
        is_plain = column.is_called("item") or len(sample.columns) <= 2
        yield sample.reading(Odds.NAMED if is_plain else Odds.LIKELY, "lists", field=column.name)


@rule("the lines are plain lists")
def whole_lines(sample: Sample) -> Readings:
    if _is_split_into_items(sample) and not _has_lists(sample):
        yield sample.reading(Odds.NAMED if _sep(sample) else Odds.LIKELY, "lists")


def _are_padded(columns: Sequence[Column], has_header: bool) -> bool:
    rows = zip(*(column.values for column in columns), strict=True)
    if len(columns) < 2 or any(a is None and b is not None for row in rows for a, b in pairwise(row)):
        return False
    has_zeros = has_header and is_matrix(columns) and any("0" in column.distinct for column in columns)
    return not has_zeros and not all(column.are_binary for column in columns)


def _odds_of_padded(columns: Sequence[Column], has_header: bool, is_counted: bool) -> Odds:
    rows = [[cell for cell in row if cell] for row in zip(*(column.values for column in columns), strict=True)]
    sizes = set(map(len, rows))
    move = sum(len(column.distinct) for column in columns) > len(set().union(*rows))  # labels, between columns
    are_sets = sum(len(set(row)) < len(row) for row in rows) <= OFTEN * len(rows)
    is_even = len(sizes) == 1 and len(columns) > 2 and not any(column.are_marks for column in columns)
    if len(sizes) > 1 and are_sets and (is_counted or (has_header and are_numbered([c.name for c in columns]))):
        return Odds.NAMED
    if (len(sizes) > 2 and not has_header) or (move and are_sets and (len(sizes) > 1 or is_even)):
        return Odds.LIKELY
    return Odds.REMOTE if has_header else Odds.POSSIBLE


@rule("blanks stand only at the ends of rows")
def padded_rows(sample: Sample) -> Readings:
    beside, has_header = beside_items(sample.columns), sample.source.has_header
    columns = [column for column in sample.columns if column.name not in beside and column.filled]
    if not _has_lists(sample) and not _is_split_into_items(sample) and _are_padded(columns, has_header):
        yield sample.reading(_odds_of_padded(columns, has_header, Beside.COUNT in beside.values()), "lists")


@rule("the only column has words with spaces between")
def spaced_words(sample: Sample) -> Readings:
    is_one_column = sample.source.text and len(sample.columns) == 1 and not _has_lists(sample)
    if is_one_column and not _sep(sample) and sample.columns[0].holding(" "):
        yield sample.reading(Odds.POSSIBLE, "lists", sep=" ")


@rule("a separator splits a column's cells into parts that come round again")
def separated_cells(sample: Sample) -> Readings:
    columns, sep = sample.columns, sample.layout.sep
    for column in sorted(columns[:MOST_FIELDS], key=lambda column: not column.is_called("of an item")):
        if not _has_lists(sample) and (separator := sep if sep and column.holding(sep) else column.separator):
            follows_id = len(columns) == 2 and columns[0].is_unique and column is columns[1]
            odds = Odds.NAMED if follows_id else Odds.LIKELY if len(columns) == 1 or sep else Odds.POSSIBLE
            yield sample.reading(odds, "lists", field=column.name, sep=separator)


RULES = (list_cells, whole_lines, padded_rows, spaced_words, separated_cells)
