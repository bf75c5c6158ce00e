"""What one client may ask of the server."""

from dataclasses import dataclass

LOGIN_BYTES = 10_000
STATEMENTS = 1000
PORTALS = 16
SAVEPOINTS = 10_000


@dataclass(frozen=True)
class Limits:
    clients: int
    message_bytes: int
    login_seconds: float
    query_seconds: float
