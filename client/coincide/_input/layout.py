"""What the user says about a table's layout."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from shlex import quote
from typing import Any

from coincide._base.errors import CoincideError, unknown
from coincide._base.sql import texts

# The options that each shape takes.
SHAPES = {
    "long": ("basket", "item", "fill_down", "names"),
    "lists": ("field", "sep", "id", "fields", "item", "names", "blank"),
    "matrix": ("fields", "id", "threshold", "transpose", "labels"),
    "survey": ("fields", "id", "sep", "answers", "blank", "labels", "bins"),
}
_FOR_ANY_SHAPE = ("shape", "ignore", "exclude")
_SEVERAL = ("basket", "fields", "answers", "ignore", "exclude", "bins")


@dataclass(frozen=True)
class Layout:
    """None means not given."""

    shape: str | None = None
    basket: list[str] | None = None
    item: str | None = None
    field: str | None = None
    fields: list[str] | None = None
    sep: str | None = None
    id: str | None = None
    threshold: float | None = None
    transpose: bool | None = None
    answers: list[str] | None = None
    blank: str | None = None
    labels: bool | None = None
    ignore: list[str] | None = None
    fill_down: bool | None = None
    exclude: list[str] | None = None
    names: str | None = None
    bins: list[str] | None = None  # each FIELD=CLASSES or FIELD=CUTS

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Layout":
        """From options as users give them. A default is as good as not given."""
        if isinstance(bins := options.get("bins"), Mapping):
            spelled = {
                name: cuts if isinstance(cuts, int | str) else ",".join([*map(str, cuts), ""])
                for name, cuts in bins.items()
            }
            options = {**options, "bins": [f"{name}={cuts}" for name, cuts in spelled.items()]}
        given: dict[str, Any] = {
            name: texts(value) if name in _SEVERAL else value for name, value in options.items() if value is not False
        }
        if given.get("id") is not None:
            given["id"] = str(given["id"])
        if given.get("basket") == []:
            raise CoincideError("basket is empty. Give the name of a column, or a list of names.")
        return cls(
            **{
                name: value
                for name, value in given.items()
                if (name, value) not in (("basket", ["basket"]), ("item", "item"))
            }
        )

    @property
    def in_words(self) -> str:
        if self.shape == "lists":
            between = f", with {self.sep!r} between" if self.sep and not self.field else ""
            return "several items in one cell" if self.field else f"a line a basket{between}"
        if self.shape == "long":
            return "a blank repeats the basket above" if self.fill_down else "a row for each item of a basket"
        return "a column an item" if self.shape == "matrix" else "a column a question"

    def with_defaults(self, implied: Mapping[str, Any]) -> "Layout":
        """With what a format implies where nothing is given, unless the two do not go together."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        if self.shape or self.id or self.fields:  # whoever describes the table has rows as baskets, as in any other
            implied = {**implied, "transpose": None}
        elif implied.get("shape") == "long":
            self._refuse_matrix_options(implied["basket"][0], implied["item"])
        try:
            (both := Layout.of({**implied, **given})).possible_shapes()
        except CoincideError:
            return self
        return both

    def _refuse_matrix_options(self, basket: str, item: str) -> None:
        why = "is for a matrix, and this format is read as a row for each item of a basket."
        if self.threshold is not None:
            raise CoincideError(
                f'--threshold {why} Give --derive "present = quantity > {self.threshold}", with its column of amounts.'
            )
        if self.transpose:
            raise CoincideError(f"--transpose {why} Give --basket {quote(item)} --item {quote(basket)}.")

    def possible_shapes(self) -> list[str]:
        """The shapes that take every option given."""
        if self.shape is not None and self.shape not in SHAPES:
            raise unknown("shape", self.shape, SHAPES)
        given = [name for name, value in vars(self).items() if value is not None and name not in _FOR_ANY_SHAPE]
        fitting = [shape for shape, taken in SHAPES.items() if self.shape in (None, shape) and set(given) <= set(taken)]
        # Lists take these only for the objects in a field's cells, or when the shape is named.
        if (not self.field and (self.item or self.names)) or (self.fields and self.shape != "lists"):
            fitting = [shape for shape in fitting if shape != "lists"]
        if not fitting:
            takes = "; ".join(f"{shape} takes {', '.join(map(flag, taken))}" for shape, taken in SHAPES.items())
            said = ", ".join([*([f"--shape {self.shape}"] if self.shape else []), *map(flag, given)])
            raise CoincideError(f"These do not go together: {said}. Of the shapes, {takes}.")
        return fitting


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def chosen_columns(wanted: Iterable[str], columns: Collection[str]) -> list[str]:
    """The columns that names, patterns with *, ranges FIRST..LAST and lists with commas mean. A real name wins."""
    places = {name.lower(): place for place, name in enumerate(columns)}
    return list(dict.fromkeys(name for text in wanted for name in _chosen(text, list(columns), places)))


def _chosen(text: str, names: list[str], places: Mapping[str, int]) -> Iterator[str]:
    parts = text.split(",")
    while parts:
        # The longest run of parts that is a name, since a name may hold commas.
        runs = (",".join(parts[:end]).strip().lower() for end in range(min(len(parts), 30), 0, -1))
        if (name := next((run for run in runs if run in places), None)) is not None:
            parts = parts[name.count(",") + 1 :]
            yield names[places[name]]
        elif part := parts.pop(0).strip():
            yield from _matching(part, names, places)


def _matching(part: str, names: list[str], places: Mapping[str, int]) -> list[str]:
    for dots in re.finditer(r"(?=\.\.)", part):
        first, last = (places.get(end.strip().lower()) for end in (part[: dots.start()], part[dots.start() + 2 :]))
        if first is not None and last is not None:
            return names[min(first, last) : max(first, last) + 1]
    pattern = re.compile(".*".join(map(re.escape, part.split("*"))), re.IGNORECASE | re.DOTALL)
    if found := [name for name in names if pattern.fullmatch(name)]:
        return found
    ends = [end.strip() for end in part.split("..") if end.strip().lower() not in places]
    raise unknown("column", ends[0] if ends else part, names)
