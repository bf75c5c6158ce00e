"""PostgreSQL's meaning for the operators that postgres_fdw sends. Views and macros keep DuckDB's."""

from collections.abc import Callable
from functools import partial

from coincide._bi.server.errors import Refusal
from coincide._bi.server.sql.inference import TypeOf
from coincide._bi.server.sql.syntax import Node, Scope, Syntax, arguments, function_of, put, scoped
from coincide._bi.server.wire.kinds import column

_INTEGERS, _FLOATS = {"int2", "int4", "int8"}, {"float4", "float8"}
_DIVISOR = "CASE WHEN $2 = 0 AND $1 IS NOT NULL THEN error('division by zero') ELSE $2 END"


def adapt(query: Node, syntax: Syntax, type_of: TypeOf) -> bool:
    """Change a tree in place, and tell whether anything changed."""
    changed = False
    for node, scope, select in reversed(list(scoped(query))):  # children first
        if name := function_of(node):
            parts = arguments(node)
            if new := _meaning(name, len(parts), partial(_kinds, parts, type_of, scope, select)):
                put(node, syntax.expression(new, *parts, node))
                changed = True
    return changed


def _kinds(parts: list[Node], type_of: TypeOf, scope: Scope, select: Node | None) -> set[str]:
    """The types that PostgreSQL takes the arguments to have."""
    found = [type_of(part, scope, select) for part in parts]
    if None in found:
        raise Refusal("42000", "An operand's type is unknown. Check the foreign table's name and columns.")
    return {column("", str(kind)).kind.name for kind in found}


def _meaning(name: str, count: int, kinds: Callable[[], set[str]]) -> str | None:
    """In terms of the arguments, which the call itself follows as the last."""
    match name, count:
        case ("/", 2):
            if (found := kinds()) <= _INTEGERS:
                return f"$1 // {_DIVISOR}"
            if found <= {*_INTEGERS, "numeric"}:  # a double, cut to the digits that are sure: 0.3 / 3 is then 0.1
                return f"printf('%.15g', $1 / {_DIVISOR})::DOUBLE"
            return f"$1 / {_DIVISOR}"
        case ("%" | "mod", 2):
            return f"$1 % {_DIVISOR}"
        case ("sum", 1) if kinds() <= {"int2", "int4"}:
            return "$2::BIGINT"
        case ("round", 1) if kinds() <= _FLOATS:  # halves go to the even number
            return "CASE WHEN abs($1 % 2) = 0.5 THEN trunc($1) ELSE $2 END"
        case ("regexp_full_match" | "regexp_matches", 2):  # `~`, in DuckDB 1.5 and 2
            return "regexp_matches($1, $2, 's')"
    return None
