"""Bound parameters, from the wire to values that DuckDB binds."""

import datetime as dt
import math
import re
import struct
import uuid
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import duckdb

from coincide._bi.server.errors import Refusal
from coincide._bi.server.wire import numeric
from coincide._bi.server.wire.kinds import BY_ARRAY_OID, BY_OID
from coincide._bi.server.wire.messages import Fields

_EPOCH = dt.datetime(2000, 1, 1)
_TRUTH = dict.fromkeys(("t", "true", "y", "yes", "on", "1"), True)
_TRUTH |= dict.fromkeys(("f", "false", "n", "no", "off", "0"), False)
_ELEMENT = r'\s*(?:"((?:[^"\\]|\\.)*+)"\s*|([^",{}\s][^",{}]*+))(?:,|\Z)'


def _number(layout: str) -> Callable[[bytes], Any]:
    return lambda data: struct.unpack(layout, data)[0]


def _moment(data: bytes) -> dt.datetime:
    return _EPOCH + dt.timedelta(microseconds=_number("!q")(data))


def _interval(data: bytes) -> Any:
    micros, days, months = struct.unpack("!qii", data)
    return f"{months} months {days} days {micros} microseconds" if months else dt.timedelta(days, 0, micros)


def _or_text(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """DuckDB reads more forms than Python, such as 'infinity', and refuses the rest itself."""

    def read(text: str) -> Any:
        try:
            return parse(text)
        except ValueError:
            return text

    return read


# For each type: how to read text, how to read binary, and the text of a stand-in value.
_READERS: dict[str, tuple[Callable[[str], Any], Callable[[bytes], Any], str]] = {
    "bool": (lambda text: _TRUTH[text.lower()], _number("?"), "t"),
    "bytea": (lambda text: bytes.fromhex(text.split("\\x", 1)[1]), bytes, "\\x"),
    "int2": (int, _number("!h"), "1"),
    "int4": (int, _number("!i"), "1"),
    "int8": (int, _number("!q"), "1"),
    "oid": (int, _number("!I"), "1"),
    "float4": (float, _number("!f"), "0.5"),
    "float8": (float, _number("!d"), "0.5"),
    "numeric": (Decimal, numeric.unpack, "0.5"),
    "date": (_or_text(dt.date.fromisoformat), lambda b: _EPOCH.date() + dt.timedelta(_number("!i")(b)), "2000-01-01"),
    "time": (_or_text(dt.time.fromisoformat), lambda data: _moment(data).time(), "00:00"),
    "timestamp": (_or_text(lambda text: dt.datetime.fromisoformat(text).replace(tzinfo=None)), _moment, "2000-01-01"),
    "timestamptz": (
        _or_text(dt.datetime.fromisoformat),
        lambda data: _moment(data).replace(tzinfo=dt.UTC),
        "2000-01-01 00:00Z",
    ),
    "interval": (str, _interval, "1 day"),
    "uuid": (uuid.UUID, lambda data: uuid.UUID(bytes=data), "0" * 32),
    "jsonb": (str, lambda data: data[1:].decode(), "{}"),
}
_TEXT = (str, bytes.decode, "")


def decode(oid: int, data: bytes | None, binary: bool) -> Any:
    try:
        value = _decode(oid, data, binary)
    except (ValueError, LookupError, ArithmeticError, struct.error):
        form = "binary" if binary else "text"
        raise Refusal("22P03" if binary else "22P02", f"A parameter is not valid {form} for type {oid}.") from None
    if oid == 20 and value is not None:  # or its type would hang on its size
        return duckdb.LongValue(value)
    if isinstance(value, float) and math.isnan(value):  # or DuckDB would take it for NULL
        return duckdb.Value("nan", duckdb.sqltype("DOUBLE"))
    return value


def stand_in(oid: int) -> Any:
    """A value of a type, with which to describe a statement before it is bound."""
    if oid in BY_ARRAY_OID:
        return [stand_in(BY_ARRAY_OID[oid].oid)]
    return decode(oid, _READERS.get(BY_OID[oid].name, _TEXT)[2].encode(), False) if oid in BY_OID else ""


def without_offset(value: Any) -> Any:
    """JDBC sends a date as untyped text with a UTC offset, which DuckDB cannot read as a date."""
    found = re.fullmatch(r"(\d{4}-\d\d-\d\d) [+-][\d:]+", value) if isinstance(value, str) else None
    return found[1] if found else value


def _decode(oid: int, data: bytes | None, binary: bool) -> Any:
    if data is None:
        return None
    if oid in BY_ARRAY_OID:
        texts = () if binary else text_elements(data.decode())
        elements = _binary_elements(data) if binary else [text if text is None else text.encode() for text in texts]
        return [_decode(BY_ARRAY_OID[oid].oid, element, binary) for element in elements]
    if binary and oid not in (0, 705, *BY_OID):
        raise Refusal("0A000", f"A parameter of type {oid} must be sent as text.")
    from_text, from_binary, _ = _READERS.get(BY_OID[oid].name, _TEXT) if oid in BY_OID else _TEXT
    return from_binary(data) if binary else from_text(data.decode())


def _binary_elements(data: bytes) -> list[bytes | None]:
    fields = Fields(data)
    dimensions, _, _ = fields.int32(), fields.int32(), fields.int32()
    if dimensions not in (0, 1):
        raise Refusal("0A000", "An array parameter must have one dimension.")
    count, _ = (fields.int32(), fields.int32()) if dimensions else (0, 0)
    return [fields.value() for _ in range(count)]


def text_elements(text: str) -> list[str | None]:
    if not re.fullmatch(f"(?:{_ELEMENT})*+", text[1:-1], re.DOTALL) or text[:1] + text[-1:] != "{}":
        raise Refusal("22P02", "An array must look like {a,b} and have one dimension.")
    return [
        None if bare.strip().upper() == "NULL" else re.sub(r"(?s)\\(.)", r"\1", quoted or bare.strip())
        for quoted, bare in re.findall(_ELEMENT, text[1:-1], re.DOTALL)
    ]
