"""Writes Python values and macro calls as SQL."""

import ast
import datetime as dt
import math
import numbers
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from coincide._errors import CoincideError, unknown
from coincide_sql import _macros


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(value: Any) -> str:
    """A value as a SQL constant. Constants, unlike parameters, can be stored in a view and translated."""
    match value:
        case None:
            return "NULL"
        case bool():
            return str(value).lower()
        case str():
            if "\0" in value:
                raise CoincideError(f"{value!r} holds a NUL character, which SQL cannot. Remove it.")
            return "'" + value.replace("'", "''") + "'"
        case dt.datetime():
            return f"{'TIMESTAMPTZ' if value.tzinfo else 'TIMESTAMP'} '{value.isoformat(' ')}'"
        case dt.date():
            return f"DATE '{value.isoformat()}'"
        case dt.timedelta():
            return f"INTERVAL '{value.days} days {value.seconds} seconds {value.microseconds} microseconds'"
        case numbers.Integral():
            return str(int(value))
        case numbers.Real() | Decimal():
            return repr(float(value)) if math.isfinite(value) else f"'{value}'::DOUBLE"
        case _ if hasattr(value, "tolist"):  # NumPy and pandas
            return literal(value.tolist())
        case Iterable() if not isinstance(value, bytes | Mapping):
            return f"[{', '.join(map(literal, value))}]"
    raise CoincideError(f"Cannot use {value!r} as an option. Give text, a number, a date, or a list of them.")


def texts(values: Any) -> list[str] | None:
    """One value or several as a list of text, which is how macros compare names of any type."""
    if values is None:
        return None
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return [str(value) for value in (values if several else [values])]


def defaults(macro: str) -> dict[str, Any]:
    """The options of a macro and their defaults, as Python values."""
    words = {"NULL": None, "true": True, "false": False}
    return {
        name: words[text] if text in words else ast.literal_eval(text)
        for name, text in _macros()[macro].parameters.items()
        if text is not None
    }


def call(macro: str, *arguments: Any, **options: Any) -> str:
    """`macro(arguments, option := value)`. An option that is None keeps the macro's default."""
    known = defaults(macro)
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    spelled = {"time": '"time"'}  # a keyword in DuckDB 1.5
    named = [f"{spelled.get(name, name)} := {literal(value)}" for name, value in options.items() if value is not None]
    return f"{macro}({', '.join([*map(literal, arguments), *named])})"


def measure_names() -> list[str]:
    """The measures that have a closed form."""
    return re.findall(r"'(\w+)'", _macros()["_coin_closed_forms"].body)
