"""Names in `public`. DuckDB has no database.public.table, and nothing can be added to the file to make one."""

from collections.abc import Sequence
from typing import Any

from coincide._base.sql import literal
from coincide._bi.server.catalog.contents import Catalog
from coincide._bi.server.lexer import tokens, unquoted
from coincide._bi.server.sql.syntax import Node, Syntax, function_of, put, sources_of, string_of, walk
from coincide_sql import _macros


def without_database(sql: str, catalog: Catalog) -> str:
    """With public.name for database.public.name, and a bare name for a function of ours."""
    if catalog.main != "public" or "public" not in sql.lower():
        return sql
    found = list(tokens(sql))
    names = [unquoted(token[0]).lower() if token[0][0] != "'" else "" for token in found]
    for i in reversed(range(len(found) - 2)):
        if names[i : i + 2] == ["public", "."]:
            first = i - 2 if names[max(i - 2, 0) : i] == [catalog.database.lower(), "."] else i
            kept = i + 2 if names[i + 2] in _macros() and names[i + 3 : i + 4] == ["("] else i
            sql = sql[: found[first].start()] + sql[found[kept].start() :]
    return sql


def adapt_sources(query: Node, values: Sequence[Any], syntax: Syntax, catalog: Catalog) -> bool:
    """The same for a table that a call names in a string or a parameter. Tells whether the tree changed."""
    changed = False
    for call in [node["function"] for node in walk(query) if node.get("type") == "TABLE_FUNCTION"]:
        if function_of(call) not in _macros() and function_of(call) != "query_table":
            continue
        for node in list(walk(sources_of(call))):
            given = string_of(node)
            if node.get("class") == "PARAMETER":
                given = {str(number): value for number, value in enumerate(values, 1)}.get(node["identifier"])
            if (short := _shortened(given, catalog)) != given:
                put(node, syntax.expression(literal(short)))
                changed = True
    return changed


def adapt_columns(query: Node, catalog: Catalog) -> bool:
    """With table.column for public.table.column, if the table is named without its schema. Tells whether it changed."""
    nodes = list(walk(query)) if catalog.main == "public" else []
    tables = {(n.get("schema_name", "").lower(), n["table_name"].lower()) for n in nodes if n.get("table_name")}
    bare = {name for schema, name in tables if not schema}
    bare -= {name for schema, name in tables if schema not in ("", "public")}
    changed = False
    for node in nodes:
        parts = node["column_names"] if node.get("class") == "COLUMN_REF" else []
        if len(parts) > 2 and parts[0].lower() == "public" and parts[1].lower() in bare:
            node["column_names"], changed = parts[1:], True
    return changed


def _shortened(name: Any, catalog: Catalog) -> Any:
    if isinstance(name, list):
        return [_shortened(part, catalog) for part in name]
    return without_database(name, catalog) if isinstance(name, str) else name
