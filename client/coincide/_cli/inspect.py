"""The `inspect` command."""

import shlex
import warnings
from itertools import groupby
from typing import Any

from coincide._analyses.baskets import open_baskets
from coincide._analyses.overview import overview
from coincide._base.errors import CoincideError, counted
from coincide._cli.baskets import READING_FLAGS, File, basket_options
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import with_flags
from coincide._cli.terminal import printable, with_progress
from coincide._input.guessing.evidence import Sample
from coincide._input.guessing.weighing import readings
from coincide._input.layout import flag

MOST_READINGS = 6


@with_flags(
    {**READING_FLAGS, "table": None},
    "coin_items",
    table=FLAGS["from_table"]._replace(help="The same as --from-table."),
)
def inspect(file: File, **options: Any) -> None:
    """Show how a file is read, before any analysis."""
    table = options.pop("table")
    with warnings.catch_warnings(record=True) as notes:
        data = with_progress(lambda: open_baskets(file, None, basket_options(options, table)))
        evidence = _evidence(sample) if (sample := data.sample()) else {}
        try:
            lines, seen = with_progress(lambda: (data.read({}), overview(data)))
        except CoincideError:
            _print(evidence)
            raise
        try:
            lines.require_pairs()
        except CoincideError as error:
            warnings.warn(str(error), stacklevel=1)

    roles = [(role, [name for name, _ in run]) for role, run in groupby(lines.account.items(), lambda pair: pair[1])]
    changed = [name for name in ("missing", "max_basket_size") if options[name] != READING_FLAGS[name]]
    pins = lines.facts["flags"] + "".join(f" {flag(name)} {options[name]}" for name in changed)
    sizes = ", ".join(f"{name} {size:,}" for name, size in seen.spread.items())
    sections = {
        "Format": [lines.facts["format"]],
        "Shape": [lines.facts["shape"]],
        "Columns": [f"{_span(names)}: {role}" for role, names in roles],
        "Rules": evidence["Rules"],
        "Notes": [line for note in dict.fromkeys(str(note.message) for note in notes) for line in note.splitlines()],
        "Found": [f"{counted(seen.baskets, 'basket')} and {counted(seen.items, 'item')}"],
        "Sizes": [sizes] * bool(sizes),
        "First baskets": [f"{name}: {_span(items, 8) or '(empty)'}" for name, items in seen.first],
        "Commonest": [f"{item} ({count:,})" for item, count in seen.commonest],
        "To pin this": [f"coincide pairs {shlex.quote(file)} {pins}"],
    }
    _print(sections)


def _evidence(sample: Sample) -> dict[str, list[str]]:
    """The first cells, and what each rule said."""
    rules = []
    for layout, odds, reasons in readings(sample)[:MOST_READINGS]:
        columns = [*(layout.basket or ()), layout.item, layout.field, layout.id]
        named = f" ({', '.join(filter(None, columns))})" if any(columns) else ""
        rules.append(f"{odds.name.lower()}: {layout.in_words}{named}, since {' and '.join(reasons) or 'it was given'}")
    cells = [f"{c.name} ({c.kind}): {', '.join(cell[:30] for cell in c.filled[:3])}" for c in sample.columns[:30]]
    return {"First cells": cells, "Rules": rules or ["None spoke."]}


def _print(sections: dict[str, list[str]]) -> None:
    for title, rows in sections.items():
        for place, row in enumerate(rows):
            print(f"{'' if place else title:<15}{printable(row)}")


def _span(names: list[str], most: int = 4) -> str:
    return (
        ", ".join(names)
        if len(names) <= most
        else f"{', '.join(names[: most - 1])} ... {names[-1]} ({len(names):,} in all)"
    )
