"""The roles that a column can have beside basket and item. Readers, commands, engines and the server take them here."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

Roles = Mapping[str, Any]  # for each role that is given, the name of its column, or a list where it takes several


class Role(NamedTuple):
    kind: Literal[
        "label", "key", "number", "amount", "flag"
    ]  # how its cells are read; a key is a label with many values
    describes: Literal["basket", "item", "line"]
    column: str  # among the lines that `_coin_lines` gives
    # If it was given for the data, other analyses go without it. `some` are those that take it.
    bears_on: Literal["all", "some", "tests"] = "all"


ROLES = {
    "per": Role("label", "basket", "grp"),
    "weight": Role("number", "basket", "weight"),
    "present": Role("flag", "line", "present"),
    "quantity": Role("number", "line", "quantity"),
    "across": Role("label", "item", "class", "some"),
    "within": Role("label", "basket", "stratum", "tests"),
    "customer": Role("key", "basket", "customer", "tests"),
    "amount": Role("amount", "line", "money", "some"),
}


def describing(*things: str) -> list[str]:
    """The roles that describe a basket, an item or a line."""
    return [name for name, role in ROLES.items() if role.describes in things]


def role_columns(roles: Roles) -> dict[str, str]:
    """Each column that has one of these roles, and that role."""
    listed = ((role, given if isinstance(given, list) else [given]) for role, given in roles.items())
    return {name: role for role, names in listed for name in names if name}


def renamed(roles: Roles, rename: Callable[[str], str]) -> dict[str, Any]:
    return {role: [*map(rename, given)] if isinstance(given, list) else rename(given) for role, given in roles.items()}
