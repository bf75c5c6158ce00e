"""Brings a table of any shape to long form, or says why it cannot."""

from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath

from coincide._base.errors import CoincideError
from coincide._base.roles import Roles
from coincide._base.sql import texts
from coincide._input.doubts import decided_by_trial, layout_options, require_pairs, sample_of
from coincide._input.guessing.customers import likely_customer
from coincide._input.guessing.weighing import chosen, note_guess, readings
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.proposals import flags
from coincide._input.reading.heading import WHOLE_LINES
from coincide._input.reading.lookup import fits, no_key
from coincide._input.shapes.lines import shaped
from coincide._input.source import Source


def long_form(source: Source, layout: Layout, roles: Roles) -> Lines:
    """A lookup of items that stand in no column, as in lists or a matrix, is joined to the lines."""
    if not source.line_lookups:
        return _long_form(source, layout, roles)
    if layout.basket:
        raise no_key(source.line_lookups[0], source.columns)
    theirs = {name.lower() for lookup in source.line_lookups for name in lookup.columns}
    theirs -= {name.lower() for name in source.columns}
    later = {role: name for role, name in roles.items() if str(name).lower() in theirs}
    item, names = (name if str(name).lower() in theirs else None for name in (layout.item, layout.names))
    first = replace(layout, item=None if item else layout.item, names=None if names else layout.names, exclude=None)
    try:
        lines = _long_form(source, first, {role: name for role, name in roles.items() if role not in later})
    except CoincideError as error:
        if item and not fits(source.line_lookups[0], ["basket", "item"]):
            raise no_key(source.line_lookups[0], source.columns) from error
        raise
    columns = dict(lines.columns)
    basket, own_item = texts(columns.pop("basket")), columns.pop("item")
    second = Layout("long", basket, item or own_item, names=names, exclude=layout.exclude)
    joined = shaped(source.with_line_lookups(lines.table), second, {**columns, **later})
    return replace(
        lines,
        table=joined.table,
        columns=joined.columns,
        own_rows=joined.own_rows,
        whole_table=joined.whole_table,
        traits={},
    )


def _long_form(source: Source, layout: Layout, roles: Roles) -> Lines:
    layout = layout.with_defaults(source.implied) if source.implied else layout
    sample = sample_of(source, layout, roles)
    found = readings(sample)
    complete = (chosen(found) or decided_by_trial(sample, found, roles)).layout
    if source.triplets is None:
        note_guess(layout, complete)
    lines = shaped(source, complete, roles)
    was_guessed = complete != replace(layout, shape=complete.shape)
    unused = dict.fromkeys(source.columns if complete.field or complete.shape != "lists" else (), "not used")
    account = unused | dict(lines.account)
    return replace(
        lines,
        facts=_facts(source, complete, roles),
        account=account,
        likely_customer=cache(partial(likely_customer, source, complete, account)),
        require_pairs=cache(partial(require_pairs, source, complete, roles, lines, was_guessed)),
    )


def _facts(source: Source, layout: Layout, roles: Roles) -> dict[str, str]:
    if layout.shape == "lists" and not layout.field:
        source = source.as_ragged(layout.sep)
    pins, form = dict[str, object](), source.format
    if text := source.text:
        form = f"text in {text.encoding}, {'with' if source.has_header else 'without'} a header"
        pins = {"encoding": text.encoding, "header": source.has_header}
        if text.delimiter != WHOLE_LINES:
            form, pins["delimiter"] = f"{form}, with {text.delimiter!r} between cells", text.delimiter
    facts = {"format": form, "shape": str(layout.shape), "flags": flags(source, pins | layout_options(layout, roles))}
    return facts | ({"file": PurePath(source.given).name} if source.given else {})
