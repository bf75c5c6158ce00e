"""A column a question."""

import shlex

from coincide._base.errors import CoincideError, some, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import call, identifier
from coincide._input.lines import Lines
from coincide._input.shapes.common import item_columns, labelled, row_roles, typed
from coincide._input.shapes.evidence import Column, columns_of, is_called
from coincide._input.shapes.layout import Layout
from coincide._input.shapes.lists import note_repeated
from coincide._input.source import Source

MOST_ANSWERS = 50  # a column with more is no question, unless `fields` names it


def read_survey(source: Source, layout: Layout, roles: Roles) -> Lines:
    if roles.get("across", "field").lower() != "field":
        raise CoincideError("In a survey, across takes only 'field', which is each answer's question.")
    across = {"across": "_coin_field"} if "across" in roles else {}
    roles = row_roles(source, {role: name for role, name in roles.items() if role != "across"})
    key, fields = layout.id and source.column(layout.id), item_columns(source, layout, roles)
    table = typed(source, roles, keys=[key], labels=fields).without_blanks(filter(None, [key]))
    if key and "per" not in roles:
        note_repeated(table, key, key)
    columns = columns_of(table, fields)
    left_out = {} if layout.fields else _no_questions(table, columns, bool(layout.sep))
    for reason in dict.fromkeys(left_out.values()):
        warn(
            f"Left out for {reason}: {', '.join(name for name in left_out if left_out[name] == reason)}. --fields "
            "chooses."
        )
    if not (names := labelled(source, layout, [name for name in fields if name not in left_out])):
        raise CoincideError("No column is left as a question. Name them with --fields.")
    if not layout.sep and (several := [c for c in columns if c.name in names and c.separator in (";", "|")]):
        mark = shlex.quote(str(several[0].separator))
        warn(f"Answers to {some(c.name for c in several)} are taken whole. If a cell holds several, give --sep {mark}")

    kept = [f"{identifier(name)} AS {identifier(label)}" for name, label in names.items()]
    kept += [
        identifier(name)
        for name in dict.fromkeys(filter(None, [key, *role_columns(roles)]))
        if name not in names.values()
    ]
    renamed = table.derive(f"SELECT {', '.join(kept)} FROM {table.name}")
    options = {"id": key, "sep": layout.sep, "answers": layout.answers, "blank": layout.blank}
    lines = source.db.view(f"FROM {call('_coin_answers', renamed.name, list(names.values()), **options)}")
    account = {name: f"left out for {left_out[name]}" if name in left_out else "question" for name in fields}
    account |= role_columns(roles) | ({key: "basket"} if key else {})
    named = {"basket": "basket", "item": "item", **roles, **across}
    return Lines(lines, named, traits={"field": "_coin_field"}, is_survey=True, account=account)


def _no_questions(table: Source, columns: list[Column], are_split: bool) -> dict[str, str]:
    found = {}
    if same := [
        c.name for c in columns if len(c.filled) > 4 and len(c.filled) == len(c.values) and len(c.distinct) == 1
    ]:
        warn(f"The first rows all give one answer to {some(same)}. If that is no question, name it with --ignore.")
    if not are_split:
        counts = ", ".join(f"count(DISTINCT {identifier(column.name)})" for column in columns)
        [answers] = table.db.rows(f"SELECT {counts} FROM {table.name}")
        many = [column.name for column, count in zip(columns, answers, strict=True) if count > MOST_ANSWERS]
        found = dict.fromkeys(many, f"having over {MOST_ANSWERS} different answers")
    for column in columns:
        names_rows = column.are_dates or column.counts_up(5) or column.is_called("row")
        if len(column.values) > 2 and column.is_unique and names_rows:
            found.setdefault(column.name, "naming or dating the rows")
    if len(columns) > 1 and is_called(columns[-1].name, "margin") and columns[-1].numbers:
        found[columns[-1].name] = "holding totals"
    return found
