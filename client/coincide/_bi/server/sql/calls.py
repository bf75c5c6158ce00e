"""Finds a query's `coin_` calls, also within the views that it reads, so that stored rows can take their place."""

import re
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any

from duckdb import DuckDBPyConnection

from coincide._base.sql import identifier
from coincide._bi.server.catalog.contents import Catalog
from coincide._bi.server.errors import Refusal
from coincide._bi.server.sql.guard import Guard
from coincide._bi.server.sql.steadiness import Steadiness
from coincide._bi.server.sql.syntax import Node, Scope, Syntax, function_of, put, scoped, sources_of, used, walk
from coincide_sql import _macros

_CALLS = {name for name, macro in _macros().items() if macro.is_table and not name.startswith("_")} - {"coin_help"}
_SOURCES = ("TABLE_FUNCTION", "BASE_TABLE")
_RELATIONS = """
    SELECT schema_name, view_name, sql FROM duckdb_views() WHERE database_name = $1
    UNION ALL SELECT schema_name, table_name, NULL FROM duckdb_tables() WHERE database_name = $1
"""
_QUOTED = r'(?:"(?:[^"]|"")*"|[^" (])+'
_VIEW = re.compile(rf"CREATE VIEW {_QUOTED}\s*(\((?:{_QUOTED}| )+\))? AS (.*);", re.DOTALL)

# From a call as a query, its parameters and the schemas that it looks in, to the table that holds its rows, if any.
Store = Callable[[str, dict[str, Any], Sequence[str]], str | None]


class Calls:
    def __init__(self, con: DuckDBPyConnection, catalog: Catalog, guard: Guard) -> None:
        self._catalog, self._guard = catalog, guard
        self._steadiness = Steadiness(con)
        self._with_call = self._steadiness.leading_to(rf"{name}\b" for name in _CALLS)
        relations = con.execute(_RELATIONS, [catalog.database]).fetchall()
        self._relations = {(schema.lower(), name.lower()): sql for schema, name, sql in relations}
        self._views: dict[tuple[str, str], Node | None] = {}

    def replace(
        self,
        query: Node,
        values: Sequence[Any],
        path: Sequence[str],
        syntax: Syntax,
        store: Store,
        seen: tuple[Any, ...] = (),
    ) -> bool:
        """Change a tree in place, and tell whether anything changed. It looks in the schemas of `path`, and stands
        within the views that are `seen`.
        """
        changed, nodes = False, [found for found in scoped(query) if found[0].get("type") in _SOURCES]
        for node, scope, _ in nodes:
            new = None
            if node["type"] == "TABLE_FUNCTION":
                if (name := function_of(node["function"])) in _CALLS:
                    table = self._stored(node, scope, values, path, syntax, store)
                    if table is None and seen:  # outside its view, the call could read other tables
                        return False
                    new = table and syntax.source(f"{table} AS {name}")
            elif relation := self._resolved(node, scope, path):
                if relation not in seen and (view := deepcopy(self._view(relation, syntax))):
                    inner = view["subquery"]["node"]
                    is_new = self.replace(inner, (), [relation[0], "main"], syntax, store, (*seen, relation))
                    new = view if is_new else None
                    for column in (n["column_names"] for n in walk(query) if new and n.get("class") == "COLUMN_REF"):
                        if len(column) > 2 and column[-2].lower() == relation[1]:  # a subquery has no schema
                            del column[:-2]
                if seen and not new:  # so that no CTE around the view hides it
                    put(node, syntax.source(".".join(map(identifier, (self._catalog.database, *relation)))))
            if new:
                put(node, new)
                changed = True
        return changed

    def _stored(
        self, call: Node, scope: Scope, values: Sequence[Any], path: Sequence[str], syntax: Syntax, store: Store
    ) -> str | None:
        sources = sources_of(call["function"])
        is_computed = any(function_of(node) not in ("", "list_value") or "subquery" in node for node in walk(sources))
        if is_computed or call.get("with_ordinality") == "WITH_ORDINALITY":
            return None
        alone = syntax.parse("FROM f()")
        alone["from_table"]["function"] = call["function"]
        alone = syntax.within(alone, scope)
        sql, own = syntax.text(alone), used(alone, values)
        if not self._steadiness.is_steady(sql + repr(own)):
            return None
        self._guard.check(syntax, sql)
        return store(sql, own, path)

    def _resolved(self, table: Node, scope: Scope, path: Sequence[str]) -> tuple[str, str] | None:
        """The schema and name of a table or view of the file."""
        catalog, schema, name = (table.get(f"{part}_name", "").lower() for part in ("catalog", "schema", "table"))
        own = self._catalog.database.lower()
        if (
            catalog not in ("", own)
            or table.get("at_clause")
            or (not schema and name in (c["key"].lower() for c in scope))
        ):
            return None
        listed = {known.lower(): real for known, real in self._catalog.schemas.items()}
        schemas = [listed.get(schema, "main" if schema == own else schema)] if schema else path
        return next(((schema.lower(), name) for schema in schemas if (schema.lower(), name) in self._relations), None)

    def _view(self, relation: tuple[str, str], syntax: Syntax) -> Node | None:
        """A view as a subquery, if it leads to a call and a client could have written it."""
        if relation not in self._views:
            found, view = _VIEW.fullmatch((self._relations[relation] or "").strip()), None
            if found and self._with_call.search(found[2].lower()):
                try:
                    query = f"FROM ({found[2]}) AS {identifier(relation[1])} {found[1] or ''}"
                    view = self._guard.check(syntax, query)["from_table"]
                except Refusal:
                    view = None
            self._views[relation] = view
        return self._views[relation]
