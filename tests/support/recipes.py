"""The manual's recipes for filters that recount, a synthetic export to try them on, and the answers to expect."""

import re
from pathlib import Path

import pandas as pd

import coincide
from support.served import served

COLUMNS = ["item", "partner", "relation", "n_ab", "lift"]
ODD_STORE = """O'Neil's "100%" a\\b :c {{ 7 }} --"""
_STORED = "SELECT table_name FROM duckdb_tables() WHERE schema_name = '_cache'"


def recipe(tool):
    page = (Path(__file__).parents[2] / "docs/bi.md").read_text(encoding="utf-8")
    return re.search(rf"### {tool}\n.*?```sql\n(.*?)```", page, re.DOTALL)[1]


def dated_orders():
    lines = coincide.demo_orders()[["order_id", "product", "store"]].astype({"store": str})
    lines.loc[lines.order_id % 5 == 0, "store"] = ODD_STORE
    lines.loc[lines.order_id % 7 == 0, "store"] = None
    return lines.assign(day=pd.Timestamp("2024-01-01") + pd.to_timedelta(lines.order_id % 181, unit="D"))


def served_export(folder):
    dated_orders().to_csv(folder / "orders.csv", index=False)
    return served(folder / "orders.csv", "--basket", "order_id", "--item", "product")


def recounted(stores=None, first="2024-01-01", last="2024-12-31"):
    """A direct call, on lines that pandas has filtered. Both days count, and "" stands for no store."""
    lines = dated_orders()
    lines = lines[lines.day.between(first, last) & lines.store.fillna("").isin(stores or lines.store.fillna(""))]
    with coincide.connect() as con:
        con.register("kept", lines)
        rows = con.execute(f"SELECT {', '.join(COLUMNS)} FROM coin_partners('kept', 'order_id', 'product')").fetchall()
    assert rows
    return comparable(rows)


def comparable(rows):
    return sorted((*row[:-1], round(row[-1], 9)) for row in rows)


def stored(server):
    """The cache's tables. Each computation makes one with a new name."""
    with server.connect() as con:
        return {name for (name,) in con.execute(_STORED)}
