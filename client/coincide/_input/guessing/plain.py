"""Finds the columns that plainly hold names, amounts, departments or weights, which the report takes unasked."""

from collections.abc import Sequence

from coincide._input.guessing.columns import Column, columns_of
from coincide._input.guessing.evidence import Sample
from coincide._input.lines import Lines
from coincide._input.reading.numbers import readings

VARIES = 0.3  # an amount that varies less within baskets is the basket's total
ONE_EACH = 0.9  # the share of codes with one name
MOST_DEPARTMENTS = 40
MOST_PIECES = 24  # an "amount" of whole numbers up to this counts pieces


class PlainColumns:
    """Of a table's unused columns, and those of its lookups."""

    def __init__(self, sample: Sample, lines: Lines) -> None:
        source = sample.source
        unused = [
            name for name in sample.free if not lines.account.get(name, "").startswith(("basket", "item", "names"))
        ]
        own = [name for name in unused if name not in lines.columns.values()][:200]
        ends, of_items = [], []
        if lines.facts.get("shape") == "long":
            item, basket = lines.columns["item"], lines.columns["basket"]
            ends, key = [item, basket if isinstance(basket, str) else basket[-1]], source.looked_up.get(item, item)
            of_items = [name for name, by in source.looked_up.items() if by == key and name != item]
        seen = {column.name: column for column in columns_of(source, [*dict.fromkeys([*own, *ends, *of_items])])}
        self._own, self._of_items = [seen[name] for name in own], [seen[name] for name in of_items]
        self._item: Column | None = seen[ends[0]] if ends else None
        self._basket: Column | None = seen[ends[1]] if ends else None

    def _describing(self, columns: Sequence[Column]) -> list[Column]:
        """Those with words, of which nearly each item has one."""
        if not (item := self._item):
            return []
        worded = (column for column in columns if column.is_full and column.are_words and len(column.distinct) > 1)
        return [c for c in worded if ONE_EACH * len(set(zip(item.values, c.values, strict=True))) <= len(item.distinct)]

    def names(self) -> str | None:
        """For items that are codes: a column called so, or else the lookup's finest words."""
        if not self._item or sum(any(map(str.isdigit, code)) for code in self._item.distinct) < ONE_EACH * len(
            self._item.distinct
        ):
            return None
        called = [column for column in self._describing([*self._own, *self._of_items]) if column.is_called("name")]
        worded = [
            c
            for c in self._describing(self._of_items)
            if not c.is_called("department") or len(c.distinct) > MOST_DEPARTMENTS
        ]
        finest = sorted(worded, key=lambda column: -len(column.distinct))
        return next((column.name for column in (*called, *finest)), None)

    def amount(self) -> str | None:
        called = (
            c for c in self._own if c.is_called("amount") and c.filled and c.is_full and all(map(readings, c.distinct))
        )
        priced = (c for c in called if not all(text.isdecimal() and int(text) <= MOST_PIECES for text in c.distinct))
        return next((c.name for c in priced if self._basket and c.variety(self._basket) > VARIES), None)

    def department(self) -> str | None:
        """The coarsest of those that are called so, or else of the lookup's words."""
        worded = [column for column in self._of_items if column.are_words and len(column.distinct) > 2]
        called = [c for c in (*self._describing(self._own), *worded) if c.is_called("department")]
        few = [column for column in called or worded if len(column.distinct) <= MOST_DEPARTMENTS]
        return min(few, key=lambda column: len(column.distinct)).name if few else None

    def weight(self) -> str | None:
        """Not a body's weight, which would be far from 1 and bear no sign of sampling in its name."""
        for column in (
            column
            for column in self._own
            if column.is_called("weight") and len(column.filled) == len(column.values) > 0
        ):
            numbers = [next(iter(readings(text).values()), -1.0) for text in column.filled]
            is_relative = 0.5 < sum(numbers) / len(numbers) < 2
            if min(numbers) >= 0 and (is_relative or not column.is_called("any weight")):
                return column.name
        return None
