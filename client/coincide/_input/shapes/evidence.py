"""What the first rows show of each column. `guess` weighs it."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any

from coincide._input.reading.heading import FIGURE
from coincide._input.reading.numbers import FLAGS, MISSING, readings
from coincide._input.reading.times import CLOCK, looks_like_a_date
from coincide._input.source import Source

_SUFFIX = r"s?(id|no|nr|num|number|code|key|name)?"
_BASKET = "basket|order|invoice|transaction|receipt|ticket|cart|visit|site|plot|sample|document"
_ITEM = "item|product|sku|stock|article|specie|taxon|tag|word|term"
# What a column's name may say of its role.
NAMES = {
    "basket": re.compile(f"({_BASKET}){_SUFFIX}"),
    "item": re.compile(f"({_ITEM}){_SUFFIX}"),
    "of an item": re.compile(f".*({_ITEM}|description|scientificname).*"),
    "row": re.compile(f"row|\\w*id|index|name|respondent|case|subject|otu|gene|unnamed0|({_BASKET}){_SUFFIX}"),
    "customer": re.compile(
        f"(customer|cust|household|hshd|client|shopper|buyer|member|user|patient|loyalty(card)?|kunden?){_SUFFIX}"
    ),
    "amount": re.compile("quantity|qty|count|abundance|units|presence"),
    "margin": re.compile("(grand|row|column)?(totals?|sum|all)|gesamt(ergebnis)?|summe|totale?(gen[eé]ral)?"),
    "trait": re.compile("lat(itude)?|lon(g|gitude)?|elev(ation)?|alt(itude)?|depth|year|month|date|time(stamp)?"),
    "step": re.compile("t|time|step|year|day|week|month|hour"),
}
# Braun-Blanquet's classes that are no numbers, and the ticks of a check list.
TICKS = re.compile(r"[+r]([.,]\d)?|2[abm]|[\u2713\u2714\u2022\u25cf]", re.IGNORECASE)
DASHES = ("-", "\u2013", "\u2014")
BRACKETS = re.compile(r"(?s)\[.*\]|\{.*\}|\(\s*(['\"].*)?\)|(c|set|frozenset)\(.*\)|character\(0\)")


def is_called(name: str, role: str) -> bool:
    return bool(NAMES[role].fullmatch(re.sub(r"[\W_]", "", name.lower())))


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
        return len(self.filled) >= 0.9 * len(self.values)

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
        return self.is_full and 1 < len(self.runs) <= min(0.9 * len(self.values), 1.05 * len(self.distinct))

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
        return pairs <= 1.05 * min(len(set(self.values)), len(set(other.values)))

    def varies_within(self, basket: "Column") -> bool:
        """Whether most of a basket's lines differ in this column."""
        members = defaultdict(list)
        for key, value in zip(basket.values, self.values, strict=True):
            members[key].append(value)
        spare = sum(len(values) - 1 for values in members.values())
        return sum(len(set(values)) - 1 for values in members.values()) > spare / 2


def columns_of(source: Source, names: Collection[str]) -> list[Column]:
    rows = source.sample(list(names)) if names else []
    return [Column(name, [row[place] for row in rows]) for place, name in enumerate(names)]


def row_names(columns: Sequence[Column]) -> Column | None:
    """The first column of a matrix, if it names the rows: by its header, by holding text, or by its numbers."""
    if not columns or not (first := columns[0]).filled or (first.are_marks and not first.is_unique):
        return None
    cells = [value for column in columns[1:200] for value in column.distinct]
    largest = max((float(value) for value in cells if re.fullmatch(r"\d+(\.\d*)?", value)), default=0)
    stands_out = len(first.numbers or ()) > 2 and min(first.numbers or ()) > largest
    among_marks = len(first.values) > 2 and not first.are_binary and all(column.are_binary for column in columns[1:200])
    return (
        first
        if first.is_called("row") or not first.are_marks or first.counts_up(5) or stands_out or among_marks
        else None
    )


def beside_items(columns: Sequence[Column]) -> dict[str, str]:
    """Of the columns of a basket a line, those at either end that hold no items, each with the reason."""
    found: dict[str, str] = {}
    filled = [column for column in columns if column.filled]
    for end in (0, 0, 0, -1):
        rest = [column for column in filled if column.name not in found]
        if len(rest) > 1 and (reason := _no_item(rest.pop(end), rest)):
            found[[c for c in filled if c.name not in found][end].name] = reason
    return found


def _no_item(column: Column, rest: Sequence[Column]) -> str | None:
    if len(column.filled) < len(column.values) or len(column.values) < 2:
        return None
    labels = set().union(*(other.distinct for other in rest))
    are_words = sum(not FIGURE.fullmatch(label) for label in labels) > len(labels) / 2
    worded = [other for other in rest if not (are_words and other.are_figures)]
    sizes = [sum(value is not None for value in row) for row in zip(*(other.values for other in worded), strict=True)]
    if column.numbers == sizes and (are_words or len(set(sizes)) > 2):
        return "counts the line's items"
    if len(column.distinct) == 1 and not column.are_dates:  # an item that is in every basket
        return None
    apart = len(column.distinct & labels) <= len(column.distinct) / 10
    coded = column.pattern and not any(re.sub(r"\d+", "0", label) == column.pattern for label in labels)
    if column.is_unique and (column.counts_up(2 if are_words else 20) or (apart and column.is_called("row"))):
        return "names the basket"
    if apart and (coded or (column.are_figures and are_words)):
        return "names the basket" if column.is_unique else "describes the line"
    if apart and column.is_unique and len(column.values) >= 20 and 2 * len(labels) < sum(sizes):
        return "names the basket"
    return None
