"""Prints a query for a warehouse."""

import re
from collections.abc import Iterable
from typing import Any

from sqlglot import exp

from coincide._connection import columns_of, ensure_loaded, rows
from coincide._engines import DIALECTS
from coincide._engines.dialects import written
from coincide._engines.scalars import Node
from coincide._engines.steps import expand, translator
from coincide._errors import CoincideError, unknown
from coincide._sql import call, defaults, identifier, measure_names, texts

_ANALYSES = ("items", "counts", "metrics", "occurrences")
_COLUMNS = ("basket", "item", "per", "weight", "present", "quantity")
_COUNTS = ("n_ab", "n_a", "n_b", "n", "n_item")
_NAME = r'(?:[\w$-]+|"(?:[^"]|"")+")'
_SOURCE = "_coin_table"


def emit(table: str, dialect: str, analysis: str, measures: Iterable[str] | None, options: dict[str, Any]) -> str:
    """See `coincide.to_sql`."""
    dialect = {"postgresql": "postgres"}.get(dialect.lower(), dialect.lower())
    if dialect not in DIALECTS:
        raise unknown("dialect", dialect, DIALECTS)
    if analysis not in _ANALYSES:
        raise unknown("analysis that SQL alone can do,", analysis, _ANALYSES)
    macro = "coin_counts" if analysis == "metrics" else f"coin_{analysis}"
    options = {name: value for name, value in options.items() if value is not None}
    wanted = texts(measures) or (measure_names() if analysis == "metrics" else [])
    _refuse(dialect, macro, wanted, options)
    if "focus" in options:
        options["focus"] = texts(options["focus"])

    con, scalars = ensure_loaded(None), translator("warehouse")
    named = {**defaults(macro), **options}
    columns = list(dict.fromkeys(named[role] for role in _COLUMNS if named.get(role)))
    rows(con, f"CREATE TEMP TABLE {_SOURCE} ({', '.join(f'{identifier(name)} INT' for name in columns)})")
    counted = f"FROM {call(macro, _SOURCE, **options)}"
    result = list(columns_of(con, counted))  # binding checks the options
    whole = "weight" not in options and analysis != "occurrences"

    def select(kind: str) -> str:
        return ", ".join(f"{name}::{kind} AS {name}" if name in _COUNTS else _quoted(name, named) for name in result)

    last = select("BIGINT" if whole else "DOUBLE")
    added = "".join(f", coin_{name}(n_ab, n_a, n_b, n) AS {name}" for name in dict.fromkeys(wanted))
    reals = f"SELECT {select('DOUBLE')} FROM pairs" if wanted else "FROM pairs"
    steps = expand(
        scalars, f"WITH pairs AS ({counted}), reals AS ({reals}) SELECT {last}{added} FROM reals", {_SOURCE: columns}
    )
    return _statement(steps, table, dialect)


def _quoted(name: str, options: dict[str, Any]) -> str:
    return identifier(name) if name == options.get("per") else name


def _refuse(dialect: str, macro: str, measures: list[str], options: dict[str, Any]) -> None:
    elsewhere = "Count there, then give the result to coincide.from_counts."
    for name in options:
        if name == "max_pairs":
            raise CoincideError(f"max_pairs cannot be expressed in {dialect} SQL. Use max_basket_size or max_items.")
        if (
            name not in defaults(macro)
            and name in {**defaults("coin_pairs"), **defaults("coin_affinity")}
            and macro != "coin_items"
        ):
            raise CoincideError(f"{name} needs a distribution, which {dialect} SQL cannot express. {elsewhere}")
    for name in measures:
        if name.endswith("_degree"):
            raise CoincideError(f"{name} needs a distribution, which {dialect} SQL cannot express. {elsewhere}")
        if name not in measure_names():
            raise unknown("measure", name, measure_names())
        if macro != "coin_counts":
            raise CoincideError("measures go with the analyses counts and metrics only.")


def _statement(steps: dict[str, Node], table: str, dialect: str) -> str:
    if not re.fullmatch(rf"{_NAME}(\.{_NAME}){{0,2}}", table):
        raise CoincideError(f'{table!r} is not the name of a table. Write it as schema.table, or in "quotes".')
    parts = [part[1:-1].replace('""', '"') if part[0] == '"' else part for part in re.findall(_NAME, table)]
    source = exp.table_(**dict(zip(("table", "db", "catalog"), reversed(parts), strict=False)), quoted=True)

    *earlier, (_, query) = steps.items()
    # A step must not hide the user's table.
    names = {name: f"{name}_step" if name == source.name.lower() else name for name in steps}
    for step in steps.values():
        _tidy(step)
        for node in list(step.find_all(exp.Table)):
            if node.name == _SOURCE:
                node.replace(exp.alias_(source, node.alias, table=True))
            else:
                node.set("this", exp.to_identifier(names[node.name]))
    for name, step in earlier:
        query = query.with_(names[name], as_=step, copy=False)
    if dialect == "snowflake":  # it stores a plain name in capitals
        for node in query.find_all(exp.Identifier):
            if node.quoted and node.name.isidentifier() and node.name.islower():
                node.set("this", node.name.upper())
    return written(query, dialect, pretty=True) + "\n"


def _tidy(step: Node) -> None:
    """Write it as a person would: no `x AS x`, and no table names where there is one table."""
    for select in step.find_all(exp.Select):
        tables = list(select.find_all(exp.Table))
        if len(tables) == 1 and tables[0].name != _SOURCE and not select.args.get("qualify"):
            tables[0].set("alias", None)
            for column in select.find_all(exp.Column):
                column.set("table", None)
        for part in select.selects:
            if isinstance(part.unalias(), exp.Column) and part.unalias().name == part.alias:
                part.replace(part.this)
