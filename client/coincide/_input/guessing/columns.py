"""What the first rows show of each column. The rules weigh it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any

from coincide._input.guessing.names import is_called
from coincide._input.reading.heading import FIGURE
from coincide._input.reading.numbers import FLAGS, MISSING, readings
from coincide._input.reading.times import CLOCK, looks_like_a_date
from coincide._input.source import Source

FULL = 0.9  # the share of a column's cells that are filled, if it has no real gaps
NEARLY = 1.05  # how many more combinations than values two columns may have, and still say the same
MOST_ANSWERS = 20  # of a column that plainly is a question
# Braun-Blanquet's classes that are no numbers, and the ticks of a check list.
TICKS = re.compile(r"[+r]([.,]\d)?|2[abm]|[\u2713\u2714\u2022\u25cf]", re.IGNORECASE)
DASHES = ("-", "\u2013", "\u2014")
BRACKETS = re.compile(r"(?s)\[.*\]|\{.*\}|\(\s*(['\"].*)?\)|(c|set|frozenset)\(.*\)|character\(0\)")


def is_mark(text: str) -> bool:
    word = text.lower()
    return word in MISSING or word in FLAGS or word in DASHES or bool(TICKS.fullmatch(text) or readings(text))


class Column:
    """A column's first cells as text, with None for a blank."""

    def __init__(self, name: str, cells: Sequence[Any]) -> None:
        self.name, self._cells = name, cells
        self.values = [None if cell is None or cell != cell else str(cell).strip() or None for cell in cells]
        self.filled = [value for value in self.values if value is not None]
        self.distinct = set(self.filled)

    def is_called(self, role: str) -> bool:
        return is_called(self.name, role)

    @property
    def is_full(self) -> bool:
        return len(self.filled) >= FULL * len(self.values)

    @property
    def is_unique(self) -> bool:
        return len(self.distinct) == len(self.values)

    @cached_property
    def are_marks(self) -> bool:
        return all(map(is_mark, self.distinct))

    @cached_property
    def are_dates(self) -> bool:
        return bool(self.filled) and all(map(looks_like_a_date, self.distinct))

    @cached_property
    def are_figures(self) -> bool:
        """Numbers, dates or times of day."""
        return self.are_dates or all(FIGURE.fullmatch(value) or CLOCK.fullmatch(value) for value in self.distinct)

    @property
    def are_binary(self) -> bool:
        return all(value.lower() in {"0", "1", "0.0", "1.0", *FLAGS, *MISSING} for value in self.distinct)

    @property
    def has_absence(self) -> bool:
        absent = re.compile(r"0([.,]0*)?|false|f|no|n|none|na|\.|-", re.IGNORECASE)
        return len(self.filled) < len(self.values) or any(map(absent.fullmatch, self.distinct))

    @property
    def are_words(self) -> bool:
        return not self.are_marks and not self.are_figures

    @property
    def is_question(self) -> bool:
        return 1 < len(self.distinct) < min(MOST_ANSWERS, len(self.filled))

    @property
    def kind(self) -> str:
        """What its cells are, without showing any."""
        kinds = {"empty": not self.filled, "lists": self.holds_lists, "dates": self.are_dates, "0/1": self.are_binary}
        kinds |= {"numbers": self.are_marks, "times or numbers": self.are_figures, "codes": bool(self.pattern)}
        return next((kind for kind, holds in kinds.items() if holds), "text")

    @cached_property
    def numbers(self) -> list[int] | None:
        """The cells, if each is a whole number."""
        whole = [int(value.partition(".")[0]) for value in self.filled if re.fullmatch(r"\d{1,18}(\.0)?", value)]
        return whole if len(whole) == len(self.values) else None

    def counts_up(self, least: int) -> bool:
        return len(self.numbers or ()) >= least and all(b == a + 1 for a, b in pairwise(self.numbers or ()))

    @cached_property
    def pattern(self) -> str | None:
        """The form of a code that all cells have, such as T0 for T17."""
        forms = {re.sub(r"\d+", "0", value) for value in self.distinct}
        return forms.pop() if len(forms) == 1 and "0" in next(iter(forms)) else None

    @cached_property
    def runs(self) -> tuple[int, ...]:
        """The lengths of the runs of equal cells, where a blank goes on with the run above."""
        cells = [value or "" for value in self.values]
        filled_down: Iterator[str] = accumulate(cells, lambda above, value: value or above)
        return tuple(len(list(run)) for _, run in groupby(filled_down))

    @property
    def is_grouped(self) -> bool:
        """Whether equal cells stand together, as the lines of a basket do."""
        return self.is_full and 1 < len(self.runs) <= min(0.9 * len(self.values), NEARLY * len(self.distinct))

    @cached_property
    def holds_lists(self) -> bool:
        typed = any(isinstance(cell, list) for cell in self._cells)
        return typed or (bool(self.filled) and all(map(BRACKETS.fullmatch, self.distinct)))

    def holding(self, separator: str) -> int:
        return sum(separator in value for value in self.filled)

    @cached_property
    def separator(self) -> str | None:
        """What splits many cells into parts that come round again."""
        if self.are_figures or self.are_marks:
            return None
        best = max(";|,", key=self.holding)
        parts = Counter(part.strip().lower() for value in self.distinct for part in value.split(best))
        return best if self.holding(best) > 0.2 * len(self.filled) and max(parts.values()) > 1 else None

    def matches(self, other: "Column") -> bool:
        """Whether the two say nearly the same under other labels, as a code and a name do."""
        pairs = len(set(zip(self.values, other.values, strict=True)))
        return pairs <= NEARLY * min(len(set(self.values)), len(set(other.values)))

    def variety(self, basket: "Column") -> float:
        """The share of a basket's further lines that bring a new value of this column."""
        members = defaultdict(list)
        for key, value in zip(basket.values, self.values, strict=True):
            members[key].append(value)
        spare = sum(len(values) - 1 for values in members.values())
        return sum(len(set(values)) - 1 for values in members.values()) / spare if spare else 1.0


def columns_of(source: Source, names: Collection[str]) -> list[Column]:
    rows = source.sample(list(names)) if names else []
    return [Column(name, [row[place] for row in rows]) for place, name in enumerate(names)]


def different(columns: Sequence[Column], most: int = 50) -> list[Column]:
    """The first columns, without those that only repeat an earlier one."""
    kept: list[Column] = []
    for column in columns[:most]:
        if not any(column is other or column.matches(other) for other in kept):
            kept.append(column)
    return kept
