"""What a Superset user does, through its own API: by the server, and by the file."""

import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import coincide
from support.recipes import COLUMNS, ODD_STORE, comparable, recipe, recounted, served_export, stored
from support.served import served

PARTNERS = "coin_partners('orders', 'order_id', 'product')"
SAUCE = [{"col": "item", "op": "IN", "val": ["tomato sauce"]}]
BY_MONTH = "SELECT * FROM coin_counts('orders', 'order_id', 'product', per := 'month', directed := true)"


@pytest.fixture(scope="module")
def shop(tmp_path_factory):
    with coincide.connect(path := tmp_path_factory.mktemp("shop") / "shop.duckdb") as con:
        con.register("synthetic", coincide.demo_orders()[["order_id", "product"]])
        con.execute(
            "CREATE TABLE orders AS SELECT *, make_date(2024, 1 + order_id::INT % 12, 1) AS month FROM synthetic"
        )
        # Superset's SQLite store allows a name only once.
        con.execute(f"CREATE VIEW partners AS FROM {PARTNERS}; CREATE VIEW partners_by_file AS FROM partners")
    return path


@pytest.fixture(scope="module", params=["server", "file"])
def database(request, superset, shop):
    with served(shop) as server:
        by_file = f"duckdb:///{shop}?plugin=coincide&access_mode=read_only"
        uri = server.url if request.param == "server" else by_file
        assert superset.call("database/test_connection/", {"sqlalchemy_uri": uri}) == {"message": "OK"}
        created = superset.call("database/", {"database_name": request.param, "sqlalchemy_uri": uri})
        schema = "public" if request.param == "server" else "main"
        yield {"id": created["id"], "schema": schema, "by": request.param, "server": server}


def direct(shop, query):
    with coincide.connect(shop, read_only=True) as con:
        return con.execute(query).fetchall()


def sql_lab(superset, database, sql, client_id):
    body = {"database_id": database["id"], "sql": sql, "schema": database["schema"], "client_id": client_id}
    return superset.call("sqllab/execute/", body | {"runAsync": False, "queryLimit": 1000})


def dataset(superset, database, name, **more):
    body = {"database": database["id"], "schema": database["schema"], "table_name": name, **more}
    return superset.call("dataset/", body)["id"]


def chart_rows(superset, source, **query):
    body = {"datasource": {"id": source, "type": "table"}, "queries": [query | {"row_limit": 1000}]}
    return [tuple(row.values()) for row in superset.call("chart/data", body)["result"][0]["data"]]


def test_sql_lab(superset, database, shop):
    query = f"SELECT partner, n_ab FROM {PARTNERS} WHERE item = 'beer' ORDER BY relation DESC, rank"
    found = sql_lab(superset, database, query, f"lab{database['id']}")["data"]
    assert [tuple(row.values()) for row in found] == direct(shop, query) != []


def test_a_chart_from_custom_sql_with_a_filter_and_a_time_range(superset, database, shop):
    total = {"expressionType": "SIMPLE", "aggregate": "SUM", "column": {"column_name": "n_ab"}, "label": "together"}
    filters = [
        {"col": "item_a", "op": "IN", "val": ["pasta"]},
        {"col": "month", "op": "TEMPORAL_RANGE", "val": "2024-03-01 : 2024-06-01"},
    ]
    source = dataset(superset, database, f"by_month_{database['by']}", sql=BY_MONTH)
    wanted = "item_a = 'pasta' AND month BETWEEN '2024-03-01' AND '2024-05-01'"
    expected = direct(shop, f"SELECT item_b, sum(n_ab) FROM ({BY_MONTH}) WHERE {wanted} GROUP BY 1")
    assert sorted(chart_rows(superset, source, columns=["item_b"], metrics=[total], filters=filters)) == sorted(
        expected
    )


