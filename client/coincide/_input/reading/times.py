"""Dates and times as people spell them."""

import datetime as dt
import re
import warnings

from coincide._base.errors import CoincideError
from coincide._input.reading.numbers import MISSING

_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?![\d:])[T ,]*(.*)")
_MONTH = re.compile(r"(\d{4})[-/](\d{1,2})|(\d{1,2})[-/](\d{4})")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_WORDED = re.compile(rf"(?i)(\w+,? )?(\d\d?[-. ]+({_MONTHS})\w*|({_MONTHS})\w*\.? \d\d?)[-, ]+\d\d")
CLOCK = re.compile(r"([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?")
_ZONES = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CET": 1, "CEST": 2}


def looks_like_a_date(text: str) -> bool:
    """With or without a time of day."""
    return bool(_NUMERIC.fullmatch(text) or _WORDED.match(text) or re.fullmatch(r"\d{4}-[01]\d", text))


def parse_times(texts: list[str], column: str, dates: str | None) -> list[dt.datetime | None]:
    """The moments that a column's texts name, in UTC where they have a zone."""
    order = dates or _order(texts, column)
    values: list[dt.datetime | None] = []
    for text in texts:
        try:
            moment = None if text.lower() in MISSING else _parse(text, order)
            values.append(moment.astimezone(dt.UTC).replace(tzinfo=None) if moment and moment.tzinfo else moment)
        except (ValueError, ArithmeticError, Warning):
            under = f" with --dates {dates}" if dates else ""
            raise CoincideError(
                f"Column {column!r} holds {text[:60]!r}, which is not a date or time{under}. "
                f"Write it like 2024-01-31 14:30, or give --na {text[:60]!r} if it means missing."
            ) from None
    return values


def _order(texts: list[str], column: str) -> str:
    """Day first or month first, if the column shows which or it makes no difference."""
    shown: dict[str, str] = {}
    doubtful = None
    for text in texts:
        if (parts := _NUMERIC.fullmatch(text)) and len(parts[1]) <= 2:
            first, second = int(parts[1]), int(parts[3])
            if (first > 12) != (second > 12):
                shown.setdefault("dmy" if first > 12 else "mdy", text)
            elif first != second and first <= 12:
                doubtful = doubtful or text
    if len(shown) == 2:
        raise CoincideError(
            f"Column {column!r} holds both {shown['dmy']!r}, day first, and {shown['mdy']!r}, month first. "
            "Correct one kind, so that --dates dmy or --dates mdy holds for all."
        )
    if doubtful and not shown:
        raise CoincideError(
            f"Column {column!r} holds {doubtful!r}, which could be day first or month first. "
            "Give --dates dmy or --dates mdy."
        )
    return next(iter(shown), "dmy")


def _parse(text: str, order: str) -> dt.datetime:
    if parts := _NUMERIC.fullmatch(text):
        a, b, c = int(parts[1]), int(parts[3]), int(parts[4])
        if len(parts[1]) > 2:
            day = dt.date(a, b, c)
        else:
            year = c if len(parts[4]) > 2 else c + (2000 if c < 69 else 1900)  # as POSIX does
            day = dt.date(year, b, a) if order == "dmy" else dt.date(year, a, b)
        text = f"{day} {parts[5]}".strip()
    elif parts := _MONTH.fullmatch(text):
        return dt.datetime(int(parts[1] or parts[4]), int(parts[2] or parts[3]), 1)
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        return _parse_words(text)


def _parse_words(text: str) -> dt.datetime:
    from dateutil import parser

    if not re.search(rf"\d{{4}}-\d\d-\d\d|(?i:{_MONTHS})", text):
        raise ValueError(text)
    text = re.sub(r"(?:GMT|UTC)(?=[-+]\d)", "", text)  # dateutil would reverse the sign
    zones = {name: hours * 3600 for name, hours in _ZONES.items()}
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # an unknown zone
        # dateutil fills what is not written from the default, so two defaults show a missing year or month.
        one, other = (parser.parse(text, default=dt.datetime(2000 + 4 * i, i, 1), tzinfos=zones) for i in (1, 3))
    if one != other:
        raise ValueError(text)
    moment: dt.datetime = one
    return moment
