"""PostgreSQL's templates for to_char, to_date and to_timestamp. A pattern that is not known here is an error."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache

from coincide._bi.server.errors import Refusal

_MONTHS = "January February March April May June July August September October November December"
_NAMES = {"MON": _MONTHS.split(), "DY": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()}  # noqa: SIM905
_SHORT_MONTHS = [name[:3] for name in _NAMES["MON"]]
# For each pattern, its digits and its value.
_NUMBERS: dict[str, tuple[int, Callable[[dt.datetime], int]]] = {
    "YYYY": (4, lambda t: t.year),
    "IYYY": (4, lambda t: t.isocalendar().year),
    "YY": (2, lambda t: t.year % 100),
    "MM": (2, lambda t: t.month),
    "DDD": (3, lambda t: t.timetuple().tm_yday),
    "DD": (2, lambda t: t.day),
    "D": (1, lambda t: t.isoweekday() % 7 + 1),
    "ID": (1, lambda t: t.isoweekday()),
    "IW": (2, lambda t: t.isocalendar().week),
    "WW": (2, lambda t: (t.timetuple().tm_yday + 6) // 7),
    "W": (1, lambda t: (t.day + 6) // 7),
    "Q": (1, lambda t: (t.month + 2) // 3),
    "HH24": (2, lambda t: t.hour),
    "HH12": (2, lambda t: (t.hour - 1) % 12 + 1),
    "HH": (2, lambda t: (t.hour - 1) % 12 + 1),
    "MI": (2, lambda t: t.minute),
    "SS": (2, lambda t: t.second),
    "MS": (3, lambda t: t.microsecond // 1000),
    "US": (6, lambda t: t.microsecond),
}
_KNOWN = sorted([*_NUMBERS, "MONTH", "MON", "DAY", "DY", "AM", "PM"], key=len, reverse=True)
_OTHERS = "SSSS|IDDD|IYY(?!Y)|YYY(?!Y)|Y,YYY"  # they start as a known one does
_PART = re.compile(rf'"([^"]*)"|(FM)?(?!{_OTHERS})({"|".join(_KNOWN)})|(T(?![ZHM])|[\W\d_])|(.+)', re.I | re.S)
_READ = {"YYYY": "year", "YY": "year", "MM": "month", "DD": "day", "MI": "minute", "SS": "second"}
_READ |= dict.fromkeys(("HH24", "HH12", "HH"), "hour") | dict.fromkeys(("MS", "US"), "microsecond")


def _unknown(template: str, rest: str) -> Refusal:
    return Refusal(
        "0A000", f"The template {template!r} is not supported from {rest!r} on. Use strftime, strptime or format."
    )


@lru_cache(256)
def _parts(template: str) -> list[tuple[str, bool, str]]:
    """Each is a text, or else whether to drop padding, and a pattern."""
    found = _PART.findall(template)
    if found and found[-1][-1]:
        raise _unknown(template, found[-1][-1])
    return [(quoted or plain, bool(bare), pattern) for quoted, bare, pattern, plain, _ in found]


def time_as_text(moment: dt.datetime, template: str) -> str:
    return "".join(_written(moment, pattern, bare) if pattern else text for text, bare, pattern in _parts(template))


def _written(moment: dt.datetime, pattern: str, bare: bool) -> str:
    if (upper := pattern.upper()) in _NUMBERS:
        digits, value = _NUMBERS[upper]
        return str(value(moment)).zfill(0 if bare and upper not in ("MS", "US") else digits)
    if upper in ("AM", "PM"):
        word = "PM" if moment.hour > 11 else "AM"
    else:
        word = _NAMES["MON"][moment.month - 1] if upper[0] == "M" else _NAMES["DY"][moment.weekday()]
        word = word[:3] if upper in _NAMES else word.ljust(0 if bare else 9)
    return word.upper() if pattern.isupper() else word.lower() if pattern.islower() else word


def text_as_time(text: str, template: str) -> dt.datetime:
    fields = {"year": 1, "month": 1, "day": 1, "hour": 0, "minute": 0, "second": 0, "microsecond": 0}
    rest, half = text, None
    for plain, _, spelled in _parts(template):
        pattern = spelled.upper()
        if not rest.strip():
            break
        if not pattern:
            rest = rest[len(plain) :] if plain.isalpha() or not rest[0].isalnum() else rest
        elif pattern in _READ and (found := re.match(rf"\s*(\d{{1,{_NUMBERS[pattern][0]}}})", rest)):
            value, rest = int(found[1].ljust(6, "0") if pattern in ("MS", "US") else found[1]), rest[found.end() :]
            fields[_READ[pattern]] = value + (pattern == "YY") * (2000 if value < 70 else 1900)
            half = 0 if half is None and pattern in ("HH", "HH12") else half
        elif pattern in ("AM", "PM") and (found := re.match(r"(?i)\s*([ap])m", rest)):
            half, rest = 12 * (found[1] in "pP"), rest[found.end() :]
        elif pattern in ("MON", "MONTH") and (word := rest.lstrip()[:3].title()) in _SHORT_MONTHS:
            fields["month"] = month = _SHORT_MONTHS.index(word) + 1
            rest = rest.lstrip()[3 if pattern == "MON" else len(_NAMES["MON"][month - 1]) :]
        elif pattern in (*_READ, "AM", "PM", "MON", "MONTH"):
            raise Refusal("22007", f"{text!r} does not fit the template {template!r} at {spelled}.")
        else:
            raise _unknown(template, spelled)
    if half is not None:
        fields["hour"] = fields["hour"] % 12 + half
    try:
        return dt.datetime(**fields, tzinfo=None)
    except ValueError as error:
        raise Refusal("22008", f"{text!r} is no time: {error}.") from None


def number_as_text(number: str, template: str) -> str:
    """Templates of 9, 0, a comma and a point, with FM before and any signs around."""
    form = re.fullmatch(r"(FM)?([$]?)([90,]*)(\.?)([90]*)([ %]*)", template.upper().replace("G", ",").replace("D", "."))
    if not form or not Decimal(number).is_finite():
        raise _unknown(template, template)
    bare, before, whole, point, fraction, after = form.groups()
    with localcontext(prec=400):
        value = Decimal(number).quantize(Decimal(10) ** -len(fraction), ROUND_HALF_UP)
        digits, _, decimals = f"{abs(value):f}".partition(".")
    places, zeros = whole.replace(",", ""), len(whole.lstrip("9,").replace(",", ""))
    digits = digits.lstrip("0").zfill(max(zeros, not fraction))
    if len(digits) > len(places):
        digits, decimals = "#" * len(places), "#" * len(fraction)
    left, shown = list(digits), ""
    for mark in reversed(whole):
        shown = (mark if mark == "," else left.pop()) + shown if left else shown
    shown = "-" * (value < 0) + shown
    if bare:
        decimals = decimals.rstrip("0").ljust(len(fraction.rstrip("9")), "0")
        shown = shown or ("" if decimals else "0")
    return f"{before}{shown if bare else shown.rjust(len(whole) + 1)}{point}{decimals}{after}"
