"""The few spellings that PostgreSQL's clients write, and that DuckDB would take for something else without a word."""

import re

from coincide._base.sql import literal
from coincide._bi.server.catalog.contents import HOME, Catalog
from coincide._bi.server.catalog.functions import FUNCTIONS
from coincide._bi.server.lexer import tokens, unquoted
from coincide._bi.server.sql.syntax import Node, Syntax, arguments, function_of, put, string_of, type_name, walk
from coincide._bi.server.state.activity import Backend
from coincide._bi.server.wire.parameters import text_elements

_NUMERIC = "_any_numeric"  # in place of a type that the tree would not tell from DECIMAL(18, 3)
_LIKE = {"~~": "like_escape", "!~~": "not_like_escape", "~~*": "ilike_escape", "!~~*": "not_ilike_escape"}
_NAMED = {*FUNCTIONS, "current_schema", "current_schemas", "current_setting", "current_database"}


def respelled(sql: str) -> str:
    """Types without a precision, and constants for bytes and arrays."""
    found = list(tokens(sql))
    words = [token[0].lower() for token in found] + [""] * 4
    changes: list[tuple[int, int, str]] = []  # the first token, the last, and their new text
    calls: list[str] = []
    for i, word in enumerate(words[: len(found)]):
        if word in "()":
            calls = [*calls, words[i - 1]] if word == "(" else calls[:-1]
        elif word in ("float", "numeric", "decimal") and words[i + 1] != "(":
            is_cast = words[i - 1] == "as" and calls[-1:] in (["cast"], ["try_cast"])
            if is_cast or words[i - 1] == words[i - 2] == ":":
                is_plain = word == "float" or words[i + 1] == "[" or (is_cast and calls[-1] == "try_cast")
                changes.append((i, i, "DOUBLE" if is_plain else _NUMERIC))
        elif re.fullmatch(r"'\\x([0-9a-f]{2})*'", word) and "bytea" in (words[i + 2], words[i + 3], words[i - 1]):
            changes.append((i, i, "'" + re.sub("(..)", r"\\x\1", word[3:-1]) + "'"))
        elif re.fullmatch(r"(?s)'\{.*\}'", word):
            operator = "".join(words[max(i - 4, 0) : i])
            is_typed = words[i + 1 : i + 3] == [":", ":"] and "[" in words[i + 4 : i + 6]
            if is_typed or operator.endswith(("any(", "all(")):
                elements = literal(text_elements(unquoted(found[i][0])))
                if is_typed or elements == "[]" or words[i + 1] != ")":
                    changes.append((i, i, elements))
                elif operator.endswith(("<>all(", "!=all(")):  # in a list they would be text, and here take any type
                    changes.append((i - 4, i, f" NOT IN ({elements[1:-1]}"))
                elif re.search(r"(?<![<>!])=any\($", operator):
                    changes.append((i - 3, i, f" IN ({elements[1:-1]}"))
    for first, last, text in reversed(changes):
        sql = sql[: found[first].start()] + text + sql[found[last].end() :]
    return sql


def heading(name: str, query: Node) -> str:
    """A column's name for the client. Within the query it keeps DuckDB's, where `count` could hide another column."""
    if name != "count_star()":
        return name
    while "select_list" not in query and (first := query.get("left") or next(iter(query.get("children", ())), None)):
        query = first
    is_own = any(function_of(output) == "count_star" and not output["alias"] for output in query.get("select_list", ()))
    return "count" if is_own else name


def adapt(query: Node, syntax: Syntax, catalog: Catalog, backend: Backend) -> bool:
    """Change a tree in place, and tell whether anything changed."""
    changed = False
    for output in query.get("select_list", ()):
        inner = output["child"] if output["class"] == "CAST" and type_name(output) == _NUMERIC else output
        name = function_of(inner) or (inner is not output and inner.get("column_names", ["numeric"])[-1])
        if not output["alias"] and (name in _NAMED or inner is not output):
            output["alias"], changed = name, True
    for node in reversed(list(walk(query))):  # children first
        if new := _replacement(node, catalog, backend):
            put(node, syntax.expression(*new))
            changed = True
    return changed


def _replacement(node: Node, catalog: Catalog, backend: Backend) -> tuple[str, *tuple[Node, ...]] | None:
    if node.get("class") == "CAST":
        return (f"{HOME}.main.pg_numeric($1)", node["child"]) if type_name(node) == _NUMERIC else None
    is_keyword = [name.lower() for name in node.get("column_names", ())] == ["current_schema"]
    if not (name := "current_schema" if is_keyword and node.get("class") == "COLUMN_REF" else function_of(node)):
        return None
    settings, parts = backend.settings, arguments(node)
    last = string_of(parts[-1]) if parts else None
    schemas = [schema for schema in settings.schemas if schema in catalog.schemas] or [catalog.main]
    match name, len(parts):
        case ("~~" | "!~~" | "~~*" | "!~~*", 2) if last is None or "\\" in last:
            return f"{_LIKE[name]}($1, $2, '\\')", *parts
        case ("substring", 2) if last is not None:
            return f"{HOME}.main.pg_substring($1, $2)", *parts
        case ("pg_backend_pid", 0):
            return (str(backend.pid),)
        case ("set_config", 3):
            return f"{HOME}.main.set_config('{backend.secret}', $1, $2, $3)", *parts
        case ("current_schema", 0):
            return (literal(schemas[0]),)
        case ("current_schemas", 1):
            return f"CASE WHEN $1 THEN {literal(['pg_catalog', *schemas])} ELSE {literal(schemas)} END", *parts
        case ("current_setting", 1 | 2) if last is None or len(parts) == 2:
            known = ", ".join(f"{literal(key)}: {literal(text)}" for key, text in settings.values.items())
            return f"(MAP {{{known}}})[lower($1)]", parts[0]
        case ("current_setting", 1) if str(last).lower() in settings.values:
            return (literal(settings.values[str(last).lower()]),)
    return None
