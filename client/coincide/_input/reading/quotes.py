"""Tells quotes that hold a cell together from those that are only text, such as inches, or a name's open quote."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise

from coincide._base.errors import warn


class StrayQuotes:
    """A line's quotes are text when it fits the table without them, and with them would lose cells or take in rows."""

    def __init__(self, head: list[str], delimiter: str, quote: str) -> None:
        self._delimiter, self._quote = delimiter, quote
        d, q = re.escape(delimiter), re.escape(quote)
        self._whole = re.compile(rf"(?<![^{d}]) *{q}(?:[^{q}]|{q}{q})*{q} *(?![^{d}\n])")
        self._opening = re.compile(rf"(?<![^{d}]) *{q}(?:[^{q}]|{q}{q})*\Z")
        [(usual, count)] = Counter(map(self._width, head)).most_common(1) or [(0, 0)]
        # A comma is common within a cell, so two columns are too little evidence.
        self._in_prose = delimiter in ",; "
        self._usual = usual if count >= 0.75 * len(head) and usual > 1 + self._in_prose else 0
        self._noted = False

    def _width(self, line: str) -> int:
        return (self._whole.sub("", line) if self._quote in line else line).count(self._delimiter) + 1

    def escaped(self, lines: Iterator[str], first: int) -> Iterator[str]:
        """The lines, with those whose quotes are text written so that a CSV reader keeps them."""
        within = False  # a cell that runs over several lines
        for number, (line, after) in enumerate(pairwise(chain(lines, [""])), first):
            if self._quote in line and self._usual:
                if within:
                    within = line.count(self._quote) % 2 == 0
                elif self._are_text(line, after):
                    line = self._escape(line, number)
                else:
                    within = bool(self._opening.search(self._whole.sub("", line)))
            yield line

    def _are_text(self, line: str, after: str) -> bool:
        if self._opening.search(self._whole.sub("", line)):
            closes = (
                self._in_prose and self._whole.sub("", after).count(self._quote) % 2 == 1 and not self._in_cell(after)
            )
            return self._width(line) == self._usual and (
                not after or (self._width(after) == self._usual and not closes)
            )
        return not self._in_prose and self._width(line) < self._usual == line.count(self._delimiter) + 1

    def _in_cell(self, line: str) -> bool:
        """Whether the first quote of a line could not end a cell, or is a mark of inches."""
        before, _, rest = line.partition(self._quote)
        return rest[:1] not in (self._delimiter, "\n", "") or before[-1:].isdigit()

    def _escape(self, line: str, number: int) -> str:
        if not self._noted:
            self._noted = True
            warn(f"The quotes on line {number:,} are read as text, since its row is whole without them. See --quote.")
        q, d = self._quote, re.escape(self._delimiter)
        cells = re.findall(rf"({self._whole.pattern}|[^{d}\n]*)(?:{d}|\n)", line.rstrip("\n") + "\n")
        if len(cells) != self._usual:
            cells = line.rstrip("\n").split(self._delimiter)
        return (
            self._delimiter.join(c if self._whole.fullmatch(c) else q + c.replace(q, q + q) + q for c in cells) + "\n"
        )
