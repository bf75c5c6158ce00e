"""The command and the SQL that give a report's findings again."""

import shlex
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from coincide._analyses.pair_data import BasketData
from coincide._base.sql import call, identifier, taken_by
from coincide._input.layout import flag

_ALL = 1_000_000  # partners of an item


def command(data: BasketData, given: Mapping[str, Any], own: Mapping[str, Any]) -> str | None:
    return (
        f"coincide report {_reading(data, given)}{_flags(own)} -o report.html"
        if "file" in data.read(given).facts
        else None
    )


def _reading(data: BasketData, given: Mapping[str, Any]) -> str:
    """The file, and the flags that pin its reading. No folder is named."""
    facts, (_, columns) = data.read(given).facts, data.lines(given)
    kept = {name: columns.get(name) for name in ("missing", "max_basket_size") if columns.get(name) != "pairwise"}
    words = shlex.split(facts["flags"])
    words = [
        PurePath(word).name if before == "--lookup" else word for before, word in zip(["", *words], words, strict=False)
    ]
    if "_rivals" in words:  # which the report and the server take unasked
        del words[words.index("_rivals") - 1 : words.index("_rivals") + 1]
    return f"{shlex.join([facts['file'], *words])}{_flags(kept)}"


def _flags(options: Mapping[str, Any]) -> str:
    listed = ((name, value if isinstance(value, list | tuple) else [value]) for name, value in options.items())
    return "".join(f" {flag(name)} {shlex.quote(str(v))}" for name, values in listed for v in values if v is not None)


def sql(data: BasketData, given: Mapping[str, Any], calls: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """`calls` has each macro's own options. All but coin_compare pool the groups."""
    _, columns = data.lines(given)
    table, pooled = data.table_name, {**columns, "per": None}
    is_shared, has_blank = _ids_and_groups(data, given) if columns.get("per") else (False, False)
    if is_shared:
        pooled["basket"] = [*(basket if isinstance(basket := columns["basket"], list) else [basket]), columns["per"]]
    lead = f"-- {table} has a row for each item of each basket."
    if "file" in data.read(given).facts:
        lead += f" This serves it:\n-- coincide serve {' '.join(_reading(data, given).splitlines())}"
    if is_shared and has_blank:
        lead += "\n-- First give the blank group a name: a basket with a NULL in its key is left out."
    name = table if table.isidentifier() else identifier(table)
    whole = {macro: {**(columns if macro == "coin_compare" else pooled), **own} for macro, own in calls.items()}
    whole["coin_partners"]["top"] = _ALL
    return [lead, *(f"FROM {call(macro, name, **taken_by(macro, own))};" for macro, own in whole.items())]


def _ids_and_groups(data: BasketData, given: Mapping[str, Any]) -> tuple[bool, bool]:
    """Whether two groups use one id for their baskets, and whether a group is NULL."""
    [(is_shared, has_blank)] = data.engine.rows(
        "SELECT count(*) > count(DISTINCT basket), count(*) > count(grp) "
        f"FROM (SELECT DISTINCT grp, basket FROM {data.cells(given)})"
    )
    return is_shared, has_blank
