"""Writes Python values and macro calls as SQL."""

import ast
import datetime as dt
import math
import numbers
import re
import uuid
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from coincide._base.errors import CoincideError, unknown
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
        case _ if type(value).__name__ == "timedelta64":  # NumPy counts it among the integers
            return _length_of_time(value)
        case numbers.Integral():
            return str(int(value))
        case numbers.Real() | Decimal():
            return repr(float(value)) if math.isfinite(value) else f"'{value}'::DOUBLE"
        case _ if hasattr(value, "tolist"):  # NumPy and pandas
            return literal(value.tolist())
        case Iterable() if not isinstance(value, bytes | Mapping):
            return f"[{', '.join(map(literal, value))}]"
    raise CoincideError(f"Cannot use {value!r} as an option. Give text, a number, a date, or a list of them.")


def _length_of_time(value: Any) -> str:
    import numpy as np

    unit = np.datetime_data(value.dtype)[0]
    if np.isnat(value) or unit == "generic":
        raise CoincideError(f"Cannot use {value!r} as a length of time. Give it a value and a unit.")
    if unit in ("Y", "M"):
        return f"INTERVAL '{value.astype('m8[M]').astype('int64')} months'"
    return literal(value.astype("m8[us]").item())


def texts(values: Any) -> list[str] | None:
    """One value or several as a list of text, which is how macros compare names of any type."""
    if values is None:
        return None
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return [_text(value) for value in (values if several else [values])]


def _text(value: Any) -> str:
    """As DuckDB casts it."""
    return str(value).lower() if type(value).__name__ in ("bool", "bool_") else str(value)


def ascending(*keys: str) -> str:
    """An ORDER BY list that no session setting changes. A key may end in DESC."""
    return ", ".join(f"{key}{'' if key.endswith(' DESC') else ' ASC'} NULLS LAST" for key in keys)


def temporary_name() -> str:
    return f"_coin_{uuid.uuid4().hex[:12]}"


@cache
def defaults(macro: str) -> Mapping[str, Any]:
    """The options of a macro and their defaults, as Python values."""
    words = {"NULL": None, "true": True, "false": False}
    return {
        name: words[text] if text in words else ast.literal_eval(text)
        for name, text in _macros()[macro].parameters.items()
        if text is not None
    }


def parameters(macro: str) -> list[str]:
    return list(_macros()[macro].parameters)


def taken_by(macro: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that are given and that a macro has."""
    return {name: value for name, value in options.items() if name in defaults(macro) and value is not None}


def call(macro: str, *arguments: Any, **options: Any) -> str:
    """`macro(arguments, option := value)`. An option that is None keeps the macro's default, if it has one."""
    known = dict(list(_macros()[macro].parameters.items())[len(arguments) :])
    for name in options.keys() - known.keys():
        raise unknown("option", name, known)
    spelled = {"time": '"time"'}  # a keyword in DuckDB 1.5
    named = [
        f"{spelled.get(name, name)} := {literal(value)}"
        for name, value in options.items()
        if value is not None or known[name] is None
    ]
    return f"{macro}({', '.join([*map(literal, arguments), *named])})"


def step(macro: str, *tables: str, options: Mapping[str, Any]) -> str:
    """A call of a private macro on earlier steps, with those of the options that it has."""
    return call(macro, *tables, **{name: options[name] for name in parameters(macro) if name in options})


def listed_by(macro: str) -> list[str]:
    """The words of a macro that is a list of them."""
    return re.findall(r"'(\w+)'", _macros()[macro].body)


def measure_names() -> list[str]:
    """The measures that have a closed form."""
    return listed_by("_coin_closed_forms")
