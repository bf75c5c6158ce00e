"""Inlines scalar macros, and works out whatever does not depend on the data. DuckDB evaluates the constants."""

import datetime as dt
import math
import re
import threading
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Any

import duckdb
from sqlglot import exp, parse_one

from coincide._base.errors import CoincideError, translated
from coincide._base.sql import literal
from coincide_sql import _Macro, _macros

Node = Any  # a sqlglot expression

_VARIABLE = (exp.Column, exp.Star, exp.AggFunc, exp.Window, exp.Query, exp.Explode, exp.Unnest)
_OPERATORS = (exp.Binary, exp.Unary, exp.Between, exp.In)
_KEEPS_A_CONSTANT = (exp.Min, exp.Max, exp.LogicalOr, exp.LogicalAnd)


@cache
def _parsed(text: str) -> Node:
    return parse_one(text, read="duckdb")


def parse(text: str) -> Node:
    return _parsed(text).copy()


def is_literal(node: Node) -> bool:
    """A BIGINT keeps its cast: other engines would shift and multiply a bare 1 in 32 bits."""
    if isinstance(node, exp.Neg) or (type(node) is exp.Cast and node.is_type("bigint")):
        return isinstance(node.this, exp.Literal)
    return isinstance(node, exp.Literal | exp.Boolean | exp.Null)


def is_true(node: Node) -> bool:
    return isinstance(node, exp.Boolean) and bool(node.this)


@cache
def _spans_rows(function: str) -> bool:
    """Whether a macro aggregates or unnests, so that constant arguments do not make it a constant."""
    macro = _macros().get(function.lower())
    return function.startswith("spark_") or bool(macro and parse(macro.body).find(exp.AggFunc, exp.Explode, exp.Unnest))


def _is_false(node: Node) -> bool:
    return isinstance(node, exp.Boolean) and not node.this


class Scalars:
    def __init__(self, con: duckdb.DuckDBPyConnection, macros: Mapping[str, _Macro]) -> None:
        self._con, self.macros = con, macros
        self._lock = threading.Lock()
        self._values: dict[str, Any] = {}

    def value(self, node: Node) -> Any:
        sql = node.sql("duckdb", comments=False)
        if sql not in self._values:
            with self._lock, translated(sql):
                self._values[sql] = self._con.execute(f"SELECT {sql}").fetchall()[0][0]
        return self._values[sql]

    def inlined(self, call: Node) -> Node:
        """The body of a macro, with the call's arguments for its parameters."""
        macro = self.macros[call.name.lower()]
        bound = {name: parse(default) for name, default in macro.parameters.items() if default}
        for name, argument in zip(macro.parameters, call.expressions, strict=False):
            named = isinstance(argument, exp.PropertyEQ)
            bound[argument.name if named else name] = argument.expression if named else argument
        for name in re.findall(r"(\w+) DOUBLE", macro.signature):
            bound[name] = exp.cast(bound[name], "double")

        def substitute(node: Node) -> Node:
            is_parameter = isinstance(node, exp.Column) and not node.table and node.name in bound
            return exp.Paren(this=bound[node.name].copy()) if is_parameter else node

        return parse(macro.body).transform(substitute, copy=False)

    def folded(self, node: Node) -> Node:
        """`node` without macros, and with as few operations as its constants allow."""
        if is_literal(node) or isinstance(node, exp.Column | exp.Identifier | exp.DataType | exp.Table):
            return node
        if isinstance(node, exp.Paren):
            return self.folded(node.this)
        if (field := self._field(node)) is not None:
            return self.folded(field)
        if (constant := self._constant(node)) is not None:
            return constant
        if isinstance(node, exp.Anonymous) and node.name.lower() in self.macros:
            return self.folded(self.inlined(node))
        for key, child in list(node.args.items()):
            if isinstance(child, list):
                node.set(key, [self._operand(node, key, part) for part in child])
            elif isinstance(child, exp.Expression):
                node.set(key, self._operand(node, key, child))
        simpler = _simplified(node)
        return self.folded(simpler) if simpler is not node else self._constant(node) or node

    def _field(self, node: Node) -> Node | None:
        """What `(options).name` stands for, where the options are a struct that is written out or made by a macro."""
        if not isinstance(node, exp.Dot):
            return None
        whole = node.this.unnest()
        while isinstance(whole, exp.Anonymous) and whole.name.lower() in self.macros:
            whole = self.inlined(whole).unnest()
        whole = self._field(whole) or whole
        fields = whole.unnest().expressions if isinstance(whole.unnest(), exp.Struct) else ()
        return next((field.expression for field in fields if field.this.name == node.expression.name), None)

    def _operand(self, parent: Node, key: str, child: Any) -> Any:
        if not isinstance(child, exp.Expression):
            return child
        child = self.folded(child)
        if (
            isinstance(parent, _OPERATORS)
            and isinstance(child, _OPERATORS)
            and _binds_looser(child, parent, key == "this")
        ):
            return exp.Paren(this=child)
        return child

    def _constant(self, node: Node) -> Node | None:
        is_value = isinstance(node, exp.Condition) and not isinstance(
            node.parent if type(node) is exp.If else None, exp.Case
        )
        if (
            not is_value
            or node.find(*_VARIABLE)
            or any(_spans_rows(call.name) for call in node.find_all(exp.Anonymous))
        ):
            return None
        try:
            value = self.value(node)
        except CoincideError:  # an error that the data may never reach
            return None
        if isinstance(value, float | Decimal) and abs(float(value)) < 1e15 and value == int(value):
            value = int(value)
        if isinstance(value, float) and math.isfinite(value):
            return parse(repr(value))
        return None if isinstance(value, dt.timedelta | dt.time | dict) else parse(literal(value))


