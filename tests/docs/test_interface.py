"""The public interface: it is recorded, documented, and the same in SQL, Python and the command line."""

import dataclasses
import runpy
import tomllib
from pathlib import Path

import pytest

import coincide
from coincide._base.sql import defaults
from coincide._cli.flags import keyword_defaults
from coincide_sql import _macros

DOCS = Path(__file__).resolve().parents[2] / "docs"
reference = runpy.run_path(str(DOCS / "generate.py"))
# How to call the table macros whose arguments are more than a source.
ARGUMENTS = {
    "coin_affinity": "'t', all_intervals := true",
    "coin_baskets_with": "'t', items := 1",
    "coin_substitutes": "'t', customer := 'series'",
    "coin_binarize": "'t', 'quantity'",
    "coin_compare": "'t', per := 'event'",
    "coin_coverage": "2, 2, 5",
    "coin_dichotomize": "'u', ['x']",
    "coin_eca_events": "'t', series_a := 1, series_b := 2",
    "coin_help": "",
    "coin_melt": "'u'",
    "coin_split": "'u', 'x'",
}
TABLES = """WITH t AS (SELECT 1 AS basket, 1 AS item, 1 AS quantity, 1 AS series, 1 AS "time", true AS event),
    u AS (SELECT 1 AS x)"""


def interface(con):
    """A line for each fact that a program may rely on."""
    for name, macro in sorted(_macros().items()):
        if not name.startswith("_"):
            for place, (parameter, default) in enumerate(macro.parameters.items(), 1):
                yield f"sql {name} argument {place}: {parameter}" + (f" := {default}" if default else "")
            if macro.is_table:
                query = f"DESCRIBE {TABLES} FROM {name}({ARGUMENTS.get(name, repr('t'))})"
                for place, (column, kind, *_) in enumerate(con.execute(query).fetchall(), 1):
                    yield f"sql {name} column {place}: {column} {kind}"
    for name, thing in reference["callables"]().items():
        yield f"python {name}"
        parameters = [*reference["parameters"](thing), "*"]
        positional = next(i for i, parameter in enumerate(parameters) if parameter.startswith("*"))
        yield from (f"python {name} argument {i}: {p}" for i, p in enumerate(parameters[:positional], 1))
        yield from (f"python {name} option {p}" for p in parameters[positional:] if not p.startswith("*"))
        if dataclasses.is_dataclass(thing):
            yield from (f"python {name}.{f.name}" for f in dataclasses.fields(thing) if f.name[0] != "_")
        elif not isinstance(thing, type):
            yield from (f"python {name} option {option}" for option in reference["keywords"](thing))
    for name, command in reference["commands"]().items():
        for parameter in command.params:
            default = "" if parameter.default is None else f" = {parameter.default}"
            yield f"cli {name} {' '.join([*parameter.opts, *parameter.secondary_opts])}{default}"


def test_nothing_recorded_is_gone_and_nothing_new_is_unrecorded(con):
    recorded, current = set(Path(__file__).with_name("interface.txt").read_text().splitlines()), set(interface(con))
    assert not recorded - current, "This would break users' programs"
    assert not current - recorded, "Add these lines to interface.txt:\n" + "\n".join(sorted(current - recorded))


@pytest.mark.parametrize("file", reference["PAGES"])
def test_the_reference_is_current(file):
    assert (DOCS / file).read_text(encoding="utf-8") == reference["PAGES"][file](), "Run: python docs/generate.py"


@pytest.mark.parametrize(
    "name",
    [
        "items",
        "counts",
        "metrics",
        "occurrences",
        "pairs",
        "affinity",
        "c_score",
        "partners",
        "itemsets",
        "rules",
        "compare",
        "eca",
    ],
)
def test_names_and_defaults_agree(name):
    in_sql = defaults(f"coin_{name}")
    start, owner = (coincide.events, coincide.Events) if name == "eca" else (coincide.baskets, coincide.Baskets)
    stated = {**keyword_defaults(start), **keyword_defaults(getattr(owner, name))}
    options = set(reference["keywords"](getattr(owner, name)))
    assert options <= in_sql.keys() <= options | stated.keys()
    assert {key: stated[key] for key in in_sql.keys() & stated.keys()} == {
        key: in_sql[key] for key in in_sql.keys() & stated.keys()
    }
    if command := reference["commands"]().get(name.replace("_", "-")):
        assert {p.name: p.default for p in command.params if p.name in in_sql} == in_sql


def test_one_tables_affinity_has_the_macros_defaults():
    assert keyword_defaults(coincide.affinity).items() <= defaults("coin_affinity").items()


def test_the_wheel_lists_every_folder_of_code():
    root = Path(__file__).parents[2]
    listed = tomllib.loads((root / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        file.parent.relative_to(root / top)
        for top in ("client", "extension")
        for file in (root / top).glob("coincide*/**/__init__.py")
    ]
    assert {".".join(folder.parts) for folder in found} == set(listed) - {"coincide_sql"}
