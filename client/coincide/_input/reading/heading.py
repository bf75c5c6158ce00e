"""Finds the separator, the title and the header from the first rows of a file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from coincide._base.errors import CoincideError, counted, warn
from coincide._input.reading.numbers import FLAGS, MISSING
from coincide._input.reading.options import MAX_COLUMNS, ReadOptions

Record = tuple[int, list[str]]  # the line that a row starts on, and its trimmed cells

FIGURE = re.compile(r"[-+(\u2212$€£]*\s?\.?\d[\d\s.,:/'\u2019+TZ-]*([eE][-+]?\d+|[AP]M|[%)€])?")
_NAMES = {"basket", "item", "id", "name", "source", "target", "series", "time", "date", "product", "transaction"}
_LIST_NAMES = {"items", "item(s)", "products", "basket", "baskets", "transaction", "transactions", "itemset"}
_RESPONSES = {"Response", "Open-Ended Response"}
WHOLE_LINES = "\x1f"  # a separator that no line holds


@dataclass
class Heading:
    """What stands above the data of a file, and so what its columns are called."""

    start: int  # the first line that is data
    names: list[str]
    header_line: int | None
    is_ragged: bool
    labels: dict[str, str] = field(default_factory=dict)  # what a second header row says of each column

    @property
    def has_header(self) -> bool:
        return self.header_line is not None


def find_delimiter(lines: list[str], suffix: str) -> str:
    """The separator that splits the lines most evenly. On a tie the comma loses, as it is also a decimal mark."""
    if (
        lines[1:]
        and all(re.fullmatch(r"\s*(\[.*\]|\{.*\})?\s*", line) for line in lines[1:])
        and "".join(lines[1:]).strip()
    ):
        return WHOLE_LINES  # each is a list in brackets
    best, best_score = None, 0.0
    for delimiter in "\t;|,":
        widths = _widths(lines, delimiter)
        split = [width for width in widths if width > 1]
        if split:
            score = (len(split) + Counter(split).most_common(1)[0][1] / 2) / len(widths)
            score *= 1.2 if delimiter == {".csv": ",", ".tsv": "\t"}.get(suffix) and _only_words(lines) else 1
            if score > best_score:
                best, best_score = delimiter, score
    if best and (best_score > 0.3 or suffix != ".dat"):
        return best
    widths = _widths(lines, " ")
    # Labels of two words are no two columns.
    has_figures = any(FIGURE.fullmatch(word) for line in lines[1:] for word in line.split()[-1:])
    even = len(set(widths[1:])) == 1 and widths[0] > 1 and has_figures and widths[1] - widths[0] in (0, 1)
    codes = max(widths, default=0) > 1 and all(re.fullmatch(r"[\d\s]*", line) for line in lines)
    return " " if suffix == ".dat" or (even and (suffix != ".csv" or widths[1] > 2)) or codes else ","


def _only_words(lines: list[str]) -> bool:
    return not any(re.search(r"\d,\d", line) for line in lines) and "," in lines[0]


def _widths(lines: list[str], delimiter: str) -> list[int]:
    text = "".join(lines)
    # Only a quote at the edge of a cell holds it together.
    unquoted = re.sub(r"""(?<![^\n,;\t| ])"(?:[^"]|"")*"(?![^\n,;\t| ])""", "q", text)
    filled = [line for line in unquoted.split("\n") if line.strip()]
    return [len(line.split()) if delimiter == " " else line.count(delimiter) + 1 for line in filled]


def find_heading(records: list[Record], options: ReadOptions, ragged: bool, fimi: bool) -> Heading:
    """`ragged` says that the rows are known to be baskets, `fimi` that they look like it."""
    records = [record for record in records if any(record[1])]
    if not records:
        raise CoincideError("The file holds no data. Check that it is the right one, and --skip if you gave it.")
    header = options.get("header")
    if ragged or (fimi and not header):
        return _of_lists(records, options)
    title = 0 if options.get("skip") is not None else _title_rows(records)
    (line, first), *rest = records[title:]
    body = [cells for _, cells in rest]
    usual, count = Counter(map(len, body)).most_common(1)[0] if body else (len(first), 0)
    one_short = (
        header is not False
        and usual == len(first) + 1
        and count == len(body) == len({cells[0] for cells in body}) > 1
        and any(cells[-1] for cells in body)
    )
    first = ["", *first] if one_short else first
    misfits = sum(len(cells) < len(first) or any(cells[len(first) :]) for cells in body)
    if misfits > len(body) / 10 and not header and (not _plainly_names(first, body) or are_numbered(first)):
        return _of_lists(records, options)
    if title:
        warn(
            f"Skipped {counted(line - 1, 'line')} above the table, from {records[0][1][0][:40]!r}. --skip 0 keeps them."
        )
    if header is None:
        header = one_short or _is_header(first, body) or _more_headers(first, body) > 0
        if not header:
            warn(f"Line {line} looks like data, so the columns are column1, column2 and so on. If not, give --header.")
    while len(first) > 1 and not first[-1] and not any(any(cells[len(first) - 1 :]) for cells in body) and header:
        first = first[:-1]
    names = column_names(first) if header else _numbered(len(first))
    if not header:
        return Heading(line, names, None, False)
    extra = rest[: _more_headers(first, body)]
    if extra:
        warn(f"Skipped {counted(len(extra), 'more header row')}, from line {extra[0][0]}.")
    labels = {name: label for name, label in zip(names, extra[0][1] if extra else (), strict=False) if label}
    return Heading((extra[-1][0] if extra else line) + 1, names, line, False, labels)


