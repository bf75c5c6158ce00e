"""Expands table macros into a flat chain of named steps, as DuckDB's binder would."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from sqlglot import exp
from sqlglot.optimizer.qualify import qualify
from sqlglot.optimizer.scope import traverse_scope
from sqlglot.schema import MappingSchema

from coincide._engines.connection import connect
from coincide._engines.translation.scalars import Node, Scalars, is_literal, is_true, parse
from coincide_sql import _macros, _parse


@dataclass(frozen=True)
class Relation:
    """A step or a source table. Each column maps to its constant, to a cast that shows its type, or to None."""

    name: str
    columns: Mapping[str, Node | None]


Scope = ChainMap[str, Callable[[], Relation]]


@cache
def translator(engine: str) -> Scalars:
    """The macros with an engine's replacements, and a connection that evaluates their constants."""
    folder = Path(__file__).parent
    con, portable = connect(), _parse(folder / "portable.sql")
    con.execute("".join(macro.statements(temporary=True) for macro in portable.values()))
    return Scalars(con, {**_macros(), **portable, **_parse(folder / f"{engine}.sql")})


def expand(scalars: Scalars, query: str, tables: Mapping[str, list[str]]) -> dict[str, Node]:
    """The steps of a DuckDB query over `tables`, by name and in order. The last is the result."""
    chain = _Chain(scalars, set(map(str.lower, tables)))
    sources = {name: partial(Relation, name, dict.fromkeys(columns)) for name, columns in tables.items()}
    result = chain.relation(parse(query), ChainMap(dict(sources)), "result")
    if list(chain.steps)[-1:] != [result.name] or len(result.columns) != len(chain.steps[result.name].selects):
        columns = (exp.column(name, "r", quoted=True) for name in result.columns)
        chain.steps[chain.unused("result")] = exp.select(*columns).from_(exp.table_(result.name, alias="r"))
    return _shortened(_pruned(chain.steps))


class _Chain:
    def __init__(self, scalars: Scalars, taken: set[str]) -> None:
        self._scalars, self._taken = scalars, taken
        self.steps: dict[str, Node] = {}

    def unused(self, name: str) -> str:
        candidates = (f"{name.strip('_')}{f'_{i}' * (i > 1)}" for i in range(1, 10**6))
        found = next(candidate for candidate in candidates if candidate.lower() not in self._taken)
        self._taken.add(found.lower())
        return found

    def relation(self, query: Node, scope: Scope, name: str) -> Relation:
        """A CTE is expanded when something first reads it, so steps that the options do not choose never appear."""
        query = query.unnest()
        for cte in query.ctes:
            scope = scope.new_child({cte.alias: cache(partial(self.relation, cte.this, scope, cte.alias))})
        query.set("with_", None)
        if _is_bare(query) and query.is_star and not any(query.selects[0].args.values()) and len(query.selects) == 1:
            return self._table(query.args["from_"].this, scope, name)

        inputs: dict[str, Relation] = {}
        for table in list(_tables(query)):
            found = inputs[key := f"input_{len(inputs)}"] = self._table(
                table, scope, table.alias if len(table.alias) > 2 else f"{name}_input"
            )
            alias = "src" if table.alias == "_coin_source" else table.alias or found.name
            table.replace(exp.table_(key, alias=alias))
        for column in query.find_all(exp.Column):
            if column.table == "_coin_source":
                column.set("table", exp.to_identifier("src"))
        types: dict[str, object] = {key: dict.fromkeys(found.columns, "unknown") for key, found in inputs.items()}
        query = qualify(
            query, schema=MappingSchema(types, normalize=False), quote_identifiers=False, validate_qualify_columns=False
        )
        query = self._folded(query, inputs)

        columns = {
            part.alias_or_name: _known(part.unalias()) if isinstance(query, exp.Select) else None
            for part in query.selects
        }
        if _is_bare(query) and _passes_through(query, parent := next(iter(inputs.values()))):
            return Relation(parent.name, {column: parent.columns[column] for column in columns})
        for table in query.find_all(exp.Table):
            table.set("this", exp.to_identifier(inputs[table.name].name))
        self.steps[name := self.unused(name)] = query
        return Relation(name, columns)

    def _table(self, table: Node, scope: Scope, name: str) -> Relation:
        call = table.this
        if isinstance(table, exp.Subquery):
            return self.relation(call, scope, name)
        if isinstance(call, exp.Identifier):
            return scope[call.name]()
        if call.name.lower() == "query_table":
            return scope[self._scalars.value(call.expressions[0])]()
        if call.name.lower() == "query":
            return self.relation(parse(self._scalars.value(call.expressions[0])), scope, name)
        return self.relation(self._scalars.inlined(call), scope, name)

    def _folded(self, query: Node, inputs: Mapping[str, Relation]) -> Node:
        """Constant columns become their constants, and what only they decided goes."""
        doubles = set()
        for table, column in list(_reads(query)):
            known = inputs[table.name].columns.get(column.name)
            if known is not None and not is_literal(known):
                doubles.add((column.table, column.name))
            elif known is not None and not (isinstance(table.parent, exp.Join) and table.parent.side):
                column.replace(known.copy())
        query = self._scalars.folded(query)
        for node in list(query.find_all(exp.Cast, exp.Div)):
            if isinstance(node, exp.Div):
                is_real = any((column.table, column.name) in doubles for column in node.find_all(exp.Column))
                node.set("safe", False)  # every divisor is guarded already
                node.set("typed", is_real)
            elif (
                node.is_type("double")
                and isinstance(node.this, exp.Column)
                and (node.this.table, node.this.name) in doubles
            ):
                node.replace(node.this)
        for node in list(query.find_all(exp.Where, exp.Having, exp.Group, exp.Order, exp.Window, exp.Join)):
            _drop_constants(node)
        return query


