"""Reads a table whose layout is known."""

from dataclasses import replace
from functools import partial

from coincide._base.errors import CoincideError
from coincide._base.roles import Roles
from coincide._input import relabel
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.reading.derived import Step, applied
from coincide._input.shapes.lists import read_cells, read_lines
from coincide._input.shapes.long import read_long
from coincide._input.source import Source


def _read(source: Source, layout: Layout, roles: Roles) -> Lines:
    if layout.shape == "matrix":
        from coincide._input.shapes.matrix import read_matrix  # it needs NumPy

        return read_matrix(source, layout, roles)
    if layout.shape == "survey":
        from coincide._input.shapes.survey import read_survey  # and this Arrow

        return read_survey(source, layout, roles)
    return (read_long if layout.shape == "long" else read_cells if layout.field else read_lines)(source, layout, roles)


def shaped(source: Source, layout: Layout, roles: Roles) -> Lines:
    """Its lines, after the options that change or leave out items."""
    lines = _read(source, layout, roles)
    relabelled, own_rows = partial(_relabelled, source, layout, lines.columns["item"]), lines.own_rows
    return replace(lines, table=relabelled(lines.table), whole_table=own_rows and (lambda: relabelled(own_rows())))


def _relabelled(source: Source, layout: Layout, item: str, table: str) -> str:
    steps = (source.as_ragged(layout.sep) if layout.shape == "lists" and not layout.field else source).line_steps
    if steps and item != "item":
        raise CoincideError(f"{steps[0]} names item, but there is no such column. The items are in {item!r}.")
    for step in steps:  # a line that `rows` drops leaves its basket behind
        table = applied(
            source.db, table, [step if step.name else Step("item", f"CASE WHEN ({step.sql}\n) THEN item END")]
        )
    if layout.names:
        table = relabel.named(source.db, table, item, layout.names.strip())
    return relabel.excluded(source.db, table, item, layout.exclude) if layout.exclude else table
