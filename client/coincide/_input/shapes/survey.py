"""A column a question."""

from collections.abc import Mapping, Sequence

import pyarrow as pa

from coincide._base.errors import CoincideError, some, warn
from coincide._base.roles import Roles, role_columns
from coincide._base.sql import call, identifier, literal
from coincide._input.guessing.columns import Column
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._input.shapes.answers import BETWEEN, NOTHING, Answers
from coincide._input.shapes.common import item_columns, labelled, row_roles, typed
from coincide._input.shapes.lists import note_repeated
from coincide._input.source import Source

MOST_ANSWERS = 50  # a column with more is no question, unless `fields` names it
RIVALS = "_rivals"  # for `across`: as field, but the options of a question that takes several may pair
_CLASSES = {"field": "_coin_field", RIVALS: "_coin_rivals"}


def read_survey(source: Source, layout: Layout, roles: Roles) -> Lines:
    if roles.get("across", "field").lower() not in _CLASSES:
        raise CoincideError("In a survey, across takes only 'field', which is each answer's question.")
    across = {"across": _CLASSES[roles["across"].lower()]} if "across" in roles else {}
    roles = row_roles(source, {role: name for role, name in roles.items() if role != "across"})
    key, fields = layout.id and source.column(layout.id), item_columns(source, layout, roles)
    table = typed(source, roles, keys=[key], labels=fields).without_blanks(filter(None, [key]))
    if key and "per" not in roles:
        note_repeated(table, key, key)

    sides = [*dict.fromkeys(filter(None, [key, *role_columns(roles)]))]
    texts = (f"{identifier(name)}::VARCHAR AS _coin_{place}" for place, name in enumerate(fields))
    rows = source.db.arrow(f"SELECT {', '.join([*map(identifier, sides), *texts])} FROM {table.name}")
    columns = [Column(name, rows[f"_coin_{place}"].to_pylist()) for place, name in enumerate(fields)]
    left_out = {} if layout.fields else _no_questions(columns)
    labels = labelled(source, layout, [name for name in fields if name not in left_out])
    answers = Answers(source, layout, [column for column in columns if column.name in labels], labels)
    if not layout.fields and not layout.sep:
        left_out |= _too_varied(answers, labels)
    _note_left_out(left_out)
    questions = [name for name in answers.cells if name not in {labels.get(name) for name in left_out}]
    if not questions:
        raise CoincideError("No column is left as a question. Name them with --fields.")

    lines = _lines(source, layout, rows.select(sides), {name: answers.cells[name] for name in questions}, key)
    rivals = (
        f"CASE WHEN list_contains({literal(answers.several)}::VARCHAR[], _coin_field) THEN item ELSE _coin_field END"
    )
    item = f"CASE WHEN NOT ends_with(item, {literal(NOTHING)}) THEN item END"
    lines = source.db.view(f"SELECT * REPLACE ({item} AS item), {rivals} AS _coin_rivals FROM {lines}")
    account = {name: f"left out for {left_out[name]}" if name in left_out else "question" for name in fields}
    account |= role_columns(roles) | ({key: "basket"} if key else {})
    named = {"basket": "basket", "item": "item", **roles, **across}
    return Lines(lines, named, traits={"field": "_coin_field"}, is_survey=True, account=account)


def _lines(
    source: Source, layout: Layout, sides: pa.Table, cells: Mapping[str, Sequence[str | None]], key: str | None
) -> str:
    wide = {name: sides[name] for name in sides.column_names}
    wide |= {name: pa.array(own, pa.string()) for name, own in cells.items()}
    options = {"id": key, "sep": BETWEEN, "answers": layout.answers, "blank": layout.blank}
    return source.db.view(f"FROM {call('_coin_answers', source.db.register(pa.table(wide)), list(cells), **options)}")


def _no_questions(columns: Sequence[Column]) -> dict[str, str]:
    own = [column.name for column in columns if column.is_called("survey tool's own")]
    found = dict.fromkeys(own if len(own) > 2 else (), "being the survey tool's own")
    for column in columns:
        names_rows = column.is_unique and (column.are_dates or column.counts_up(5) or column.is_called("row"))
        is_address = column.is_called("contact") and any("@" in cell or "." in cell for cell in column.distinct)
        if is_address or (len(column.values) > 2 and names_rows):
            found.setdefault(column.name, "naming or dating the rows")
    if len(columns) > 1 and columns[-1].is_called("margin") and columns[-1].numbers:
        found[columns[-1].name] = "holding totals"
    same = [
        c.name for c in columns if len(c.filled) == len(c.values) > 4 and len(c.distinct) == 1 and c.name not in found
    ]
    if same:
        warn(f"All rows give one answer to {some(same)}. If that is no question, name it with --ignore.")
    return found


def _too_varied(answers: Answers, labels: Mapping[str, str]) -> dict[str, str]:
    def variety(label: str) -> int:
        return len({part for cell in set(answers.cells.get(label, ())) if cell for part in cell.split(BETWEEN)})

    many = [name for name, label in labels.items() if variety(label) > MOST_ANSWERS]
    return dict.fromkeys(many, f"having over {MOST_ANSWERS} different answers")


def _note_left_out(left_out: Mapping[str, str]) -> None:
    for reason in dict.fromkeys(left_out.values()):
        names = ", ".join(name for name in left_out if left_out[name] == reason)
        warn(f"Left out for {reason}: {names}. --fields chooses, and --bins makes classes of a number.")