def _more_headers(first: list[str], body: list[list[str]]) -> int:
    """How many rows below the names describe the columns too, as survey tools write the question and its code."""
    for count in (2, 1):
        if len(body) < count:
            continue
        row, below = body[count - 1], body[count:]
        if all(cell.startswith('{"ImportId"') for cell in row if cell):
            return count
        figures = [
            (name, cell)
            for name, (cell, values) in zip(first, _columns(row, below), strict=False)
            if len(values) == len(below) > 1 and all(map(FIGURE.fullmatch, values))
        ]
        if count == 1 and figures:
            words = all(cell.lower() not in {*MISSING, *FLAGS} and not re.search(r"\d", cell) for _, cell in figures)
            repeats_a_name = any(cell.replace(" ", "").lower() == name.lower() for name, cell in figures)
            has_options = any(cell and not name for name, cell in zip(first[1:], row[1:], strict=False))
            asks = not any(cell for _, cell in figures) and (has_options or not _RESPONSES.isdisjoint(row))
            describes = repeats_a_name or (len(figures) > 1 and all(len(cell) > 2 for _, cell in figures))
            return int(row != first and (asks or (words and describes)))
    return 0


def _of_lists(records: list[Record], options: ReadOptions) -> Heading:
    remarks = len(list(takewhile(lambda record: record[1][0].startswith("# "), records[:-1])))
    if remarks and options.get("skip") is None:
        warn(f"Skipped {counted(remarks, 'line')} of comment, from {records[0][1][0][:40]!r}. --skip 0 keeps them.")
        records = records[remarks:]
    (line, first), *rest = records
    header = options.get("header")
    width = max(len(cells) for _, cells in records)
    if header is None and (header := _heads_lists(first, [cells for _, cells in rest])):
        warn(f"Line {line} is taken as a header, and not as a basket. If it is one, give --no-header.")
    if not header:
        _note_odd_lists([cells for _, cells in records])
    names = column_names(first + [""] * (width - len(first))) if header else _numbered(width)
    return Heading(line + 1, names, line, True) if header else Heading(line, names, None, True)


def _note_odd_lists(lines: list[list[str]]) -> None:
    """Any line can be a basket, and any cell an item. These are read so, but look like a title or a column."""
    first, *rest = lines
    if len(first) > 1 and not any(first[1:]) and not any(first[0] in cells for cells in rest):
        warn(f"The first line, {first[0][:40]!r}, is read as a basket. If it is a title, give --skip 1.")
    if len(lines) > 4 and first[-1] and all(cells[-1] == first[-1] for cells in rest):
        warn(f"The lines end in {first[-1][:40]!r}, which is read as an item. --exclude leaves it out.")


def are_numbered(cells: list[str]) -> bool:
    """Whether a row ends in names that count up, such as Item 1, Item 2."""
    found = [re.fullmatch(r"(\D*)(\d{1,6})", cell) for cell in cells if cell]
    tail = list(takewhile(bool, reversed(found)))[::-1]
    steps = {(a[1] == b[1], int(b[2]) - int(a[2])) for a, b in pairwise(tail) if a and b}
    return steps == {(True, 1)} and len(tail) >= len(found) - 3 and tail[0] is not None and int(tail[0][2]) <= 2


def _heads_lists(first: list[str], body: list[list[str]]) -> bool:
    """Whether the first of several baskets is none: no name of it is an item below, and the names look like names."""
    items = {cell for cells in body for cell in cells[1:]}
    if not body or any(cell in items for cell in first if cell) or first[0] in (cells[0] for cells in body if first[0]):
        return False
    if are_numbered(first):  # unless the items are such codes too
        return not any(re.sub(r"\d+", "0", first[-1]) == re.sub(r"\d+", "0", item) for item in items)
    above_figures = (
        not FIGURE.fullmatch(first[0]) and all(FIGURE.fullmatch(cells[0]) for cells in body) and len(body) > 1
    )
    return (above_figures and not all(map(FIGURE.fullmatch, filter(None, items)))) or any(
        cell.lower() in _LIST_NAMES for cell in first
    )


