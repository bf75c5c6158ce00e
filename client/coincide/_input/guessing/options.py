"""Finds the questions that say "select all that apply": a column an option, or all chosen options in one cell."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from string import digits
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
UNNAMED = re.compile(r"column\d+|Unnamed: \d+")  # SurveyMonkey names a question over its first option only
MOVING = 1 / 3  # the share of parts that come both first and later, if they are options. Of towns and states, few do


class Option(NamedTuple):
    column: str
    name: str
    tick: str  # the cell of those who chose it
    is_spelled_out: bool  # whether that cell repeats the option, as no matrix does


def _is_mere_tick(cell: str) -> bool:
    return (is_mark(cell) and cell.lower() != "none") or cell.lower() in _TICKS


def _spells_out(column: Column, label: str, cell: str) -> bool:
    """Whether a header ends in what the cells say, as "Travel - Bus" does."""
    headers = (header.lower().removesuffix("]") for header in (column.name, label))
    return not _is_mere_tick(cell) and any(header.endswith(cell.lower()) for header in headers)


def _tick(column: Column, label: str) -> str | None:
    """The one thing that a column says, if its header says so too, or others leave it blank or unticked."""
    said = {value for value in column.distinct if value.lower() not in _UNTICKED}
    if len(words := said - {"0"}) == 1 and _spells_out(column, label, min(words)):
        return min(words)
    is_left_by_some = len(column.filled) < len(column.values) or len(column.distinct) > 1
    return min(said) if len(said) == 1 and is_left_by_some else None


def _split(column: Column, label: str, tick: str) -> tuple[str | None, str]:
    """The question, if the header holds it, and the option."""
    is_mere_tick = _is_mere_tick(tick)
    for header in (column.name, label):
        if not is_mere_tick and (found := re.fullmatch(rf"(?si)(.*?\w.*?)[ \-:\[/_.]+{re.escape(tick)}\]?", header)):
            return found[1], tick
    for header in (label, column.name):
        if found := _BEFORE_OPTION.match(header):
            option = header[found.end() :].removesuffix("]").strip()
            return found[1] + "?" * found[0].endswith("? "), (option or header) if is_mere_tick else tick
    return None, (label or column.name) if is_mere_tick else tick


def _question(column: Column, label: str, option: str, asked: str | None, above: str | None) -> str:
    """`asked` is what the header holds of it, and `above` the question of the column before."""
    if UNNAMED.fullmatch(column.name):
        return above or column.name
    if label == option and "?" in column.name:
        return column.name
    if asked is not None:
        return asked
    if above and _is_numbered_like(column.name, above):
        return above
    return _stem(column.name) if column.name != option else "Chosen"


def _stem(name: str) -> str:
    return re.sub(r"(?<=\d)[a-z]$", "", name)


def _is_numbered_like(name: str, other: str) -> bool:
    """As q1b is like q1, and mode2 like mode1."""
    return _stem(name) == other or name.rstrip(digits) == other.rstrip(digits)


def option_groups(columns: Sequence[Column], labels: Mapping[str, str]) -> dict[str, list[Option]]:
    """Each question whose options have a column each. A group of one may be any question with a single answer."""
    groups: dict[str, list[Option]] = defaultdict(list)
    above: str | None = None
    for column in columns:
        label = labels.get(column.name, "")
        if (tick := _tick(column, label)) is None:
            above = above if not column.filled else None
            continue
        asked, name = _split(column, label, tick)
        above = _question(column, label, name, asked, above).removesuffix(" - Selected Choice").strip(" -:")
        is_spelled_out = name == tick and name.lower() in f"{column.name} {label}".lower()
        groups[above].append(Option(column.name, name, tick, is_spelled_out))
    return dict(groups)


def chosen_options(cells: Collection[str]) -> dict[str, list[str]] | None:
    """The options in each of a question's distinct cells, if some cells are plainly several others joined."""
    for mark in ";|,":
        split = {cell: list(_parts(cell, mark)) for cell in cells}
        split = _with_clauses(split) if mark == "," else split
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
    moving = {part for part, own in places.items() if len(own) > 1}
    return any(set(parts) <= alone for parts in several) or bool(moving & alone) or len(moving) >= MOVING * len(places)


def _with_clauses(split: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """In "Car, as a driver", a part with a capital always goes on in small letters, with words that open no cell."""
    first = {part for parts in split.values() for part in parts[:1]}
    steps = {step for parts in split.values() for step in pairwise([*parts, ""])}
    whole = {part for part, after in steps if not part[0].isupper() or not after[:1].islower() or after in first}
    joined: dict[str, list[str]] = {cell: parts[:1] for cell, parts in split.items()}
    for cell, parts in split.items():
        for before, part in pairwise(parts):
            joined[cell].append(part if before in whole else f"{joined[cell].pop()}, {part}")
    return joined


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