def _is_bare(query: Node) -> bool:
    return isinstance(query, exp.Select) and {k for k, v in query.args.items() if v} == {"expressions", "from_"}


def _tables(query: Node) -> Iterator[Node]:
    """What each FROM and JOIN names, without looking inside. Joins that the parser hung on a table go to its SELECT."""
    for node in query.walk(
        prune=lambda node: isinstance(node.parent, exp.From | exp.Join | None) and node.arg_key == "this"
    ):
        if (
            isinstance(node, exp.Select)
            and "from_" in node.args
            and (joins := node.args["from_"].this.args.pop("joins", None))
        ):
            node.set("joins", [*joins, *(node.args.get("joins") or ())])
        if isinstance(node.parent, exp.From | exp.Join) and node.arg_key == "this" and node is not query:
            yield node


def _reads(query: Node) -> Iterator[tuple[Node, Node]]:
    """Each column of a qualified query with the table that it reads."""
    for scope in traverse_scope(query):
        for column in scope.find_all(exp.Column):
            if isinstance(table := scope.sources.get(column.table), exp.Table):
                yield table, column


def _known(value: Node) -> Node | None:
    return value if is_literal(value) or (type(value) is exp.Cast and value.is_type("double")) else None


def _passes_through(query: Node, parent: Relation) -> bool:
    return all(
        part.alias_or_name in parent.columns
        and (
            value.name == part.alias_or_name
            if isinstance(value, exp.Column)
            else value == parent.columns[part.alias_or_name]
        )
        for part in query.selects
        for value in [part.unalias()]
    )


def _drop_constants(node: Node) -> None:
    if isinstance(node, exp.Where | exp.Having):
        if is_true(node.this):
            node.pop()
    elif isinstance(node, exp.Join):
        if not node.side and (not node.args.get("on") or is_true(node.args["on"])):
            node.set("on", None)
            node.set("kind", "CROSS")
    else:
        key = "partition_by" if isinstance(node, exp.Window) else "expressions"
        parts = node.args.get(key) or []
        node.set(key, [part for part in parts if not is_literal(part.this if isinstance(part, exp.Ordered) else part)])
        if key == "expressions" and not node.expressions:
            if isinstance(node, exp.Group) and node.parent and not node.parent.find(exp.AggFunc):
                node.parent.set("distinct", exp.Distinct())
            node.pop()


def _pruned(steps: dict[str, Node]) -> dict[str, Node]:
    """Without the steps and columns that the result does not need."""
    last = list(steps)[-1]
    needed: dict[str, set[str]] = {last: set(steps[last].named_selects)}
    for name, query in reversed(steps.items()):
        if name not in needed:
            continue
        if isinstance(query, exp.Select) and not query.args.get("distinct"):
            wanted = needed[name] | {column.name for column in query.find_all(exp.Column) if not column.table}
            kept = [part for part in query.selects if part.alias_or_name in wanted]
            if query.args.get("group") or _aggregates(kept) or not _aggregates(query.selects):
                query.set(
                    "expressions",
                    kept or [next((p for p in query.selects if not is_literal(p.unalias())), query.selects[0])],
                )
        for table in query.find_all(exp.Table):
            needed.setdefault(table.name, set())
        for table, column in _reads(query):
            needed[table.name].add(column.name)
    return {name: query for name, query in steps.items() if name in needed}


def _aggregates(parts: list[Node]) -> bool:
    return any(not call.find_ancestor(exp.Window) for part in parts for call in part.find_all(exp.AggFunc))


def _shortened(steps: dict[str, Node]) -> dict[str, Node]:
    """Without the steps that pruning left with nothing to do."""
    instead: dict[str, str] = {}
    for name, query in steps.items():
        for table in query.find_all(exp.Table):
            table.set("this", exp.to_identifier(instead.get(table.name, table.name)))
        copies = _is_bare(query) and all(
            isinstance(p.unalias(), exp.Column) and p.unalias().name == p.alias for p in query.selects
        )
        if copies and name != list(steps)[-1] and query.args["from_"].this.name in steps:
            instead[name] = query.args["from_"].this.name
    return {name: query for name, query in steps.items() if name not in instead}