def test_stop(superset, database):
    if database["by"] == "file":
        pytest.skip("Superset has no way to stop a query of DuckDB's own driver")
    others = "SELECT 1 FROM pg_stat_activity WHERE pid <> pg_backend_pid()"
    active = f"{others} AND state = 'active' AND query ILIKE '%hash%'"
    with ThreadPoolExecutor() as pool, database["server"].connect() as con:
        running = pool.submit(sql_lab, superset, database, "SELECT sum(hash(i)) FROM range(1e11::BIGINT) _(i)", "slow")
        while not con.execute(active).fetchall():
            assert not running.done()
            time.sleep(0.5)
        assert superset.call("query/stop", {"client_id": "slow"}) == {"result": "OK"}
        assert running.exception(30) or running.result()["status"] == "stopped"
        assert not con.execute(active).fetchall()


def native_filter(name, kind, target, **more):
    fixed = {"id": f"NATIVE_FILTER-{name}", "name": name, "filterType": kind, "type": "NATIVE_FILTER"}
    fixed |= {"targets": [target], "scope": {"rootPath": ["ROOT_ID"], "excluded": []}, "cascadeParentIds": []}
    return fixed | {"controlValues": {}, "defaultDataMask": {"extraFormData": {}, "filterState": {}}} | more


@contextmanager
def dashboard(superset, source, chromium, *filters, **shared):
    """The partners of tomato sauce, as a table and as bars, open in a browser."""
    chosen = {"extraFormData": {"filters": SAUCE}, "filterState": {"value": ["tomato sauce"]}}
    item = {"datasetId": source, "column": {"name": "item"}}
    product = native_filter("Product", "filter_select", item, defaultDataMask=chosen)
    product["controlValues"] = {"multiSelect": False}
    metadata = json.dumps({"native_filter_configuration": [product, *filters]})
    board = superset.call(
        "dashboard/", {"dashboard_title": "What sells with what", "json_metadata": metadata, "published": True}
    )["id"]
    lift = {"expressionType": "SIMPLE", "aggregate": "MAX", "column": {"column_name": "lift"}, "label": "lift"}
    charts = {
        "Partners": {
            "viz_type": "table",
            "query_mode": "raw",
            "all_columns": COLUMNS[1:],
            "order_by_cols": ['["lift", false]'],
            "column_config": {"lift": {"d3NumberFormat": ".2f", "d3SmallNumberFormat": ".2f"}},
        },
        "Times as often as chance": {"viz_type": "echarts_timeseries_bar", "x_axis": "partner", "metrics": [lift]}
        | {"orientation": "horizontal", "x_axis_sort": "lift", "x_axis_sort_asc": True, "show_legend": False},
    }
    for name, form in charts.items():
        chart = {"slice_name": name, "viz_type": form["viz_type"], "params": json.dumps(form | shared)}
        superset.call("chart/", chart | {"dashboards": [board], "datasource_id": source, "datasource_type": "table"})

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1400, "height": 560})
        page.route(lambda url: not url.startswith(superset.url), lambda route: route.abort())
        page.request.post(f"{superset.url}/login/", form={"username": "admin", "password": superset.password})
        page.goto(f"{superset.url}/superset/dashboard/{board}/?expand_filters=1")
        yield page


def test_a_dashboard_with_a_product_filter(superset, database, shop, require):
    source = dataset(superset, database, "partners" if database["by"] == "server" else "partners_by_file")
    expected = direct(shop, "SELECT partner FROM partners WHERE item = 'tomato sauce'")
    assert sorted(chart_rows(superset, source, columns=["partner"], filters=SAUCE)) == sorted(expected)
    with dashboard(superset, source, require(shutil.which("chromium"), "Chromium")) as page:
        page.locator("tbody").get_by_text("parmesan").wait_for(timeout=60_000)
        assert page.locator("tbody tr").count() == len(expected)


