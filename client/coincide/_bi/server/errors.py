"""Errors as PostgreSQL's clients expect them: with a SQLSTATE."""

import re

import duckdb


class Refusal(Exception):
    """An error that ends a statement."""

    severity = "ERROR"

    def __init__(self, state: str, message: str) -> None:
        super().__init__(f"{message} [{state}]")  # only this text comes through a UDF
        self.state, self.message = state, message


class Fatal(Refusal):
    """An error that ends the connection."""

    severity = "FATAL"


# By the start of DuckDB's message, since errors that pass through Arrow lose their class. The first match counts.
_STATES = {
    "Parser Error": "42601",
    r"Catalog Error: (\w+ )*(Function|Macro)": "42883",
    "Catalog Error: Table": "42P01",
    "Catalog Error": "42704",
    "Binder Error: (Referenced column|.* does not have a column)": "42703",
    "Binder Error: No function matches": "42883",
    "Binder Error": "42000",
    "Permission Error": "42501",
    "Conversion Error": "22P02",
    "Out of Range Error": "22003",
    "Out of Memory Error": "53200",
    "Invalid Input Error: [Dd]ivision by zero": "22012",
    "Invalid Input Error": "22023",
    "Not implemented Error": "0A000",
}


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if ours := re.search(r"UDF: Refusal: (.*) \[(\w{5})\]", str(error)):
        return Refusal(ours[2], ours[1])
    message = re.split(r"\n+LINE \d+:", str(error))[0].strip()
    state = next((state for start, state in _STATES.items() if re.match(start, message)), "XX000")
    if state == "XX000" and not isinstance(error, duckdb.Error):
        message = f"{type(error).__name__}: {message}"
    return Refusal(state, message)
