"""Turns queries about PostgreSQL's catalog into queries of the emulated one. Other SQL is left as it is."""

import logging
import re

import sqlglot
from sqlglot import exp

from coincide._bi.server.catalog.contents import HOME, SCHEMA, Catalog
from coincide._bi.server.catalog.functions import FUNCTIONS
from coincide._bi.server.catalog.tables import CLASS_OIDS, EMPTY, TABLES, VIEWS
from coincide._bi.server.errors import Refusal
from coincide._bi.server.lexer import tokens, unquoted
from coincide._bi.server.sql.names import without_database
from coincide._engines.translation.scalars import Node

logging.getLogger("sqlglot").setLevel(logging.ERROR)

_KNOWN = TABLES | EMPTY | VIEWS
_MARKS = {"pg_catalog", "information_schema", "regclass", "regtype", *(n for n in _KNOWN if n.startswith("pg_"))}
_RESERVED = r"select|table|from|where|user|default|column|group|order|limit|references|check|constraint|end|desc"
_ALIAS = re.compile(rf"""('(?:[^']|'')*'|"[^"]*")|\bAS\s+({_RESERVED})(?=\s*(?:,|\)|FROM\b|\Z))""", re.IGNORECASE)
_PROCEDURES = {"typinput", "typoutput", "typreceive", "typsend"}  # shown as names, and compared as numbers too
_NOISE = re.compile(
    r"""('(?:[^']|'')*')|OPERATOR\s*\(pg_catalog\.([^)]+)\)|COLLATE\s+(?:pg_catalog\.)?(?:default|"default"|"C")
    |\bpg_catalog\.|\binformation_schema\.(?=_pg_)""",
    re.IGNORECASE | re.VERBOSE,
)
_TYPES = {"oid": "BIGINT", "name": "TEXT", "char": "TEXT", "regproc": "TEXT", "regnamespace": "TEXT"}
_TYPES |= {"int2vector": "BIGINT[]", "oidvector": "BIGINT[]"}
_FROM_ZERO = {"indkey", "indoption", "indclass"}


def for_duckdb(sql: str, catalog: Catalog) -> str:
    found = list(tokens(sql := without_database(sql, catalog)))
    words = {unquoted(token[0]) for token in found if token[0][0] != "'"}
    if found[0][0].lower() in ("select", "with", "(", "from", "table", "values") and words & _MARKS:
        return _translate(_parsed(sql))
    return sql


def _parsed(sql: str) -> Node:
    sql = _NOISE.sub(lambda found: found[1] or found[2] or "", re.sub(r"(?i)^table\b", "SELECT * FROM", sql))
    sql = re.sub(r"(?i)(::|\bAS )\s*oid\s*\[\]", r"\1BIGINT[]", sql)  # which sqlglot takes for a subscript
    sql = re.sub(r"(?i)(argtypes)::regtype\[\]", r"\1", sql)  # so too this, and no function lists its types
    sql = _ALIAS.sub(lambda found: found[1] or f'AS "{found[2].lower()}"', sql)
    try:
        tree = sqlglot.parse_one(sql, dialect="postgres")
    except sqlglot.errors.SqlglotError as error:
        reason = re.sub(r"\x1b\[\d*m", "", str(error))
        raise Refusal(
            "42601", f"A query of the catalog must be PostgreSQL's SQL, and this cannot be read: {reason}"
        ) from None
    own = {cte.alias.lower() for cte in tree.find_all(exp.CTE)}
    for table in tree.find_all(exp.Table):
        is_catalog = table.db.lower() in ("information_schema", "pg_catalog") or table.name.lower().startswith("pg_")
        if is_catalog and isinstance(table.this, exp.Identifier) and table.name.lower() not in {*_KNOWN, *own}:
            raise Refusal("42P01", f"This server's catalog has no table {table.name!r}.")
    return tree


def _translate(tree: Node) -> str:
    for select in tree.find_all(exp.Select):
        select.set("expressions", [_named(output) for output in select.expressions])
    if isinstance(tree, exp.Query) and _is_empty(tree) and not tree.find(exp.Parameter):
        nulls = [exp.alias_(exp.cast(exp.null(), "TEXT"), name or "?column?", quoted=True) for name in _names(tree)]
        return str(exp.select(*nulls).where("false").sql("duckdb"))
    for node in reversed(list(tree.dfs())):  # children first
        if (new := _replacement(node)) is not None:
            node.replace(new)
    for output in list(tree.expressions):
        if isinstance(vector := output.unalias(), exp.Column) and vector.name in _FROM_ZERO:
            output.replace(exp.alias_(_spaced(vector), output.alias_or_name, quoted=True))
    return str(tree.sql("duckdb"))


def _spaced(vector: Node) -> Node:
    """A vector of the catalog as PostgreSQL shows it: "1 2"."""
    return exp.Anonymous(this="array_to_string", expressions=[vector.copy(), exp.Literal.string(" ")])


def _names(query: exp.Query) -> list[str]:
    return [output.alias_or_name for output in query.selects]


def _named(output: Node) -> Node:
    """PostgreSQL names an output after its column or function."""
    inner = output
    while isinstance(inner, exp.Cast):
        inner = inner.this
    if isinstance(inner, exp.Func) or (isinstance(inner, exp.Column) and inner is not output):
        name = inner.name if isinstance(inner, exp.Column) else _function_name(inner)
        return exp.alias_(output, name, quoted=True)
    return output


def _function_name(node: exp.Func) -> str:
    name = (node.name if isinstance(node, exp.Anonymous) else node.sql_name()).lower()
    return "version" if name == "current_version" else name


