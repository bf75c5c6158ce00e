"""The clients that are connected, as PostgreSQL's functions see and stop them."""

import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

from coincide._bi.server.errors import Fatal, Refusal
from coincide._bi.server.state.settings import Settings


@dataclass
class Backend:
    pid: int
    settings: Settings
    stop: Callable[[Refusal], None]  # a Fatal ends the connection too
    query: str = ""
    is_active: bool = False
    secret: str = field(default_factory=secrets.token_hex)  # so that set_config reaches only the caller's settings


class Activity:
    """All clients log in as one user, so each may see and stop the others."""

    def __init__(self) -> None:
        self.backends: dict[int, Backend] = {}

    def listing(self) -> str:
        idle = {b"I": "idle", b"T": "idle in transaction", b"E": "idle in transaction (aborted)"}
        rows = [
            {
                "pid": backend.pid,
                "application_name": backend.settings.values["application_name"],
                "state": "active" if backend.is_active else idle[backend.settings.status],
                "query": backend.query[:1024],
            }
            for backend in list(self.backends.values())
        ]
        return json.dumps(rows)

    def signal(self, pid: int, terminate: bool) -> bool:
        if backend := self.backends.get(pid):
            backend.stop(
                Fatal("57P01", "The connection was ended by pg_terminate_backend.")
                if terminate
                else Refusal("57014", "The query was cancelled.")
            )
        return backend is not None

    def set_config(self, secret: str, name: str, value: str, is_local: bool) -> str:
        for backend in list(self.backends.values()):
            if secrets.compare_digest(backend.secret.encode(), secret.encode()):
                return backend.settings.assign(name.lower(), value, is_local)
        raise Refusal("42883", "set_config takes a name, a value, and whether it is local.")
