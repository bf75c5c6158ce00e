"""Which kind of report suits the data, and what each kind takes unasked."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from coincide._analyses.pair_data import BasketData
from coincide._analyses.reports.survey import recodes
from coincide._base.errors import CoincideError, quietly, unknown, warn
from coincide._input.guessing.plain import PlainColumns

KINDS = ("shop", "sites", "survey")
CLASSES = 4  # into which a survey's numbers are cut


class Plan(NamedTuple):
    kind: str
    data: BasketData
    given: dict[str, Any]
    taken: list[str]  # a sentence for each column that was taken unasked
    department: str | None = None
    recodes: Mapping[str, str] = {}  # each question that is set aside, and the one that it repeats


def plan(data: BasketData, kind: str | None, given: Mapping[str, Any]) -> Plan:
    if kind == "events":
        raise CoincideError("These are baskets. For a report on events, use coincide.events(...).report().")
    if kind not in (None, *KINDS):
        raise unknown("kind", kind, (*KINDS, "events"))
    if kind == "survey" and not data.layout.shape:
        data = data.with_layout(shape="survey")
    with quietly():
        lines, sample = data.read(given), data.sample()
    if sample is None:
        raise CoincideError("A report needs all lines on one machine. Write them as Parquet, and read that file.")
    nouns = data.nouns()
    kind = kind or (
        "survey" if lines.is_survey else "sites" if nouns.are_of_nature or nouns.basket == "row" else "shop"
    )
    found = Plan(kind, data.with_layout(), dict(given), [])
    if kind == "survey" and not lines.is_survey:
        raise CoincideError("A report of kind survey needs a column a question. Leave out the shape, or the kind.")
    if kind != "sites":
        with quietly():
            found = (_of_survey if lines.is_survey else _of_shop)(found, PlainColumns(sample, lines))
    for sentence in found.taken:
        warn(sentence)
    return found


def _is_given(found: Plan, role: str) -> bool:
    return bool(found.given.get(role) or found.data.options.get(role))


def _of_shop(found: Plan, plain: PlainColumns) -> Plan:
    if not found.data.layout.names and (names := plain.names()):
        found = found._replace(data=found.data.with_layout(names=names))
        found.taken.append(f"Codes are shown by their names in {names!r} (--names).")
    if not _is_given(found, "amount") and (amount := plain.amount()):
        found.given["amount"] = amount
        found.taken.append(f"Money is taken from {amount!r} (--amount).")
    return found._replace(department=plain.department())


def _of_survey(found: Plan, plain: PlainColumns) -> Plan:
    data, layout = found.data, found.data.layout
    is_free = (
        not (found.given.get("baseline") or "").endswith(("size", "class")) and found.given.get("test") != "fisher"
    )
    if is_free and not _is_given(found, "weight") and (weight := plain.weight()):
        found.given["weight"] = weight
        found.taken.append(f"Respondents are weighted by {weight!r} (--weight).")
    sample = data.sample()
    labels = dict(sample.source.labels) if sample else {}
    repeats = recodes(data.with_layout(labels=None), found.given)
    changes = {
        "shape": "survey",
        "bins": [f"*={CLASSES}", *(layout.bins or ())],
        "labels": bool(labels) or None,
        "ignore": [*(layout.ignore or ()), *repeats] or None,
    }
    worded = {labels.get(recode, recode): labels.get(question, question) for recode, question in repeats.items()}
    return found._replace(data=data.with_layout(**changes), recodes=worded)
