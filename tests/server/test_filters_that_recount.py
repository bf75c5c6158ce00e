"""The manual's recipes, filled in as Metabase and Grafana do it. Superset's own is in tests/tools."""

import psycopg
import pytest

from support.recipes import COLUMNS, ODD_STORE, comparable, recipe, recounted, served_export, stored


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    with served_export(tmp_path_factory.mktemp("export")) as running:
        yield running


def metabase(stores, first, last):
    """A field filter becomes a condition on the column's full name, with parameters."""
    marks = ", ".join(f"${number}" for number in range(3, 3 + len(stores)))
    query = recipe("Metabase").replace("{{day}}", '"public"."orders"."day" BETWEEN $1 AND $2')
    return query.replace("{{store}}", f'("public"."orders"."store" IN ({marks}))'), [first, last, *stores]


def grafana(stores, first, last):
    period = f"day BETWEEN '{first}T00:00:00Z' AND '{last}T23:59:59.999Z'"
    quoted = ",".join("'" + store.replace("'", "''") + "'" for store in stores)
    return recipe("Grafana").replace("$__timeFilter(day)", period).replace("$store", quoted), None


@pytest.mark.slow
@pytest.mark.parametrize("tool", [metabase, grafana])
def test_each_filter_recounts_once(export, tool):
    for chosen in [
        (["north"], "2024-02-01", "2024-04-30"),
        (["north"], "2024-02-01", "2024-05-01"),
        (["south", ODD_STORE], "2024-02-01", "2024-05-01"),
    ]:
        (query, values), before, expected = tool(*chosen), stored(export), recounted(*chosen)
        made = []
        for _ in range(2):
            with export.connect(cursor_factory=psycopg.RawCursor) as con:
                rows = con.cursor(row_factory=psycopg.rows.dict_row).execute(query, values).fetchall()
                assert comparable([row[name] for name in COLUMNS] for row in rows) == expected
                made.append(stored(export) - before)
                plan = str(con.execute(f"EXPLAIN {query}", values).fetchall())
        assert len(made[0]) == 1 and made[1] == made[0]
        assert "_cache" in plan and "orders" not in plan


@pytest.mark.parametrize("tool", [metabase, grafana])
def test_a_filter_that_leaves_no_lines_gives_no_rows(export, tool):
    with export.connect(cursor_factory=psycopg.RawCursor) as con:
        assert con.execute(*tool(["north"], "2030-01-01", "2030-01-31")).fetchall() == []


@pytest.mark.slow
@pytest.mark.parametrize("table", ["public.orders", "orders"])
def test_dates_with_an_offset_as_jdbc_sends_them(export, table):
    query, values = metabase(["south"], "2024-02-01 +01", "2024-03-31 +02")
    with export.connect(cursor_factory=psycopg.RawCursor, row_factory=psycopg.rows.dict_row) as con:
        rows = con.execute(query.replace("FROM public.orders", f"FROM {table}"), values).fetchall()
    expected = recounted(["south"], "2024-02-01", "2024-03-31")
    assert comparable([row[name] for name in COLUMNS] for row in rows) == expected
