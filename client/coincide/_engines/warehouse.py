"""A warehouse as an engine: its result is the text of a query, for the user to run there."""

import re
from collections.abc import Iterable

from sqlglot import exp

from coincide._base.errors import CoincideError, unknown
from coincide._base.sql import identifier
from coincide._engines.local import DuckDB
from coincide._engines.translation.dialects import written
from coincide._engines.translation.scalars import Node
from coincide._engines.translation.steps import expand, translator

DIALECTS = ("postgres", "spark", "trino", "bigquery", "snowflake")
_NAME = r'(?:[\w$-]+|"(?:[^"]|"")+")'
_SNOWFLAKE_PLAIN = re.compile(r"[a-z_][a-z0-9_$]*")


class Warehouse:
    """One table there, which queries call `table`. A column's name in double quotes is taken letter for letter."""

    def __init__(self, name: str, columns: Iterable[str], dialect: str) -> None:
        self.dialect = {"postgresql": "postgres"}.get(dialect.lower(), dialect.lower())
        if self.dialect not in DIALECTS:
            raise unknown("dialect", dialect, DIALECTS)
        if not re.fullmatch(rf"{_NAME}(\.{_NAME}){{0,2}}", name):
            raise CoincideError(f'{name!r} is not the name of a table. Write it as schema.table, or in "quotes".')
        self._parts, self._columns = re.findall(_NAME, name), list(dict.fromkeys(columns))
        self._stand_in = DuckDB()
        self.table = self._stand_in.view(f"SELECT {', '.join(f'1 AS {identifier(c)}' for c in self._columns)}")

    def columns(self, query: str) -> dict[str, str]:
        return self._stand_in.columns(query)

    def run(self, query: str) -> str:
        steps = expand(translator("warehouse"), query, {self.table: self._columns})
        parts = [self._stored(part) for part in reversed(self._parts)]
        source = exp.table_(**dict(zip(("table", "db", "catalog"), parts, strict=False)), quoted=True)
        *earlier, (_, last) = steps.items()
        # A step must not hide the user's table.
        names = {name: f"{name}_step" if name == source.name.lower() else name for name in steps}
        for step in steps.values():
            self._tidy(step)
            for node in step.find_all(exp.Identifier):
                if node.quoted:
                    node.set("this", self._stored(node.name))
            for node in list(step.find_all(exp.Table)):
                if node.name == self.table:
                    node.replace(exp.alias_(source, node.alias, table=True))
                else:
                    node.set("this", exp.to_identifier(names[node.name]))
        for name, step in earlier:
            last = last.with_(names[name], as_=step, copy=False)
        return written(last, self.dialect, pretty=True) + "\n"

    def _stored(self, name: str) -> str:
        """A name as the warehouse stores it. Snowflake puts one that needs no quotes in capitals."""
        if re.fullmatch(r'"(?:[^"]|"")+"', name):
            return name[1:-1].replace('""', '"')
        return name.upper() if self.dialect == "snowflake" and _SNOWFLAKE_PLAIN.fullmatch(name) else name

    def _tidy(self, step: Node) -> None:
        """Write it as a person would: no `x AS x`, and no table names where there is one table."""
        for select in step.find_all(exp.Select):
            tables = list(select.find_all(exp.Table))
            if len(tables) == 1 and tables[0].name != self.table and not select.args.get("qualify"):
                tables[0].set("alias", None)
                for column in select.find_all(exp.Column):
                    column.set("table", None)
            for part in select.selects:
                if isinstance(part.unalias(), exp.Column) and part.unalias().name == part.alias:
                    part.replace(part.this)
