"""mothur's .shared: a table of samples by OTUs for each level at which sequences were clustered."""

import re
from collections.abc import Iterator

from coincide._base.errors import CoincideError, some, unknown
from coincide._input.formats.common import (
    NUMBER,
    File,
    Format,
    Parsed,
    Row,
    delimited,
    find_header,
    leading,
    span,
    without_blank_end,
)

_ABOUT_SAMPLES = ("label", "group", "numotus", "numasvs", "numphylotypes")


def _fits(names: Row) -> bool:
    found = set(_ABOUT_SAMPLES).intersection(names)
    return len(found) == 3 and found > {"label", "group"}


def _samples(file: File) -> Iterator[tuple[int, Row, Row]]:
    """Each row, with its line and header. A level has a header of its own, or uses the start of the one above."""
    lines = delimited(file, _fits)
    _, written = next(lines)
    ordered = leading(written, _ABOUT_SAMPLES)
    header = ordered(written)
    for number, row in lines:
        cells = without_blank_end(ordered(row))
        if cells[:2] == header[:2]:
            header = cells
        elif not 3 < len(cells) <= len(header) or not NUMBER.fullmatch(cells[2]) or not all(cells):
            raise file.damaged(number, "is not a level, a group, a number of OTUs and a count for each")
        elif len(cells) not in (float(cells[2]) + 3, len(header)):
            raise file.damaged(number, f"has {len(cells) - 3:,} counts, which is not its number of OTUs")
        else:
            yield number, header, cells


def _chosen(file: File, levels: list[str]) -> str:
    """The level that --table names, or that --rows asks for, or else the first."""
    condition = file.options.get("rows") or ""
    asked = re.findall(r"""(?i)\blabel"?\s*==?\s*'?([^\s')]+)""", condition)
    if len(asked) > 1 or len(asked) < len(re.findall(r"(?i)\blabel\b", condition)):
        raise CoincideError(f"A mothur file is read one level at a time. Choose among {some(levels, 10)} with --table.")
    level = str(file.options.get("table") or [*asked, *levels][0])
    if level not in levels:
        raise unknown("level", level, levels)
    return level


def _parse(file: File) -> Parsed:
    firsts: dict[str, tuple[Row, int]] = {}
    for _, header, cells in _samples(file):
        firsts.setdefault(cells[0], (header, len(cells)))
    if not firsts:
        raise CoincideError(f"{file.name!r} holds no sample. Make it again.")
    level = _chosen(file, list(firsts))
    header, width = firsts.pop(level)

    def rows() -> Iterator[Row]:
        for number, own, cells in _samples(file):
            if cells[0] == level:
                if len(cells) != width or (own is not header and own != header):
                    raise file.damaged(number, "has other OTUs than the first row of its level")
                if not re.fullmatch(r"[\d.eE+-]+", "".join(cells[3:])):
                    raise file.damaged(number, "has a count that is no number")
                yield cells

    others = f" Levels are not pooled: --table chooses another of {some(firsts, 10)}." if firsts else ""
    layout = {"shape": "matrix", "id": header[1], "fields": span(header[3:width])}
    return Parsed(header[:width], rows, layout, f"a row for each sample of level {level!r}, by OTUs.{others}")


SHARED = Format("mothur .shared", lambda head: find_header(head, _fits) is not None, _parse, ending=".shared")