def _title_rows(records: list[Record]) -> int:
    """How many rows stand above the table: nearly empty ones, or comments, followed by a full row and even rows."""
    table = [cells for _, cells in records]
    if re.fullmatch(r"(?i)respondent[ _]?id", table[0][0]):  # SurveyMonkey leaves most of its first row blank
        return 0
    usual = Counter(map(len, table[len(table) // 2 :])).most_common(1)[0][0]
    for count, cells in enumerate(table[:30]):
        filled = sum(map(bool, cells))
        comment = cells[0].startswith("#") and len(cells) != usual
        if not comment and (
            usual == 1 or filled > max(1, min(usual - 2, usual // 2)) or (cells[-1] and filled < len(cells))
        ):
            rest = table[count + 1 :]
            even = sum(len(row) == usual for row in rest) >= 0.9 * len(rest) > 0
            if not even or filled < usual - 1:
                return 0
            # Padded baskets also start with short rows, but have more of them further down.
            sparse = sum(sum(map(bool, row)) <= sum(map(bool, table[0])) for row in rest) > len(rest) / 10
            gap = count and records[count][0] > records[count - 1][0] + 1
            return count if _plainly_names(cells, rest) or (not sparse and (gap or len(rest) > 1)) else 0
        if not comment and usual == 2 and cells[0] == "":
            return count
    return 0


def _columns(first: list[str], body: list[list[str]]) -> list[tuple[str, list[str]]]:
    body = [cells for cells in body if cells != first]
    return [
        (name, [cells[i] for cells in body if i < len(cells) and cells[i].lower() not in MISSING])
        for i, name in enumerate(first[:60])
    ]


def _plainly_names(first: list[str], body: list[list[str]]) -> bool:
    """Whether the first row has a usual column name, or a word above a column of figures or marks."""
    columns = _columns(first, body)
    # Beside a figure, a code such as C536 may just be an id of another kind.
    codes = any(FIGURE.fullmatch(name) and not name.isdecimal() for name, _ in columns)
    for name, values in columns:
        if codes and re.search(r"\d", name):
            continue
        if name.lower() in _NAMES and name not in values:
            return True
        word = name.lower() not in MISSING and name.lower() not in FLAGS and not FIGURE.fullmatch(name)
        figures = sum(bool(FIGURE.fullmatch(value)) or value.lower() in FLAGS for value in values)
        if word and values and figures >= 0.9 * len(values) and not _alike(name, values):
            return True
    return False


def _alike(name: str, values: list[str]) -> bool:
    """Whether a cell could be one of the values: it recurs, or is a code of their pattern, as T1 is of T20."""
    pattern = re.sub(r"\d+", "0", name)
    return name in values or ("0" in pattern and any(re.sub(r"\d+", "0", value) == pattern for value in values))


def _is_header(first: list[str], body: list[list[str]]) -> bool:
    if not body or _plainly_names(first, body) or (not first[0] and all(cells[0] for cells in body)):
        return True
    columns = _columns(first, body)
    codes = [name for name in first[1:] if name.isdecimal() and len(name) < 19]
    if len(codes) == len(first) - 1 == len(set(codes)) > 1:  # a matrix whose columns are numbered, or years
        marks = all(value.lower() in FLAGS or value in ("0", "1") for _, values in columns[1:] for value in values)
        rising = len(codes) > 2 and sorted(codes, key=int) == codes and not first[0].isdecimal()
        if (marks and set(codes) != {"0", "1"}) or (rising and not _alike(*columns[0])):
            return True
    return not any(name and (_alike(name, values) or FIGURE.fullmatch(name)) for name, values in columns)


def _numbered(count: int) -> list[str]:
    _check_width(count)
    return [f"column{i}" for i in range(1, count + 1)]


def _check_width(count: int) -> None:
    if count > MAX_COLUMNS:
        raise CoincideError(
            f"The data has {count:,} columns, over the limit of {MAX_COLUMNS:,}. "
            "Save it with a row for each basket and item."
        )


def column_names(cells: Sequence[object]) -> list[str]:
    """Trimmed names that are distinct in any letter case, as SQL needs."""
    _check_width(len(cells))
    given = [str(cell).replace("\0", "").strip() or (f"column{i + 1}" if i else "row") for i, cell in enumerate(cells)]
    taken = {name.lower() for name in given}
    seen: Counter[str] = Counter()
    names, renamed = [], []
    for name in given:
        key = name.lower()
        seen[key] += 1
        if seen[key] > 1:
            while f"{key}_{seen[key]}" in taken:
                seen[key] += 1
            name = f"{name}_{seen[key]}"
            taken.add(name.lower())
            renamed.append(name)
        names.append(name)
    if renamed:
        warn(f"Columns that repeat a name were renamed: {', '.join(renamed[:5])}{' and more' * (len(renamed) > 5)}.")
    return names
