"""Lets only harmless SELECT statements through, as judged by DuckDB's own parser."""

import re

from duckdb import DuckDBPyConnection

from coincide._bi.server.errors import Refusal
from coincide._bi.server.sql.syntax import Node, Syntax, read_only

# Other built-in table functions read files, take pointers, run SQL from text or change what all clients share.
_TABLE_FUNCTIONS = re.compile(
    "range|generate_series|unnest|repeat|repeat_row|json_each|json_tree|summary|query_table|pg_timezone_names"
    "|icu_calendar_names|test_all_types|pragma_(version|table_info|show|collations)"
    "|duckdb_(columns|constraints|databases|functions|indexes|keywords|schemas|sequences|tables|types|views)"
)
_SCALAR_FUNCTIONS = {"write_log", "setseed", "nextval", "setval", "json_serialize_plan"}
_WRITE = re.compile("(INSERT|UPDATE|DELETE|MERGE|COPY|STATEMENT).*_NODE")


class Guard:
    def __init__(self, con: DuckDBPyConnection) -> None:
        listing = "SELECT DISTINCT function_name FROM duckdb_functions() WHERE function_type = 'table'"
        tables = {name for (name,) in con.execute(listing).fetchall()}
        self._barred = _SCALAR_FUNCTIONS | {name for name in tables if not _TABLE_FUNCTIONS.fullmatch(name)}

    def check(self, syntax: Syntax, sql: str) -> Node:
        """The tree of a statement that may run."""
        return syntax.parse(sql, self._check_node)

    def _check_node(self, node: Node) -> Node:
        if isinstance(node.get("type"), str) and _WRITE.fullmatch(node["type"]):
            raise read_only()
        name = str(node.get("function_name", "")).lower()
        if name in self._barred or name.startswith("_coin_"):  # private macros trust their arguments
            raise Refusal("42501", f"{name}() is not allowed on this server, which reads only tables and views.")
        return node
