"""SPMF's transactions: item numbers, perhaps with `:total:utilities` after them and `@ITEM=` names above."""

import re
from collections.abc import Iterator

from coincide._base.errors import CoincideError
from coincide._input.formats.common import NUMBER, File, Format, Numbered, Parsed, Row

_NO_DATA = ("#", "%", "@")
_ITEMS = re.compile(r"[\d \t]+", re.ASCII)


def _parts(line: str) -> tuple[Row, Row] | None:
    """The items and their utilities, if any; or None for a line that is no transaction. A period may come last."""
    items, *rest = line.split(":")
    if not _ITEMS.fullmatch(items.strip()) or len(rest) not in (0, 2, 3):
        return None
    if not rest:
        return items.split(), []
    utilities = rest[1].split()
    fits = len(utilities) == len(items.split()) and all(map(NUMBER.fullmatch, [rest[0].strip(), *utilities]))
    return (items.split(), utilities) if fits else None


def _recognises(head: list[str]) -> bool:
    """Bare item numbers are lists like any others, and 12:30:45 alone is a time."""
    if any(line.startswith(("@CONVERTED_FROM_", "@ITEM=")) for line in head[:20]):
        return True
    found = [_parts(line) for line in head if not line.startswith(_NO_DATA)]
    good = [parts for parts in found if parts]
    if head[0].startswith(("%", "@")) and len(good) == len(found) > 0:
        return True
    return 2 * len(good) > len(found) and any(len(utilities) > 1 for _, utilities in good)


def _transactions(file: File) -> Numbered:
    return ((number, line) for number, line in file.filled() if not line.startswith(_NO_DATA))


def _names(file: File) -> dict[str, str]:
    names: dict[str, str] = {}
    for number, line in file.filled():
        if line.startswith("@ITEM="):
            code, _, name = (part.strip() for part in line.removeprefix("@ITEM=").partition("="))
            if not name or names.setdefault(code, name) != name:
                raise file.damaged(number, "does not give an item one name, as @ITEM=1=apple does")
    return names


def _parse(file: File) -> Parsed:
    names, first = _names(file), next(_transactions(file), None)
    if first is None:
        raise CoincideError(f"{file.name!r} holds no transaction. Make it again.")
    has_utilities = ":" in first[1]

    def rows() -> Iterator[Row]:
        for basket, (number, line) in enumerate(_transactions(file), 1):
            if not (parts := _parts(line)) or bool(parts[1]) != has_utilities:
                if "-1" in line.split(":")[0].split():
                    raise file.damaged(number, "is an SPMF sequence", "Save a line for each itemset, without -1 and -2")
                form = "item numbers, a total and a utility for each item" if has_utilities else "item numbers alone"
                raise file.damaged(number, f"is not {form}")
            for place, item in enumerate(parts[0]):
                yield [str(basket), names.get(item, item), *parts[1][place : place + 1]]

    return Parsed(
        ["transaction", "item", "utility"][: 2 + has_utilities],
        rows,
        {"shape": "long", "basket": ["transaction"], "item": "item"},
        f"each line is a basket.{' The utilities are no items: they are the column utility.' * has_utilities}",
    )


SPMF = Format("SPMF", _recognises, _parse)
