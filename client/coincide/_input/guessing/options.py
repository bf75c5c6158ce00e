"""Finds the questions that say "select all that apply": a column an option, or all chosen options in one cell."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from coincide._input.guessing.columns import Column, is_mark

_TICKS = {"checked", "selected", "quoted", "mentioned", "marked", "chosen", "on"}
_UNTICKED = {
    "-99",
    "unchecked",
    "not checked",
    "unselected",
    "not selected",
    "not quoted",
    "not mentioned",
    "not marked",
}
_BEFORE_OPTION = re.compile(r"(?s)(.*)(?: - |: | \[|\? |/|_|\.)")
_UNNAMED = re.compile(r"column\d+|Unnamed: \d+")  # SurveyMonkey names a question over its first option only


class Option(NamedTuple):
    column: str
    name: str
    tick: str  # the cell of those who chose it
    is_spelled_out: bool  # whether that cell repeats the option, as no matrix does


def _tick(column: Column) -> str | None:
    """The one thing that a column says, if others leave it blank or say that it is not ticked."""
    said = [value for value in column.distinct if value.lower() not in _UNTICKED]
    return said[0] if len(said) == 1 and (len(column.filled) < len(column.values) or len(column.distinct) > 1) else None


def _split(column: Column, label: str, tick: str) -> tuple[str | None, str]:
    """The question, if the header holds it, and the option."""
    is_mere_tick = (is_mark(tick) and tick.lower() != "none") or tick.lower() in _TICKS
    for header in (column.name, label):
        if not is_mere_tick and (found := re.fullmatch(rf"(?s)(.*?\w.*?)[ \-:\[/_.]+{re.escape(tick)}\]?", header)):
            return found[1], tick
    for header in (label, column.name):
        if found := _BEFORE_OPTION.match(header):
            option = header[found.end() :].removesuffix("]").strip()
            return found[1] + "?" * found[0].endswith("? "), (option or header) if is_mere_tick else tick
    return None, (label or column.name) if is_mere_tick else tick


def option_groups(columns: Sequence[Column], labels: Mapping[str, str]) -> dict[str, list[Option]]:
    """Each question whose options have a column each. Neighbours without a question of their own share one."""
    groups: dict[str, list[Option]] = defaultdict(list)
    above: str | None = None
    for column in columns:
        if (tick := _tick(column)) is None:
            above = above if not column.filled else None
            continue
        label = labels.get(column.name, "")
        question, name = _split(column, label, tick)
        if label == name and not _UNNAMED.fullmatch(column.name) and "?" in column.name:
            question = column.name
        elif _UNNAMED.fullmatch(column.name) or question is None:
            question = above or (re.sub(r"(?<=\d)[a-z]$", "", column.name) if column.name != name else "Chosen")
        above = question.removesuffix(" - Selected Choice").strip(" -:")
        groups[above].append(Option(column.name, name, tick, name == tick and name in f"{column.name} {label}"))
    return dict(groups)


def chosen_options(cells: Collection[str]) -> dict[str, list[str]] | None:
    """The options in each of a question's distinct cells, if some cells are plainly several others joined."""
    for mark in ";|,":
        split = {cell: list(_parts(cell, mark)) for cell in cells}
        split = {cell: list(_rejoined(parts, split, mark)) for cell, parts in split.items()}
        alone = {parts[0] for parts in split.values() if len(parts) == 1}
        several = [parts for parts in split.values() if len(parts) > 1]
        comes_again = len({part for parts in several for part in parts} | alone) < sum(map(len, split.values()))
        if several and (comes_again if mark != "," else _are_joined(several, alone)):
            return split
    return None


def _are_joined(several: list[list[str]], alone: set[str]) -> bool:
    """Commas also stand within answers, as in "Yes, often", whose parts keep their places and never stand alone."""
    places = defaultdict(set)
    for parts in several:
        for place, part in enumerate(parts):
            places[part].add(min(place, 1))
    return any(set(parts) <= alone for parts in several) or any(len(own) > 1 for own in places.values())


def _parts(cell: str, mark: str) -> Iterator[str]:
    """Brackets hold an option together."""
    return filter(None, map(str.strip, re.findall(rf"(?:\([^()]*\)|[^{re.escape(mark)}])+", cell)))


def _rejoined(parts: list[str], split: Mapping[str, list[str]], mark: str) -> Iterator[str]:
    """Two parts are one option with a comma in it, if they are a whole cell and neither is ever without the other."""
    place = 0
    while place < len(parts):
        two = parts[place : place + 2]
        is_one = mark == "," and len(two) == 2 and ", ".join(two) in split
        is_one = is_one and all((two[0] in other) == (two[1] in other) for other in split.values())
        yield ", ".join(two) if is_one else two[0]
        place += 1 + is_one
