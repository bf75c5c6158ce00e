"""The baskets of all groups as one stored table, which a report asks many questions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from coincide._analyses.pair_data import BasketData
from coincide._analyses.wide import Wide
from coincide._base.roles import ROLES
from coincide._base.sql import ascending, call, step, taken_by
from coincide._engines.local import DuckDB

if TYPE_CHECKING:
    import pandas as pd

_KEPT = ("baseline", "test", "min_item_count", "max_items", "only_items")


class Pool:
    def __init__(self, db: DuckDB, table: str, options: Mapping[str, Any]) -> None:
        self.db, self.table, self.options = db, table, options

    @classmethod
    def of(cls, data: BasketData, given: Mapping[str, Any]) -> Pool:
        """Two groups may use the same ids for their baskets. Labels become text."""
        _, columns = data.lines(given)
        basket = f"dense_rank() OVER (ORDER BY {ascending('grp', 'basket')})" if columns.get("per") else "basket"
        roles = {name: role.column for name, role in ROLES.items() if columns.get(name) and name != "per"}
        kept = ", ".join(dict.fromkeys([*roles.values(), "present"]))
        db = cast(DuckDB, data.engine)
        table = db.keep(f"SELECT {basket} AS basket, item::VARCHAR AS item, {kept} FROM {data.cells(given)}")
        chosen = {name: columns[name] for name in _KEPT if name in columns} | data.found_items(given)
        return cls(db, table, roles | chosen)

    def where(self, condition: str) -> Pool:
        return Pool(self.db, self.db.view(f"FROM {self.table} WHERE {condition}"), self.options)

    def query(self, macro: str, **options: Any) -> str:
        return "FROM " + call(macro, self.table, **taken_by(macro, {**self.options, **options}))

    def fetch(self, macro: str, after: str = "", **options: Any) -> pd.DataFrame:
        return self.db.fetch(f"{self.query(macro, **options)} {after}")

    def partners(self, top: int, surest: int = 0, **options: Any) -> tuple[str, dict[str, int]]:
        """A table of all partners, and how many pairs each relation has.

        In wide data it holds only each item's `top`, and so many `surest` pairs of each relation.
        """
        given = taken_by("coin_partners", {**self.options, **options})
        if wide := Wide(self.db, self.table, given | {"top": top}).partners(surest):
            found = self.db.keep(wide)
            counts = self.db.rows(f"SELECT DISTINCT relation, n_found FROM {found}")
            return self.db.view(f"SELECT * EXCLUDE (n_found) FROM {found}"), dict(counts)
        found = self.db.keep(self.query("coin_partners", **options, top=10**9))
        return found, dict(self.db.rows(f"SELECT relation, count(*) // 2 FROM {found} GROUP BY relation"))

    def value(self, query: str) -> Any:
        return self.db.rows(query)[0][0]

    def over_lines(self, query: str) -> str:
        """A query that reads `lines`, as the private macros take them."""
        lines = step("_coin_lines", "_coin_input", options={**self.options, "basket": "basket", "item": "item"})
        return f"WITH _coin_input AS (FROM {self.table}), lines AS (FROM {lines}) {query}"

    @property
    def has_gaps(self) -> bool:
        return bool(self.value(self.over_lines("FROM _coin_gaps('lines')")))
