"""The root exception, and DuckDB's errors in its terms."""

import importlib
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any

import duckdb


class CoincideError(Exception):
    """Something in the data or the options is wrong. `sql` is the query that failed, if one did."""

    def __init__(self, message: str, *, sql: str | None = None) -> None:
        super().__init__(message)
        self.sql = sql


class CoincideWarning(UserWarning):
    """Something that was assumed, left out or is doubtful. The command line prints these as notes."""


_QUIET = ContextVar("quiet", default=False)
_NOTES: ContextVar[list[str] | None] = ContextVar("notes", default=None)


@contextmanager
def noting(notes: list[str]) -> Iterator[None]:
    """Keep the notes that are given meanwhile."""
    token = _NOTES.set(notes)
    try:
        yield
    finally:
        _NOTES.reset(token)


@contextmanager
def quietly() -> Iterator[None]:
    """Give no notes, while a reading is only tried."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def counted(count: int, what: str = "row") -> str:
    return f"{count:,} {what}{'s' * (count != 1)}"


def some(names: Iterable[object], most: int = 3) -> str:
    """The first few names, and how many more there are."""
    every = list(names)
    return ", ".join(map(repr, every[:most])) + (f" and {len(every) - most:,} more" if len(every) > most else "")


def warn(message: str) -> None:
    """Warn, pointing at the user's own line."""
    if _QUIET.get():
        return
    if (notes := _NOTES.get()) is not None:
        notes.append(message)
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("coincide."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, CoincideWarning, stacklevel=level)


def unknown(what: str, name: object, allowed: Iterable[str]) -> CoincideError:
    """The error for a name that is not among those allowed."""
    names = list(allowed)
    by_folded = {known.casefold(): known for known in names}
    close = get_close_matches(str(name).casefold(), by_folded, n=1)
    hint = f" Did you mean {by_folded[close[0]]!r}?" if close else ""
    listed = ", ".join(names[:40]) + (f" and {len(names) - 40:,} more" if len(names) > 40 else "")
    return CoincideError(f"There is no {what} {name!r}.{hint} Choose from: {listed or '(none)'}.")


def column_among(name: object, columns: Iterable[str], what: str = "column") -> str:
    """The column that `name` means, in any letter case."""
    for column in columns:
        if column.lower() == str(name).strip().lower():
            return column
    raise unknown(what, name, columns)


@contextmanager
def translated(sql: str | None = None) -> Iterator[None]:
    """Raise DuckDB's errors as CoincideError, without the excerpt of SQL that the user did not write."""
    try:
        yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except RuntimeError as error:
        if str(error) == "Query interrupted":  # DuckDB's words for Ctrl-C
            raise KeyboardInterrupt from None
        raise
    except duckdb.Error as error:
        if re.search(r"UDF: KeyboardInterrupt", str(error)):
            raise KeyboardInterrupt from None
        if re.match("Out of Memory Error|.*UDF: (_Array)?MemoryError", str(error)):
            raise CoincideError(
                f"{str(error).splitlines()[0]}. Raise --memory-limit (the setting memory_limit), or lower --threads, "
                "each of which needs memory of its own. Or narrow the analysis with --min-count or --max-items.",
                sql=sql,
            ) from error
        message = re.sub(r"^(Invalid Input|Binder) Error: ", "", str(error))
        raise CoincideError(re.split(r"\n+LINE \d+:", message)[0].strip(), sql=sql) from error


def library(name: str, what: str) -> Any:
    """An optional package that reads `what`."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise CoincideError(
            f"Reading {what} needs one more package. Run: pip install {name.replace('_', '-')}"
        ) from None
