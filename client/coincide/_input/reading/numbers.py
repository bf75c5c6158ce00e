"""Numbers and yes/no marks as people spell them."""

import re
from collections.abc import Iterable

from coincide._base.errors import CoincideError
from coincide._base.sql import listed_by

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n", "."})
FLAGS = dict.fromkeys(listed_by("_coin_yes_words"), 1.0) | dict.fromkeys(listed_by("_coin_no_words"), 0.0)
# What DuckDB may cast as it stands, unless it is EITHER.
PLAIN = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?"
# One mark before three digits: a decimal mark or a thousands mark.
EITHER = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
_SIGNS = str.maketrans("\u2212\uff0d\uff0e\uff0c", "--.,")
_GAPS = " '\u2019_\xa0\u2009\u202f"


def _spelling(mark: str) -> str:
    """The pattern of a number with this decimal mark. Groups of two are Indian."""
    group = f"[{_GAPS}{',' if mark == '.' else '.'}]"
    return (
        rf"[-+]?((\d+|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,3}})?"
    )


_SPELLINGS = {mark: re.compile(_spelling(mark)) for mark in ".,"}


def _bare(text: str) -> tuple[str, float]:
    """A number without its currency, percent sign or accountant's minus, and the divisor that those imply."""
    text = re.sub(r"\s*[$€£¥]\s*", "", text.translate(_SIGNS).removeprefix("'"))
    if negative := re.fullmatch(r"\((.*)\)|(.*\d)-", text):
        text = "-" + (negative[1] or negative[2] or "")
    return (text[:-1].rstrip(), 100) if text.endswith("%") else (text, 1)


def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark that can read it."""
    bare, divisor = _bare(text)
    return {
        mark: float(re.sub(f"[{_GAPS}{other}]", "", bare).replace(",", ".")) / divisor
        for mark, other in (".,", ",.")
        if _SPELLINGS[mark].fullmatch(bare)
    }


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some text leaves no doubt about."""
    return {next(iter(found)) for text in texts if len(found := readings(text)) == 1}


def parse_numbers(
    texts: list[str], column: str, *, flags: bool, decimal: str | None, shown: set[str], usual: set[str]
) -> list[float | None]:
    """The values of a column's texts. `shown` are marks seen elsewhere in it; `usual` those its file suggests."""
    shown = shown | marks_shown(texts)
    values: list[float | None] = []
    for text in texts:
        word = text.lower()
        if word in MISSING or (flags and word in FLAGS):
            values.append(FLAGS.get(word))
            continue
        found = readings(text)
        if decimal:
            found = {mark: value for mark, value in found.items() if mark == decimal}
        if not found:
            kind = "a number or a yes/no mark" if flags else "a number"
            under = f" with --decimal {decimal!r}" if decimal else ""
            raise CoincideError(
                f"Column {column!r} holds {text[:60]!r}, which is not {kind}{under}. "
                f"Correct it, or give --na {text[:60]!r} if it means missing."
            )
        if len(set(found.values())) > 1:
            marks = shown or (usual if "," not in text or usual == {","} else set())
            if len(marks) != 1:
                raise CoincideError(
                    f"Column {column!r} holds {text!r}, which could be {found['.']:g} or {found[',']:g}. "
                    "Give the decimal mark: --decimal . or --decimal ,"
                )
            found = {mark: found[mark] for mark in marks}
        values.append(next(iter(found.values())))
    return values


def na_codes(na: Iterable[str]) -> list[float]:
    """The labels for missing that are numbers."""
    return [float(label) for label in na if re.fullmatch(PLAIN, label)]
