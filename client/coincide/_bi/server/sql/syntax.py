"""A statement as the tree of DuckDB's own parser, in JSON, and back. DuckDB 1.5 and 2 spell some nodes differently."""

import json
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from typing import Any

from duckdb import DuckDBPyConnection

from coincide._bi.server.errors import Refusal

Node = dict[str, Any]
Scope = Sequence[Node]  # the CTEs that a node can see, the outermost first


def read_only() -> Refusal:
    return Refusal("25006", "This server is read-only: it runs only SELECT statements. A PIVOT needs its IN list.")


class Syntax:
    """Parses and writes on a cursor that is not streaming a result."""

    def __init__(self, cursor: DuckDBPyConnection) -> None:
        self._cursor = cursor

    def parse(self, sql: str, on_node: Callable[[Node], Node] | None = None) -> Node:
        """The one SELECT that `sql` must be."""
        [(text,)] = self._cursor.execute("SELECT system.main.json_serialize_sql($1::VARCHAR)", [sql]).fetchall()
        parsed = json.loads(text, object_hook=on_node)
        if parsed["error"] and parsed.get("error_type") == "parser":
            raise Refusal("42601", parsed["error_message"])
        if parsed["error"] or len(parsed["statements"]) != 1:
            raise read_only()
        return dict(parsed["statements"][0]["node"])

    def text(self, query: Node) -> str:
        tree = json.dumps({"error": False, "statements": [{"node": query}]})
        return str(self._cursor.execute("SELECT system.main.json_deserialize_sql($1::JSON)", [tree]).fetchall()[0][0])

    def expression(self, sql: str, *parts: Node) -> Node:
        """With the `parts` in place of $1, $2 and so on."""
        expression: Node = self.parse(f"SELECT {sql}")["select_list"][0]
        for node in [node for node in walk(expression) if node.get("class") == "PARAMETER"]:
            put(node, parts[int(node["identifier"]) - 1])
        return expression

    def source(self, sql: str) -> Node:
        return dict(self.parse(f"FROM {sql}")["from_table"])

    def within(self, query: Node, scope: Scope) -> Node:
        """A query with those CTEs of a scope that it may name, also in a string or by a parameter."""
        for cte in reversed(scope):
            if cte["key"].lower() in _names(query) or any(node.get("class") == "PARAMETER" for node in walk(query)):
                outer = self.parse("FROM (SELECT 1)")
                outer["from_table"]["subquery"]["node"], outer["cte_map"]["map"] = query, [cte]
                query = outer
        return query


def _names(query: Node) -> set[str]:
    """What could name a table in a query."""
    names = (name for n in walk(query) for name in (n.get("table_name"), string_of(n), *n.get("column_names", ())))
    return {name.lower().strip('"') for name in names if name}


def walk(node: Any) -> Iterator[Node]:
    """Every node, parents first."""
    pending = [node]
    while pending:
        if isinstance(node := pending.pop(), dict):
            yield node
            pending += node.values()
        elif isinstance(node, list):
            pending += node


def scoped(node: Any, scope: Scope = (), select: Node | None = None) -> Iterator[tuple[Node, Scope, Node | None]]:
    """Every node, with its scope and the SELECT that it is part of. What a caller puts in a node's place is skipped."""
    if isinstance(node, list):
        for part in node:
            yield from scoped(part, scope, select)
    elif isinstance(node, dict):
        parts = [part for key, part in node.items() if key != "cte_map" and isinstance(part, dict | list)]
        for cte in node.get("cte_map", {}).get("map", ()):
            is_recursive = any(part.get("type") == "RECURSIVE_CTE_NODE" for part in walk(cte))
            yield from scoped(cte["value"], (*scope, cte) if is_recursive else scope)
            scope = (*scope, cte)
        select = node if node.get("type") == "SELECT_NODE" else select
        yield node, scope, select
        yield from scoped(parts, scope, select)


def put(node: Node, new: Node) -> None:
    """Make a node the same as another, under its own alias."""
    new = deepcopy(new) | {key: node[key] for key in ("alias", "column_name_alias", "sample") if node.get(key)}
    node.clear()
    node.update(new)


def function_of(node: Node) -> str:
    return str(node["function_name"]).lower() if node.get("class") == "FUNCTION" else ""


def arguments(call: Node) -> list[Node]:
    """A named one has its name as its alias."""
    return list(call.get("children") or [argument["expression"] for argument in call.get("arguments", ())])


def sources_of(call: Node) -> list[Node]:
    """The argument that names the table of a `coin_` call."""
    parts = enumerate(arguments(call))
    return [part for i, part in parts if part["alias"].lower() == "source" or not (i or part["alias"])]


def string_of(node: Node) -> str | None:
    """The text of a string constant."""
    if node.get("class") != "CONSTANT":
        return None
    if literal := node.get("literal"):
        return str(literal.get("text", "")) if literal["kind"] == "STRING" else None
    return node["value"].get("value") if node["value"]["type"]["id"] == "VARCHAR" else None


def type_name(cast: Node) -> str:
    return str(
        cast["type_expr"]["type_name"] if "type_expr" in cast else (cast["cast_type"]["type_info"] or {}).get("name")
    )


def used(query: Node, values: Sequence[Any]) -> dict[str, Any]:
    """The values of the parameters that a query has, by their numbers."""
    names = {node["identifier"] for node in walk(query) if node.get("class") == "PARAMETER"}
    return {str(number): value for number, value in enumerate(values, 1) if str(number) in names}
