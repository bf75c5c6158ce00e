"""What the shapes share."""

from collections import Counter
from collections.abc import Iterable, Mapping

from coincide._base.errors import CoincideError
from coincide._input.shapes.layout import Layout, chosen_columns
from coincide._input.source import Source

Roles = Mapping[str, str]  # the column of each of per, weight, present, quantity and across that is given
_OWN = ("basket", "item", "present")


def typed(
    source: Source,
    roles: Roles,
    labels: Iterable[str | None] = (),
    keys: Iterable[str | None] = (),
    others: Iterable[str] = (),
) -> Source:
    """These columns, and those of the roles, each cleaned and converted."""
    return source.typed(
        keys=filter(None, keys),
        labels=filter(None, (*labels, roles.get("per"), roles.get("across"))),
        numbers=filter(None, (roles.get("weight"), roles.get("quantity"))),
        flags=filter(None, [roles.get("present")]),
        others=others,
    )


def row_roles(source: Source, roles: Roles, allowed: Iterable[str] = ("per", "weight")) -> dict[str, str]:
    """The roles of a shape whose row is a whole basket. Its quantities are in its cells."""
    found = {}
    for role, name in roles.items():
        if (role, name) == ("quantity", "quantity"):
            continue
        if role not in allowed:
            raise CoincideError(
                f"--{role} does not apply to this layout. Reshape the data to a row for each item of a basket."
            )
        found[role] = source.column(name)
        if found[role].lower() in _OWN:
            raise CoincideError(f"--{role} cannot be a column called {found[role]!r} in this layout. Rename it.")
    return found


def item_columns(source: Source, layout: Layout, roles: Roles) -> list[str]:
    """The columns that `fields` names, or else all; less those that are ignored or have another role."""
    fields = chosen_columns(layout.fields, source.columns) if layout.fields else list(source.columns)
    left_out = {*chosen_columns(layout.ignore or (), source.columns), layout.id and source.column(layout.id)}
    named = {name.lower() for name in layout.fields or ()}  # a question may also be the group
    if kept := [
        name for name in fields if name not in left_out and (name not in roles.values() or name.lower() in named)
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