_STRENGTH: list[Any] = [(exp.Or,), (exp.And,), (exp.Not,), (exp.Predicate,), (exp.Add, exp.Sub), (exp.Mul, exp.Div)]


def _binds_looser(child: Node, parent: Node, on_left: bool) -> bool:
    """Whether `child` needs brackets. Where engines might differ, it gets them."""
    own, outer = (next((i for i, kinds in enumerate(_STRENGTH) if isinstance(n, kinds)), None) for n in (child, parent))
    if own is None or outer is None:
        return not (isinstance(child, exp.Dot) or type(child) is type(parent) is exp.DPipe)
    return own < outer or (own == outer and (isinstance(child, exp.Predicate) or not on_left))


def _simplified(node: Node) -> Node:
    """One step towards a shorter expression, or `node` itself."""
    if isinstance(node, exp.And | exp.Or):
        decides, yields = (_is_false, is_true) if isinstance(node, exp.And) else (is_true, _is_false)
        for one, other in ((node.left, node.right), (node.right, node.left)):
            if decides(one) or yields(one):
                return one if decides(one) else other
    elif isinstance(node, exp.Case) and not node.this:
        return _simplified_case(node)
    elif isinstance(node, exp.Add | exp.Sub | exp.Mul) and node.right == exp.Literal.number(
        isinstance(node, exp.Mul) + 0
    ):
        return node.left
    elif isinstance(node, exp.Mul) and node.left == exp.Literal.number(1):
        return node.right
    elif type(node) is exp.Cast and type(node.this) is exp.Cast and node.to == node.this.to:
        return node.this
    elif isinstance(node, exp.AggFunc) and is_literal(node.this) and not isinstance(node.parent, exp.Window):
        # Every group has a row.
        if isinstance(node, _KEEPS_A_CONSTANT) or (isinstance(node, exp.Sum) and node.this.sql() == "0"):
            return node.this
        if isinstance(node, exp.Sum | exp.Count) and node.this.sql() == "1":
            return exp.Count(this=exp.Star())
    elif (
        isinstance(node, exp.Subquery) and isinstance(node.this, exp.Select) and is_true(node.this.selects[0].unalias())
    ):
        return exp.true()
    return node


def _simplified_case(node: Node) -> Node:
    branches, default = [], node.args.get("default")
    for branch in node.args["ifs"]:
        if is_true(branch.this):
            default = branch.args["true"]
            break
        if not is_literal(branch.this):
            branches.append(branch)
    if all(branch.args["true"] == default for branch in branches):
        return default or exp.null()
    return node if len(branches) == len(node.args["ifs"]) else exp.Case(ifs=branches, default=default)
