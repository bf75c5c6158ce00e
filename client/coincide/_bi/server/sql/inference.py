"""The types of the parameters that a client left open, from where they stand."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, get_args, is_typeddict

from coincide._base import options as declared
from coincide._base.sql import defaults
from coincide._bi.server.lexer import tokens
from coincide._bi.server.sql.syntax import Node, Scope, arguments, function_of, scoped
from coincide._bi.server.wire.kinds import KINDS, column
from coincide_sql import _macros

_ARITHMETIC = ("+", "-", "*", "/", "//", "%", "greatest", "least", "nullif")
# Options that take one text or a list. They are described as text, and a value in braces is a list.
_LISTS = ("source", "basket", "focus", "measures", "fields", "answers", "groups", "span", "lag")

# From an expression, and the scope and the SELECT that it stands in, to its DuckDB type, if that can be told.
TypeOf = Callable[[Node, Scope, Node | None], str | None]


@dataclass
class Inferred:
    oids: dict[int, int] = field(default_factory=dict)  # by a parameter's place, from 0
    may_be_lists: set[int] = field(default_factory=set)
    stand_ins: dict[int, Any] = field(default_factory=dict)  # for an option of ours, its default


def by_casts(sql: str) -> Inferred:
    """From PostgreSQL's own names of types, which the tree no longer has."""
    text = "".join(token[0] + " " for token in tokens(sql) if token[0][0] != "'").lower()
    casts = re.findall(r"\$(\d+) (?:: : |as )(?:pg_catalog \. )?(\w+) (?!with)(\[ \])?", text)
    kinds = [(int(number) - 1, KINDS[name], is_array) for number, name, is_array in casts if name in KINDS]
    return Inferred({place: kind.array_oid if is_array else kind.oid for place, kind, is_array in kinds})


def by_options(query: Node, found: Inferred) -> None:
    """The arguments of our macros."""
    for node, _, _ in scoped(query):
        if macro := _macros().get(function_of(node)):
            for name, argument in zip(macro.parameters, arguments(node), strict=False):
                name = argument["alias"].lower() or name
                if (place := _place(argument)) is not None:
                    default = defaults(macro.name).get(name)
                    found.oids.setdefault(place, KINDS[_option_kind(name, default, macro.is_table)].oid)
                    found.may_be_lists |= {place} if name in _LISTS else set()
                    found.stand_ins |= {place: default} if name in defaults(macro.name) else {}


def _option_kind(name: str, default: Any, of_table: bool) -> str:
    annotations = [group.__annotations__.get(name) for group in vars(declared).values() if is_typeddict(group)]
    kinds = {kind for annotation in annotations for kind in (annotation, *get_args(annotation))}
    if isinstance(default, bool):
        return "bool"
    if int in kinds:
        return "int8"
    is_number = isinstance(default, int | float) or float in kinds or name in ("quantile", "n_a", "n_b", "n")
    return "float8" if is_number or (default is None and not of_table and name != "alternative") else "text"


def by_neighbours(query: Node, found: Inferred, type_of: TypeOf, signatures: Callable[[str, int], set[str]]) -> None:
    """What a parameter is compared with, added to or cast to. `signatures` gives the types of an argument."""
    for node, scope, select in scoped(query):
        for parameter, other, is_array in _neighbours(node, signatures):
            if (place := _place(parameter)) is None or place in found.oids:
                continue
            if kind := other if isinstance(other, str) else type_of(other, scope, select):
                if function_of(node) in ("+", "-") and kind.startswith(("DATE", "TIME")):
                    kind = "INTEGER" if kind == "DATE" else "INTERVAL"
                own = column("", kind.removesuffix("[]")).kind
                found.oids[place] = own.array_oid if is_array or kind.endswith("[]") else own.oid


def _place(node: Node | None) -> int | None:
    return int(node["identifier"]) - 1 if node and str(node.get("identifier")).isdecimal() else None


def _neighbours(node: Node, signatures: Callable[[str, int], set[str]]) -> Iterator[tuple[Node, Node | str, bool]]:
    """Operands, each with an expression of its type or that type, and whether it is an array of such."""
    kind, name, alike = node.get("class"), function_of(node), []
    if kind == "COMPARISON":
        alike = [node["left"], node["right"]]
    elif kind == "BETWEEN":
        alike = [node["input"], node["lower"], node["upper"]]
    elif name in _ARITHMETIC or node.get("type") in ("COMPARE_IN", "COMPARE_NOT_IN", "OPERATOR_COALESCE"):
        alike = arguments(node)
    elif kind == "CASE":
        alike = [*(check["then_expr"] for check in node["case_checks"]), node["else_expr"]]
    elif kind == "CAST":
        yield node["child"], node, False
    elif kind == "SUBQUERY" and node.get("child"):
        for output in node["subquery"]["node"].get("select_list", ()):
            yield from ((part, node["child"], True) for part in arguments(output) if function_of(output) == "unnest")
    elif kind == "CONJUNCTION" or node.get("type") == "OPERATOR_NOT":
        yield from ((part, "BOOLEAN", False) for part in arguments(node))
    elif name == "unnest":
        yield from ((part, "VARCHAR", True) for part in arguments(node))
    elif name:
        for position, part in enumerate(arguments(node)):
            allowed = signatures(name, position) if _place(part) is not None else set()
            yield from ((part, own, False) for own in ("VARCHAR", "DOUBLE", "BIGINT", "INTEGER") if own in allowed)
    for key, own in (("limit", "BIGINT"), ("offset", "BIGINT"), ("where_clause", "BOOLEAN")):
        if isinstance(node.get(key), dict):
            yield node[key], own, False
    for other in [part for part in alike if _place(part) is None][:1]:
        yield from ((part, other, False) for part in alike)
