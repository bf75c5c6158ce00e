"""What the shapes share."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from coincide._base.errors import CoincideError
from coincide._base.roles import ROLES, Roles, describing, renamed, role_columns
from coincide._input.layout import Layout, chosen_columns
from coincide._input.source import Source

_OWN = ("basket", "item", "present")


def typed(
    source: Source,
    roles: Roles,
    labels: Iterable[str | None] = (),
    keys: Iterable[str | None] = (),
    others: Iterable[str] = (),
    natural: Iterable[str] = (),
) -> Source:
    """These columns, and those of the roles, each cleaned and converted."""

    def of_kind(kind: str) -> list[str]:
        return list(role_columns({name: roles.get(name) for name, role in ROLES.items() if role.kind == kind}))

    return source.typed(
        keys=filter(None, (*keys, *of_kind("key"))),
        labels=filter(None, (*labels, *of_kind("label"))),
        numbers=of_kind("number"),
        amounts=of_kind("amount"),
        flags=of_kind("flag"),
        others=others,
        natural=natural,
    )


def row_roles(source: Source, roles: Roles, has_columns: bool = True) -> dict[str, Any]:
    """The roles of a shape whose row is a whole basket, and perhaps has no other columns. Its cells hold quantities."""
    given = {role: name for role, name in roles.items() if (role, name) != ("quantity", "quantity")}
    for role in given.keys() - set(describing("basket") if has_columns else ()):
        raise CoincideError(
            f"--{role} does not apply to this layout. Reshape the data to a row for each item of a basket."
        )
    found = renamed(given, source.column)
    for name, role in role_columns(found).items():
        if name.lower() in _OWN:
            raise CoincideError(f"--{role} cannot be a column called {name!r} in this layout. Rename it.")
    return found


def item_columns(source: Source, layout: Layout, roles: Roles) -> list[str]:
    """The columns that `fields` names, or else all; less those that are ignored or have another role."""
    fields = chosen_columns(layout.fields, source.columns) if layout.fields else list(source.columns)
    left_out = {*chosen_columns(layout.ignore or (), source.columns), layout.id and source.column(layout.id)}
    named = {name.lower() for name in layout.fields or ()}  # a question may also be the group
    if kept := [
        name for name in fields if name not in left_out and (name not in role_columns(roles) or name.lower() in named)
    ]:
        return kept
    raise CoincideError(f"No column is left for items among {', '.join(source.columns)}. Check --delimiter and --id.")


def labelled(source: Source, layout: Layout, fields: list[str]) -> dict[str, str]:
    """What each field is called in the result."""
    if not layout.labels:
        return {name: name for name in fields}
    if not source.labels:
        raise CoincideError("--labels needs a file that has variable labels, such as one of SPSS or Stata.")
    labels = [source.labels.get(name, name) for name in fields]
    shared = {label for label, count in Counter(label.lower() for label in labels).items() if count > 1}
    return {n: f"{label} ({n})" if label.lower() in shared else label for n, label in zip(fields, labels, strict=True)}
