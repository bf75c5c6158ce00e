"""What the formats share."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from coincide._base.errors import CoincideError, counted

Row = list[str]
Numbered = Iterator[tuple[int, str]]
NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
WHOLE = re.compile(r"\d{1,15}", re.ASCII)
_MOST_TITLE_LINES = 5


class File(NamedTuple):
    name: str
    lines: Callable[..., Iterator[str]]  # from the start each time; `any_length=True` lifts the limit on a line
    options: Mapping[str, Any]

    def filled(self) -> Numbered:
        """The lines that are not blank, with their numbers and without their line ends."""
        return ((number, line.rstrip("\n")) for number, line in enumerate(self.lines(), 1) if not line.isspace())

    def damaged(self, line: int, fault: str, remedy: str = "Correct that line, or export it again") -> CoincideError:
        return CoincideError(f"Line {line:,} of {self.name!r} {fault}. {remedy}.")


class Parsed(NamedTuple):
    columns: Sequence[str]
    rows: Callable[[], Iterator[Row]]  # from the start each time, each as wide as `columns`; "" is blank
    layout: Mapping[str, Any]
    note: str  # what was assumed. It must stay true where the user's options override the layout


class Format(NamedTuple):
    name: str
    recognises: Callable[[list[str]], bool]  # given the first lines that are not blank
    parse: Callable[[File], Parsed]
    stacks: bool = False  # whether the rows of several files make one table
    ending: str | None = None  # which claims a file whose content no format recognises


def span(names: Sequence[str]) -> list[str]:
    """Neighbouring columns, as `fields` names them."""
    return list(names) if len(names) < 3 or "," in names[0] + names[-1] else [f"{names[0]}..{names[-1]}"]


def split(line: str, delimiter: str) -> Row:
    """The cells of one line. Between tabs, only a quote at both ends of a cell is more than text."""
    if '"' not in line:
        cells: Iterable[str] = line.split(delimiter)
    elif delimiter == "\t":
        cells = (cell[1:-1] if cell[:1] == '"' == cell[-1:] else cell for cell in line.split("\t"))
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def find_header(lines: Iterable[str], fits: Callable[[Row], bool]) -> str | None:
    """The header that `fits`, given its names in small letters, below any comments and a short title."""
    for line in islice((line for line in lines if not _is_comment(line)), _MOST_TITLE_LINES + 1):
        if fits([name.strip(' "') for name in line.lower().split(delimiter_of(line))]):
            return line
    return None


def delimiter_of(header: str) -> str:
    return max("\t,;|", key=header.count)


def _is_comment(line: str) -> bool:
    return line.startswith(("#", '"#'))


def delimited(file: File, fits: Callable[[Row], bool]) -> Iterator[tuple[int, Row]]:
    """The header, without blank names at its end, and then each row below it that is neither blank nor a comment."""
    header, lines = find_header((line for _, line in file.filled()), fits), file.filled()
    if header is None:
        raise file.damaged(1, "is not the header of its format", "To read it as a plain table, give --delimiter")
    delimiter, has_begun = delimiter_of(header), False
    for number, line in lines:
        if (has_begun := has_begun or line == header) and not _is_comment(line):
            try:
                cells = split(line, delimiter)
            except csv.Error:
                raise file.damaged(number, "has a quote that is not closed, or a cell too long") from None
            if any(cells):
                yield number, without_blank_end(cells) if line == header else cells


def leading(header: Row, names: Iterable[str]) -> Callable[[Row], Row]:
    """What puts the columns of these names first in a row, wherever a spreadsheet's user has moved them."""
    small = [name.lower() for name in header]
    first = [small.index(name) for name in names if name in small]
    if first == list(range(len(first))):
        return lambda cells: cells
    order = first + sorted(set(range(len(header))) - set(first))
    return lambda cells: [cells[i] if i < len(cells) else "" for i in order] + cells[len(order) :]


def without_blank_end(cells: Row) -> Row:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def even(file: File, rows: Iterable[tuple[int, Row]], header: Row, least: int) -> Iterator[tuple[int, Row]]:
    """The rows as wide as the header, which files joined into one repeat. Each must have `least` cells."""
    width = len(header)
    for number, cells in rows:
        if len(cells) < least or any(cells[width:]):
            raise file.damaged(number, f"has {counted(len(cells), 'cell')}, but the header has {width:,}")
        if cells[:width] != header:
            yield number, cells[:width] + [""] * (width - len(cells))
