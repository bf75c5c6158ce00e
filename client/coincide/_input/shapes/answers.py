"""Recodes a survey's columns into answers: the options of one question into one cell, and numbers into classes."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise

from coincide._base.errors import CoincideError, counted, some, warn
from coincide._input.guessing.columns import Column
from coincide._input.guessing.options import Option, chosen_options, option_groups
from coincide._input.layout import Layout, chosen_columns
from coincide._input.reading.numbers import MISSING, parse_numbers, readings
from coincide._input.source import Source

BETWEEN, NOTHING = "\x1f", "\x1e"  # between the answers of a cell; and the answer of who ticked no option
FEWEST_VALUES = 13  # of a number that a pattern cuts into classes. With fewer it is a scale
MOST_CELLS = 2000  # different ones, of a question with options. With more it is free text

Cells = list[str | None]


class Answers:
    """Each question's cells, by its label, with BETWEEN between several answers."""

    def __init__(self, source: Source, layout: Layout, columns: Sequence[Column], labels: Mapping[str, str]) -> None:
        self._source, self._layout = source, layout
        self.cells: dict[str, Cells] = {}
        self.several: list[str] = []  # the questions whose answers do not exclude each other
        groups = {} if layout.blank is not None or layout.answers else self._groups(columns)
        asked = {option.column: question for question, group in groups.items() for option in group}
        bins, by_name = self._bins(columns), {column.name: column for column in columns}
        for column in columns:
            if (question := asked.get(column.name)) is None:
                self.cells[labels[column.name]] = self._recoded(column, labels[column.name], bins.get(column.name))
            elif column.name == groups[question][0].column:
                is_taken = question.lower() in {labels[name].lower() for name in by_name if name not in asked}
                self._merge(f"{question} (options)" if is_taken else question, groups[question], by_name)

    def _groups(self, columns: Sequence[Column]) -> dict[str, list[Option]]:
        """A column that stands alone is a question like any other."""
        groups = option_groups(columns, self._source.labels)
        alone = {group[0].column for group in groups.values() if len(group) == 1}
        if unsure := [c.name for c in columns if c.name in alone and len(c.distinct) == 1 and None in c.values]:
            warn(
                f"Only one answer is given to {some(unsure)}, and a blank is not observed. --blank makes it an answer."
            )
        return {question: group for question, group in groups.items() if len(group) > 1}

    def _merge(self, question: str, options: Sequence[Option], columns: Mapping[str, Column]) -> None:
        rows = [*zip(*(columns[option.column].values for option in options), strict=True)]
        ticked = [[o.name for o, cell in zip(options, row, strict=True) if cell == o.tick] for row in rows]
        says_unticked = any(len(columns[option.column].distinct) > 1 for option in options)
        have_skipped = says_unticked or "" in (self._source.options.get("na") or ())
        self.cells[question] = [
            BETWEEN.join(names) or (None if have_skipped and not any(row) else NOTHING)
            for names, row in zip(ticked, rows, strict=True)
        ]
        self.several.append(question)
        taken = "have skipped it" if have_skipped else "have chosen none. If they skipped it, give --na ''"
        who = "left all of them blank" if says_unticked else "ticked nothing"
        warn(
            f"{counted(len(options), 'column')} hold the options of {question!r}, so a blank there is not chosen. "
            f"Those who {who} ({sum(not any(row) for row in rows):,}) are taken to {taken}"
        )

    def _recoded(self, column: Column, label: str, bins: str | None) -> Cells:
        recode: Callable[[str], str | None]
        if bins:
            recode = self._classes(column, bins).get
        elif sep := self._layout.sep:
            return [cell and cell.replace(sep, BETWEEN) for cell in column.values]
        elif column.are_words and len(column.distinct) <= MOST_CELLS and (split := chosen_options(column.distinct)):
            warn(f"The cells of {label!r} list several options, so each is an answer. --sep names another separator.")
            self.several.append(label)
            recode = {cell: BETWEEN.join(parts) for cell, parts in split.items()}.get
        else:
            return column.values
        return [cell and recode(cell) for cell in column.values]

    def _bins(self, columns: Sequence[Column]) -> dict[str, str]:
        """What `bins` asks for each column. A pattern takes only those that hold many different numbers."""
        found, by_name = {}, {column.name: column for column in columns}
        for text in self._layout.bins or ():
            wanted, _, cuts = text.rpartition("=")
            if not wanted:
                raise CoincideError(f"--bins takes FIELD=4 or FIELD=18,30,60, and not {text!r}.")
            for name in chosen_columns([wanted], by_name):
                numbers = sum(bool(readings(value)) for value in by_name[name].distinct)
                if name.lower() == wanted.strip().lower() or numbers >= max(
                    FEWEST_VALUES, len(by_name[name].distinct) / 2
                ):
                    found[name] = cuts
        return found

    def _classes(self, column: Column, asked: str) -> dict[str, str | None]:
        """Each cell's class. A label such as "89 or older" counts as its number, and other words stay as they are."""
        figures = {
            cell: cell if readings(cell) else found[0]
            for cell in column.distinct
            if (found := re.match(r"-?\d+(?=\+| or | and )|.+", cell, re.IGNORECASE)) and readings(found[0])
        }
        if not figures:
            raise CoincideError(f"--bins needs numbers, and {column.name!r} has none. Name another field.")
        decimal, usual = self._source.options.get("decimal"), self._source.usual_marks
        parsed = parse_numbers([*figures.values()], column.name, flags=False, decimal=decimal, shown=set(), usual=usual)
        numbers = {cell: float(number or 0) for cell, number in zip(figures, parsed, strict=True)}
        cuts = _cuts(asked, Counter(numbers[cell] for cell in column.filled if cell in numbers))
        names = _class_names(cuts, all(number % 1 == 0 for number in (*numbers.values(), *cuts)))
        warn(f"{column.name!r} is cut into the classes {some(names, 12)} (--bins).")
        words = {cell: None if cell.lower() in MISSING else cell for cell in column.distinct}
        return words | {cell: names[bisect_right(cuts, number)] for cell, number in numbers.items()}


