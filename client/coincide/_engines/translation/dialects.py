"""Where sqlglot's own translation of a function would be wrong or missing."""

import re
from functools import reduce

from sqlglot import exp, parse_one

from coincide._engines.translation.scalars import Node

_SPARK_TYPEOF = """CASE typeof(:x) WHEN 'timestamp' THEN 'TIMESTAMP WITH TIME ZONE'
    WHEN 'timestamp_ntz' THEN 'TIMESTAMP' WHEN 'string' THEN 'VARCHAR' ELSE upper(typeof(:x)) END"""
# Two engines have no function that raises. A text that is no number stops their query and shows the message.
_RAISE = {"spark": "raise_error(:x)", "trino": "fail(:x)", "bigquery": "error(:x)"}


def written(node: Node, dialect: str, pretty: bool = False) -> str:
    """`node` in a dialect. It is rewritten from the leaves up, so each rule sees finished operands."""
    root = exp.Paren(this=node.copy())
    for part in reversed(list(root.this.walk(bfs=False))):
        new = (_for_spark(part) if dialect == "spark" else None) or _for_all(part, dialect)
        if new is not None:
            part.replace(new)
    return str(root.this.sql(dialect, pretty=pretty, comments=False, max_text_width=110))


def _like(template: str, dialect: str, x: Node) -> Node:
    return exp.replace_placeholders(parse_one(template, read=dialect), x=x)


def _for_all(node: Node, dialect: str) -> Node | None:
    if isinstance(node, exp.Anonymous) and node.name.lower() == "error":
        [message] = node.expressions
        return _like(_RAISE[dialect], "spark", message) if dialect in _RAISE else exp.cast(message, "int")
    if isinstance(node, exp.ArrayContains) and isinstance(node.this, exp.Array):
        return exp.Paren(this=node.expression.isin(*node.this.expressions)) if node.this.expressions else exp.false()
    if isinstance(node, exp.Log) and node.expression and dialect == "postgres":  # its log(b, x) takes no doubles
        return exp.Paren(this=exp.Div(this=exp.Ln(this=node.expression), expression=exp.Ln(this=node.this), typed=True))
    if isinstance(node, exp.DataType) and node.is_type("decimal") and dialect == "bigquery":
        return exp.DataType.build("BIGNUMERIC", dialect="bigquery")
    if isinstance(node, exp.Not) and isinstance(node.this, exp.Is) and isinstance(node.this.expression, exp.Null):
        return exp.Is(this=node.this.this, expression=exp.Not(this=exp.null()))  # x IS NOT NULL, as people write it
    if isinstance(node, exp.Window) and dialect == "bigquery":  # it partitions by no FLOAT64
        node.set("partition_by", [exp.cast(key, "text") for key in node.args.get("partition_by") or ()])
    if isinstance(node, exp.Pi) and dialect == "bigquery":
        return parse_one("acos(-1)")
    return None


def _for_spark(node: Node) -> Node | None:
    name = node.name.lower() if isinstance(node, exp.Anonymous) else ""
    if name.startswith("spark_"):
        return exp.Anonymous(this=name.removeprefix("spark_"), expressions=node.expressions)
    if name == "isfinite":
        return _like("(abs(:x) < double('inf'))", "spark", node.expressions[0])
    if isinstance(node, exp.Format) and "{" in node.name:  # printf's templates suit Spark as they are
        texts = map(exp.Literal.string, re.split(r"\{:?,?\}", node.name))
        values = [*(exp.cast(value, "text") for value in node.expressions), exp.Literal.string("")]
        parts = [part for pair in zip(texts, values, strict=True) for part in pair]
        return exp.Paren(this=reduce(lambda left, right: exp.DPipe(this=left, expression=right), parts))
    if isinstance(node, exp.Typeof):
        return _like(_SPARK_TYPEOF, "spark", node.this)
    if isinstance(node, exp.Cast) and node.is_type("time"):
        return exp.Anonymous(this="date_format", expressions=[node.this, exp.Literal.string("HH:mm:ss.SSSSSS")])
    if isinstance(node, exp.TryCast):  # Spark rejects some pairs of types outright, but text goes to any
        is_users = isinstance(node.this, exp.Column | exp.Min)
        return exp.TryCast(this=exp.cast(node.this, "text") if is_users else node.this, to=node.to, safe=True)
    if isinstance(node, exp.UnixMicros) or name == "epoch_us":
        time = node.expressions[0] if name else node.this
        if isinstance(time, exp.Cast) and time.is_type("timestamptz"):
            return exp.Anonymous(this="unix_micros", expressions=[time])
        return _like("timestampdiff(MICROSECOND, TIMESTAMP_NTZ '1970-01-01', :x)", "spark", time)
    return None
