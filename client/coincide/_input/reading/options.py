"""The options and limits of reading."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

from coincide._base.errors import CoincideError, unknown

MAX_LINE = 16_000_000
MAX_COLUMNS = 200_000
BATCH_CELLS = 250_000
SAMPLE_ROWS = 1_000


class ReadOptions(TypedDict, total=False):
    """How to read a file. None means detect."""

    sheet: str | int | None
    table: str | None
    encoding: str | None
    delimiter: str | None
    header: bool | None
    skip: int | None
    decimal: str | None
    dates: str | None
    na: Sequence[str] | None
    quote: str | None
    derive: Mapping[str, str] | Iterable[str] | None
    rows: str | None
    lookup: Any
    lookup_key: Mapping[str, str] | Iterable[str] | None


def checked(given: ReadOptions) -> ReadOptions:
    """The options in one spelling each, or an error for a name or value that cannot be."""
    options = given.copy()
    for name in options:
        if name not in ReadOptions.__annotations__:
            raise unknown("option", name, ReadOptions.__annotations__)
    for name, allowed in (("decimal", (".", ",")), ("dates", ("dmy", "mdy")), ("header", (True, False))):
        if options.get(name) not in (None, *allowed):
            raise CoincideError(f"--{name} is {allowed[0]!r} or {allowed[1]!r}, not {options.get(name)!r}.")
    if (skip := options.get("skip")) is not None and (not isinstance(skip, int) or not 0 <= skip <= 10**9):
        raise CoincideError(f"--skip is a number of lines, from 0 to a billion, not {skip!r}.")
    if (delimiter := options.get("delimiter")) is not None:
        options["delimiter"] = delimiter = {"tab": "\t", r"\t": "\t", "space": " "}.get(delimiter, delimiter)
        if len(delimiter) != 1 or delimiter in '"\r\n\0':
            raise CoincideError(f"--delimiter is one character, 'tab' or 'space', not {delimiter!r}.")
    if (quote := options.get("quote")) not in (None, "none") and (
        len(quote) != 1 or quote in f"\r\n\0{delimiter or ''}"
    ):
        raise CoincideError(f"--quote is one character or 'none', not {quote!r}.")
    if encoding := options.get("encoding"):
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise CoincideError(f"There is no --encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
        options["encoding"] = codecs.lookup(encoding).name
    na = options.get("na") or []
    options["na"] = [str(label).strip() for label in ([na] if isinstance(na, str) else na)]
    return options