def _cuts(asked: str, counts: Counter[float]) -> list[float]:
    """Where each class but the first starts. Equal values stay together, so quantiles may give fewer classes."""
    if re.fullmatch(r"\s*\d{1,3}\s*", asked) and 2 <= int(asked) <= 100:
        values = sorted(counts)
        below = [0, *accumulate(counts[value] for value in values)]
        shares = (below[-1] * step / int(asked) for step in range(1, int(asked)))
        starts = {min(range(1, len(values)), key=lambda i: abs(below[i] - share), default=0) for share in shares}
        return [values[place] for place in sorted(starts - {0})]
    parts = [part.strip() for part in asked.split(",") if part.strip()]
    cuts = [float(part) for part in parts if re.fullmatch(r"-?\d*\.?\d+", part)]
    if "," not in asked or not cuts or len(cuts) < len(parts) or any(a >= b for a, b in pairwise(cuts)):
        raise CoincideError(
            f"--bins cannot be {asked!r}. Give 2 to 100 classes, or rising cuts such as 18,30,60. One cut "
            "takes a comma: 18,"
        )
    return cuts


def _class_names(cuts: Sequence[float], are_whole: bool) -> list[str]:
    if not cuts:
        return ["any"]
    ends = [f"{cut:.12g}" for cut in cuts]
    if are_whole:
        inner = [f"{low:.0f}" + f"-{high - 1:.0f}" * (high - low > 1) for low, high in pairwise(cuts)]
    else:
        inner = [f"{low} to under {high}" for low, high in pairwise(ends)]
    return [f"under {ends[0]}", *inner, f"{ends[-1]} or more"]