@pytest.fixture(scope="module")
def recounting(superset, tmp_path_factory):
    """A served export, with the two datasets of the manual's recipe."""
    with served_export(tmp_path_factory.mktemp("export")) as server:
        uri = server.url.removesuffix("shop") + "orders"
        database = superset.call("database/", {"database_name": "export", "sqlalchemy_uri": uri}) | {"schema": "public"}
        source = dataset(superset, database, "recounted", sql=recipe("Superset"))
        yield server, source, dataset(superset, database, "orders")


@pytest.mark.parametrize(
    ("operator", "values", "kept"),
    [("IN", [None, ODD_STORE], ["", ODD_STORE]), ("NOT IN", ["south", ODD_STORE], ["north", ""])],
)
def test_the_recipe_recounts_each_filter_once(superset, recounting, operator, values, kept):
    server, source, _ = recounting
    query = {"columns": COLUMNS, "time_range": "2024-02-01 : 2024-05-01"}
    query["filters"] = [{"col": "store", "op": operator, "val": values}]
    before, made = stored(server), []
    for _ in range(2):
        assert comparable(chart_rows(superset, source, **query)) == recounted(kept, "2024-02-01", "2024-04-30")
        made.append(stored(server) - before)
    assert len(made[0]) == 1 and made[1] == made[0]


def test_the_recipe_refuses_a_filter_that_it_cannot_apply(superset, recounting):
    with pytest.raises(AssertionError, match="LIKE"):
        chart_rows(superset, recounting[1], columns=COLUMNS, filters=[{"col": "store", "op": "LIKE", "val": "n%"}])


def test_a_viewer_picks_a_store_and_dates(superset, recounting, require):
    server, source, lines = recounting
    store = native_filter("Store", "filter_select", {"datasetId": lines, "column": {"name": "store"}})
    dates = native_filter("Dates", "filter_time", {})
    assert any(column["is_dttm"] for column in superset.call(f"dataset/{source}")["result"]["columns"])

    def shows(*chosen):
        rows = sorted((row[1:] for row in recounted(*chosen) if row[0] == "tomato sauce"), key=lambda row: -row[-1])
        expect(page.locator("tbody td:nth-child(4)")).to_have_text([f"{row[3]:.2f}" for row in rows], timeout=60_000)
        cells = [row.locator("td").all_inner_texts()[:3] for row in page.locator("tbody tr").all()]
        assert sorted(cells) == sorted([partner, relation, str(n_ab)] for partner, relation, n_ab, _ in rows)

    # The chart editor gives this to each new chart whose dataset has a date.
    unset = {"expressionType": "SIMPLE", "clause": "WHERE", "subject": "day", "operator": "TEMPORAL_RANGE"}
    unset["comparator"] = "No filter"
    chromium = require(shutil.which("chromium"), "Chromium")
    with dashboard(superset, source, chromium, store, dates, adhoc_filters=[unset]) as page:
        shows()
        before = stored(server)
        page.get_by_role("combobox").nth(1).click()
        page.locator(".ant-select-item-option").get_by_text("north", exact=True).click()
        page.keyboard.press("Escape")
        page.get_by_text("No filter", exact=True).click()
        page.locator(".ant-popover .ant-select").first.click()
        page.locator(".ant-select-item-option").get_by_text("Advanced").click()
        for place, day in enumerate(["2024-02-01", "2024-05-01"]):
            page.locator(".ant-popover input.ant-input").nth(place).fill(day)
        page.locator(".ant-popover").get_by_text("2024-02-01 ≤ col < 2024-05-01").wait_for()
        page.locator(".ant-popover").get_by_role("button", name="Apply").click()
        page.get_by_role("button", name="Apply filters").click()
        shows(["north"], "2024-02-01", "2024-04-30")
        page.locator("canvas").wait_for()
        assert len(stored(server) - before) == 1  # both charts share it
        if picture := os.environ.get("COINCIDE_SCREENSHOT"):
            page.mouse.move(1300, 500)
            page.evaluate("scrollTo(0, 0)")
            page.wait_for_timeout(3000)
            page.screenshot(path=picture)
