"""Lets Ctrl-C stop a long kernel on every thread. DuckDB itself looks for it only between two calls."""

# How often a stop was asked for, modulo 256. A kernel notes it at its start, and gives up when it has changed.
STOPS = bytearray(1)


def stop() -> None:
    STOPS[0] = (STOPS[0] + 1) % 256


def check(noted: int) -> None:
    if STOPS[0] != noted:
        raise KeyboardInterrupt
