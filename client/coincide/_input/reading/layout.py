"""Finds the separator, the title and the header from the first rows of a file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from coincide._base.errors import CoincideError, warn
from coincide._input.reading.numbers import FLAGS, MISSING
from coincide._input.reading.options import MAX_COLUMNS, ReadOptions

Record = tuple[int, list[str]]  # the line that a row starts on, and its trimmed cells

_FIGURE = re.compile(r"[-+(\u2212$€£]*\s?\.?\d[\d\s.,:/'\u2019+TZ-]*([eE][-+]?\d+|[AP]M|[%)€])?")
_NAMES = {"basket", "item", "id", "name", "source", "target", "series", "time", "date", "product", "transaction"}


@dataclass
class Layout:
    start: int  # the first line that is data
    names: list[str]
    has_header: bool
    is_ragged: bool


def find_delimiter(lines: list[str], suffix: str) -> str:
    """The separator that splits the lines most evenly. On a tie the comma loses, as it is also a decimal mark."""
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
    widths = _widths([line.strip() for line in lines], " ")
    even = len(widths) > 1 and len(set(widths[1:])) == 1 and widths[0] > 1 and suffix != ".csv"
    codes = max(widths, default=0) > 1 and all(re.fullmatch(r"[\d\s]*", line) for line in lines)
    return " " if suffix == ".dat" or even or codes else ","


def _only_words(lines: list[str]) -> bool:
    return not any(re.search(r"\d,\d", line) for line in lines) and "," in lines[0]


def _widths(lines: list[str], delimiter: str) -> list[int]:
    unquoted = re.sub(r'"[^"]*"', "q", "".join(lines))
    filled = [line for line in unquoted.split("\n") if line.strip()]
    return [len(line.split()) if delimiter == " " else line.count(delimiter) + 1 for line in filled]


def find_layout(records: list[Record], options: ReadOptions, ragged: bool, fimi: bool) -> Layout:
    """`ragged` says that the rows are known to be baskets, `fimi` that they look like it."""
    records = [record for record in records if any(record[1])]
    if not records:
        raise CoincideError("The file holds no data. Check that it is the right one, and --skip if you gave it.")
    header = options.get("header")
    if ragged or (fimi and not header):
        return _of_lists(records, bool(header))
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
    if misfits > len(body) / 10 and not header and not _plainly_names(first, body):
        return _of_lists(records, False)
    if title:
        warn(f"Skipped {_lines(line - 1)} above the table, from {records[0][1][0][:40]!r}. --skip 0 keeps them.")
    if header is None:
        header = one_short or _is_header(first, body)
        if not header:
            warn(f"Line {line} looks like data, so the columns are column1, column2 and so on. If not, give --header.")
    while len(first) > 1 and not first[-1] and not any(any(cells[len(first) - 1 :]) for cells in body) and header:
        first = first[:-1]
    names = column_names(first) if header else _numbered(len(first))
    return Layout(line + 1 if header else line, names, header, False)


def _of_lists(records: list[Record], header: bool) -> Layout:
    (line, first), widths = records[0], {len(cells) for _, cells in records}
    names = column_names(first + [""] * (max(widths) - len(first))) if header else _numbered(max(widths))
    return Layout(line + 1 if header else line, names, header, True)


def _lines(count: int) -> str:
    return f"{count} line{'s' * (count != 1)}"


def _title_rows(records: list[Record]) -> int:
    """How many rows stand above the table: nearly empty ones, or comments, followed by a full row and even rows."""
    table = [cells for _, cells in records]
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
    codes = any(_FIGURE.fullmatch(name) and not name.isdecimal() for name, _ in columns)
    for name, values in columns:
        if codes and re.search(r"\d", name):
            continue
        if name.lower() in _NAMES and name not in values:
            return True
        word = name.lower() not in MISSING and name.lower() not in FLAGS and not _FIGURE.fullmatch(name)
        figures = sum(bool(_FIGURE.fullmatch(value)) or value.lower() in FLAGS for value in values)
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
    return not any(name and (_alike(name, values) or _FIGURE.fullmatch(name)) for name, values in columns)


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
