"""Lets one UDF leave a large value for the parts of a later one. As an argument, it would be copied for each part."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from threading import RLock
from typing import Any, TypeVar

from coincide_extension._base.stopping import check, current

_T = TypeVar("_T")
_PATIENCE = 600  # seconds, after which a query that stopped asking is taken to have ended
_LOCK = RLock()  # a connection's finaliser may drop its entries at any moment


@dataclass
class _Entry:
    value: Any
    token: int | None
    uses: int  # that have not ended
    running: int = 0
    touched: float = field(default_factory=time.monotonic)


_ENTRIES: dict[int, _Entry] = {}


def leave(value: Any, uses: int) -> int:
    """A ticket that is good for so many uses."""
    with _LOCK:
        check()
        for ticket, entry in list(_ENTRIES.items()):
            if not entry.running and time.monotonic() - entry.touched > _PATIENCE:
                _ENTRIES.pop(ticket, None)
        ticket = secrets.randbits(62)
        if uses > 0:
            _ENTRIES[ticket] = _Entry(value, current().token, uses)
    return ticket


@contextmanager
def taken(ticket: int, kind: type[_T], uses: int = 1) -> Iterator[_T]:
    with _LOCK:
        if not (entry := _ENTRIES.get(ticket)) or not isinstance(entry.value, kind):
            raise TimeoutError("This query was interrupted, or left waiting for too long. Run it again.")
        entry.running += 1
    try:
        yield entry.value
    finally:
        with _LOCK:
            entry.uses, entry.running, entry.touched = entry.uses - uses, entry.running - 1, time.monotonic()
            if entry.uses <= 0:
                _ENTRIES.pop(ticket, None)


def drop(token: int) -> None:
    """Forget what was left under a token, whose query has ended."""
    with _LOCK:
        for ticket, entry in list(_ENTRIES.items()):
            if entry.token == token:
                _ENTRIES.pop(ticket, None)
