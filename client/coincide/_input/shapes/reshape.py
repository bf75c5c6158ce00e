"""Brings a table of any shape to long form, or says why it cannot."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath

from coincide._base.errors import CoincideError, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import identifier, texts
from coincide._input import relabel
from coincide._input.lines import Lines
from coincide._input.reading.derived import Step, applied
from coincide._input.reading.heading import WHOLE_LINES
from coincide._input.reading.lookup import fits, no_key
from coincide._input.shapes.customers import likely_customer
from coincide._input.shapes.evidence import columns_of
from coincide._input.shapes.guess import Odds, Reading, chosen, note_guess, readings
from coincide._input.shapes.layout import Layout
from coincide._input.shapes.lists import read_cells, read_lines
from coincide._input.shapes.long import read_long
from coincide._input.shapes.proposals import examples, flags, offered, proposal, working
from coincide._input.shapes.survey import read_survey
from coincide._input.source import Source

_NO_WAY = (
    " No likely reading gives a basket with two items. Name the columns with --basket and --item, or give --shape."
)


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
    joined = _shaped(source.with_line_lookups(lines.table), second, {**columns, **later})
    return replace(lines, table=joined.table, columns=joined.columns, own_rows=joined.own_rows, traits={})


def _long_form(source: Source, layout: Layout, roles: Roles) -> Lines:
    layout = layout.with_defaults(source.implied) if source.implied else layout
    taken = [name for name in source.columns if name.lower() in (role.strip().lower() for role in role_columns(roles))]
    found = readings(source, layout, taken)
    if not (complete := chosen(found)):
        runs = _that_work(source, found, roles)
        if not chosen(runs):
            runs = [reading for reading in runs if reading.odds > Odds.REMOTE] or runs
            tie = sum(reading.odds > Odds.POSSIBLE for reading in runs) > 1
            doubt = (
                "The table could be read in more than one way." if tie else "Cannot tell how the baskets are laid out."
            )
            raise CoincideError(f"{doubt} {examples(source)}{_offer(source, runs, roles) or _NO_WAY}")
        complete = runs[0].layout
    if source.triplets is None:
        note_guess(layout, complete)
    lines = _shaped(source, complete, roles)
    was_guessed = complete != replace(layout, shape=complete.shape)
    unused = dict.fromkeys(source.columns if complete.field or complete.shape != "lists" else (), "not used")
    account = unused | dict(lines.account)
    return replace(
        lines,
        facts=_facts(source, complete, roles),
        account=account,
        likely_customer=cache(partial(likely_customer, source, complete, account)),
        require_pairs=cache(partial(_require_pairs, source, complete, roles, lines, was_guessed)),
    )


def _shaped(source: Source, layout: Layout, roles: Roles) -> Lines:
    if layout.shape == "matrix":
        from coincide._input.shapes.matrix import read_matrix  # it needs NumPy

        lines = read_matrix(source, layout, roles)
    else:
        shapes = {"long": read_long, "lists": read_cells if layout.field else read_lines, "survey": read_survey}
        lines = shapes[str(layout.shape)](source, layout, roles)
    table, item = lines.table, lines.columns["item"]
    steps = (source.as_ragged(layout.sep) if layout.shape == "lists" and not layout.field else source).line_steps
    if steps and item != "item":
        raise CoincideError(f"{steps[0]} names item, but there is no such column. The items are in {item!r}.")
    for step in steps:  # a line that `rows` drops leaves its basket behind
        table = applied(
            source.db, table, [step if step.name else Step("item", f"CASE WHEN ({step.sql}\n) THEN item END")]
        )
    if layout.names:
        table = relabel.named(source.db, table, item, layout.names.strip())
    if layout.exclude:
        table = relabel.excluded(source.db, table, item, layout.exclude)
    return replace(lines, table=table)


def _has_pairs(source: Source, lines: Lines) -> bool:
    keys = ", ".join(map(identifier, filter(None, [*(texts(lines.columns["basket"]) or ()), lines.columns.get("per")])))
    item, present = identifier(lines.columns["item"]), "present" in source.db.columns(f"FROM {lines.table}")
    held = f"FROM {lines.table} WHERE {item} IS NOT NULL{' AND _coin_is_present(present)' * present}"
    several = f"GROUP BY {keys} HAVING count(DISTINCT {item}) > 1 LIMIT 1"
    return any(source.db.rows(f"SELECT 1 FROM ({rows}) {several}") for rows in (f"{held} LIMIT 20000", held))


def _that_work(source: Source, found: Sequence[Reading], roles: Roles) -> list[Reading]:
    return working(found, lambda reading: _has_pairs(source, _shaped(source, reading.layout, roles)))


def _offer(source: Source, found: Sequence[Reading], roles: Roles) -> str:
    return offered(((what, proposal(source, "pairs", _options(layout, roles))) for layout, _, what in found), source)


def _options(layout: Layout, roles: Roles) -> dict[str, object]:
    """A shape is named only where the other options leave it open."""
    is_implied = len(replace(layout, shape=None).possible_shapes()) == 1 if layout.basket or layout.field else False
    return {**vars(layout), "shape": None if is_implied else layout.shape, **roles, "quantity": None}


def _require_pairs(source: Source, layout: Layout, roles: Roles, lines: Lines, was_guessed: bool) -> None:
    """No pair at all is a fair result for data that has none. For a file, it mostly means a wrong reading."""
    if _has_pairs(source, lines):
        return
    item = identifier(lines.columns["item"])
    [(rows, items)] = source.db.rows(f"SELECT count(*), count({item}) FROM {lines.table}")
    others: list[Reading] = []
    why = "Each basket has one item at most, so there are no pairs."
    if layout.shape == "long" and not layout.fill_down:
        others.append(
            Reading(replace(layout, fill_down=True), Odds.NAMED, "a blank repeats the basket above (--fill-down)")
        )
    if source.given:
        kept = Layout(exclude=layout.exclude, ignore=layout.ignore)
        others += [
            r
            for r in readings(source, kept, list(role_columns(roles)))
            if r.odds > Odds.REMOTE and r.layout.shape != "survey"
        ]
        if layout.shape == "lists" and items:
            [cells] = columns_of(source.derive(f"SELECT {item} FROM {lines.table}"), [lines.columns["item"]])
            marks = [
                mark for mark in ";|,\t/" + " " * (not layout.field) if cells.holding(mark) > 0.2 * len(cells.filled)
            ]
            others[:0] = (
                Reading(replace(layout, sep=mark), Odds.LIKELY, f"{mark!r} between the items") for mark in marks
            )
    if not items and source.options.get("rows"):
        raise CoincideError(f"No row with an item meets --rows {source.options['rows']!r}. Loosen that condition.")
    if not items and rows and source.given:
        why = "No row has an item, so there are no pairs."
    offer = _offer(source, _that_work(source, others, roles), roles)
    if offer or (source.given and rows and (not items or (was_guessed and rows >= 5))):
        raise CoincideError(f"{why} The data was read as {flags(source, _options(layout, roles))}.{offer}")
    if rows and source.given:
        warn(why)


def _facts(source: Source, layout: Layout, roles: Roles) -> dict[str, str]:
    if layout.shape == "lists" and not layout.field:
        source = source.as_ragged(layout.sep)
    pins, form = dict[str, object](), source.format
    if text := source.text:
        form = f"text in {text.encoding}, {'with' if source.has_header else 'without'} a header"
        pins = {"encoding": text.encoding, "header": source.has_header}
        if text.delimiter != WHOLE_LINES:
            form, pins["delimiter"] = f"{form}, with {text.delimiter!r} between cells", text.delimiter
    facts = {"format": form, "shape": str(layout.shape), "flags": flags(source, pins | _options(layout, roles))}
    return facts | ({"file": PurePath(source.given).name} if source.given else {})
