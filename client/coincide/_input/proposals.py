"""Words a reading as the command, or the arguments, that ask for it."""

import shlex
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from coincide._base.errors import CoincideError, quietly
from coincide._input.guessing.columns import columns_of
from coincide._input.layout import flag
from coincide._input.reading.derived import steps_of
from coincide._input.source import Source

_T = TypeVar("_T")
_MOST_TRIED, _MOST_OFFERED = 8, 4


def flags(source: Source, options: Mapping[str, Any]) -> str:
    """These options, after those by which the file was read."""
    reading: dict[str, Any] = {
        "from_table" if name == "table" else name: value for name, value in source.options.items()
    }
    reading["derive"] = [f"{step.name}={step.sql}" for step in steps_of(source.options) if step.name]
    reading["lookup"] = [lookup.path for lookup in source.lookups if lookup.path]
    reading["lookup_key"] = ["=".join(lookup.key) for lookup in source.lookups if lookup.key]
    words = []
    for name, given in (reading | dict(options)).items():
        for value in given if isinstance(given, list) else [given]:
            if isinstance(value, bool):
                words += [flag(name)] if value else ["--no-header"] * (name == "header")
            elif value is not None:
                text = {"\t": "tab", " ": "space"}.get(value, str(value)) if name == "delimiter" else str(value)
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return shlex.join(words)


def proposal(source: Source, command: str, options: Mapping[str, Any]) -> str:
    if source.given:
        file = f"./{source.given}" if source.given.startswith("-") and source.given != "-" else source.given
        return f"coincide {command} {shlex.quote(file)} {flags(source, options)}".strip()
    given = {name: value for name, value in options.items() if value not in (None, False)}
    return ", ".join(f"{name}={v[0] if isinstance(v, list) and len(v) == 1 else v!r}" for name, v in given.items())


def working(candidates: Iterable[_T], works: Callable[[_T], bool]) -> list[_T]:
    """The first few candidates that work when they are tried."""
    found: list[_T] = []
    for _, candidate in zip(range(_MOST_TRIED), candidates, strict=False):
        try:
            with quietly():
                found += [candidate] * (len(found) < _MOST_OFFERED and works(candidate))
        except CoincideError:
            continue
    return found


def offered(lines: Iterable[tuple[str, str]], source: Source) -> str:
    """The end of an error: for each reading, what it is and how to ask for it."""
    table = list(lines)
    width = max((len(what) for what, _ in table), default=0) + 1
    rows = "".join(f"\n  {what + ':':<{width}} {how}" for what, how in table)
    in_python = "\nIn Python, the same names are arguments." if source.given else ""
    return f" Try the line that fits, the likeliest first:{rows}{in_python}" if table else ""


def described(source: Source) -> str:
    """The first columns, by name and kind. Their cells may be personal, and errors end up in logs."""
    listed = ", ".join(f"{column.name} ({column.kind})" for column in columns_of(source, list(source.columns)[:30]))
    return f"The columns are: {listed}{', ...' * (len(source.columns) > 30)}."