def _is_empty(query: Node) -> bool:
    """Whether a query joins a table that never has rows. Such queries use the most of what DuckDB lacks."""
    if isinstance(query, exp.Union):
        return _is_empty(query.left) and _is_empty(query.right)
    if not isinstance(query, exp.Select) or not query.args.get("from_") or query.is_star:
        return False
    joins = query.args.get("joins") or []
    if any(join.side in ("RIGHT", "FULL") for join in joins):
        return False
    if not query.args.get("group") and any(f.parent_select is query for f in query.find_all(exp.AggFunc)):
        return False
    sources = [query.args["from_"].this, *(join.this for join in joins if not join.side)]
    return any(isinstance(source, exp.Table) and source.name in EMPTY for source in sources)


def _call(name: str, *arguments: Node) -> Node:
    call = exp.Anonymous(this=name, expressions=list(arguments))
    return exp.Dot.build([exp.to_identifier(HOME), exp.to_identifier("main"), call])


def _replacement(node: Node) -> Node | None:
    match node:
        case exp.Table() if node.name.lower() in _KNOWN:
            if node.db.lower() in ("information_schema", "pg_catalog") or node.name.lower() in _MARKS:
                for part, name in zip(("catalog", "db"), SCHEMA.split("."), strict=True):
                    node.set(part, exp.to_identifier(name))
        case exp.Table() if isinstance(node.this, exp.Func) and node.alias and not node.alias_column_names:
            return _function_source(node)
        case exp.Column() if node.name in _PROCEDURES and isinstance(node.parent, exp.EQ | exp.NEQ):
            other = node.parent.right if node is node.parent.left else node.parent.left
            return _call("to_regproc", node.copy()) if other.is_number or other.name == "oid" else None
        case exp.Cast(this=exp.Column(name=name)) if name in _FROM_ZERO and node.to.is_type(*exp.DataType.TEXT_TYPES):
            return _spaced(node.this)
        case exp.Cast():
            return _cast(node)
        case exp.Anonymous() if node.name.lower() in FUNCTIONS.keys() - {"set_config", "pg_backend_pid"}:
            return _call(node.name.lower(), *node.expressions)
        case exp.Anonymous() if node.name.lower() == "pg_get_keywords":
            return sqlglot.parse_one("(SELECT keyword_name AS word FROM duckdb_keywords())", dialect="duckdb")
        case exp.Anonymous() if node.name.lower() == "json_build_object":
            node.set("this", "json_object")
        case exp.RegexpLike():  # DuckDB's ~ must match the whole text
            return exp.Anonymous(this="regexp_matches", expressions=[node.this, node.expression])
        case exp.Format() if node.this.is_string:
            return _format(node)
        case exp.Bracket() if isinstance(node.this, exp.Column) and node.this.name in _FROM_ZERO:
            return _from_zero(node)
        # DuckDB 1.5 takes ANY for a subquery, which an outer join may not hold.
        case exp.EQ() if isinstance(node.expression, exp.Any) and node.find_ancestor(exp.Join):
            if isinstance(values := node.expression.this.unnest(), exp.Column):
                return exp.Anonymous(this="list_contains", expressions=[values, node.this])
        case exp.Any() | exp.All() | exp.Anonymous() if (
            isinstance(node, exp.Any | exp.All) or node.name.lower() == "all"
        ):
            for text in list(node.find_all(exp.Literal)):
                if re.fullmatch(r"\{.*\}", text.name) and text.parent_select is node.parent_select:
                    text.replace(exp.array(*map(exp.Literal.string, text.name[1:-1].replace('"', "").split(","))))
            if isinstance(node, exp.Anonymous):
                return exp.All(this=exp.select(exp.Explode(this=node.expressions[0])).subquery())
    return None


def _from_zero(node: exp.Bracket) -> Node:
    """PostgreSQL counts these lists from 0."""
    position = sqlglot.parse_one(node.sql("postgres").partition("[")[2][:-1], dialect="postgres")
    return exp.Anonymous(this="list_extract", expressions=[node.this, exp.paren(position) + 1])


def _function_source(table: exp.Table) -> Node | None:
    """In PostgreSQL any function may stand in FROM, and its alias names its one column."""
    alias = exp.TableAlias(this=exp.to_identifier(table.alias), columns=[exp.to_identifier(table.alias)])
    if isinstance(table.this, exp.GenerateSeries):
        table.set("alias", alias)
    elif isinstance(table.this, exp.StringToArray):
        return exp.Subquery(this=exp.select(table.this), alias=alias)
    return None


def _cast(node: exp.Cast) -> Node | None:
    kind, value = node.to.sql("postgres").lower().strip('"'), node.this
    if kind in ("regclass", "regtype"):
        if value.is_string and value.name in CLASS_OIDS:
            return exp.Literal.number(CLASS_OIDS[value.name])
        oid = _call(f"to_{kind}", value)
        # Such a value is a number when compared, and a name when shown.
        if isinstance(node.parent, exp.Alias) or (isinstance(node.parent, exp.Cast) and node.parent.is_type("text")):
            return _call("regclass_name", oid) if kind == "regclass" else _call("format_type", oid, exp.null())
        return oid
    if (base := kind.removesuffix("[]")) in _TYPES:
        node.set("to", exp.DataType.build(_TYPES[base] + kind[len(base) :], dialect="duckdb"))
    return None


def _format(node: exp.Format) -> Node:
    marks = re.findall("%.", node.this.name)
    if len(marks) != len(node.expressions) or set(marks) - {"%s", "%I"}:
        raise Refusal("0A000", "In a catalog query, format() takes only %s and %I.")
    parts = [_call("quote_ident", x) if m == "%I" else x for m, x in zip(marks, node.expressions, strict=True)]
    return exp.Anonymous(this="printf", expressions=[exp.Literal.string(node.this.name.replace("%I", "%s")), *parts])
