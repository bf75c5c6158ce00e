import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import duckdb
import psycopg
import pytest

import coincide
from coincide._bi import origins
from coincide._bi.server.catalog.contents import HOME
from coincide._bi.server.data import versions
from coincide._bi.server.data.cache import Cache
from support.served import served
from support.waiting import waiter

until = waiter(seconds=60)

STORED = "SELECT count(*) FROM duckdb_tables() WHERE schema_name = '_cache'"
SLOW = "SELECT sum(hash(i)) FROM range(1e12::BIGINT) _(i)"


def one(con, query, values=None):
    row = con.execute(query, values).fetchone()
    assert row, query
    return row[0]


def make_shop(path, baskets):
    with coincide.connect(path) as con:
        con.execute(f"""
            CREATE TABLE orders AS SELECT b AS basket, item FROM range({baskets}) _(b), unnest(['a', 'b']) __(item);
            CREATE VIEW counts AS FROM coin_counts('orders');
            CREATE VIEW named (first, second) AS
                SELECT c.*, o.rows FROM counts AS c, (SELECT count(*) AS rows FROM orders) o;
            CREATE VIEW lately AS FROM orders WHERE basket < epoch(now());
            CREATE SCHEMA old; CREATE TABLE old.orders AS FROM main.orders WHERE basket = 0;
        """)
    return path


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    with served(make_shop(tmp_path_factory.mktemp("cached") / "shop.duckdb", 3)) as running:
        yield running


@pytest.mark.slow
def test_each_call_is_stored_once_and_answers_as_it_would(own):
    with own.connect() as con, own.connect() as other:
        for query, value, stored in [
            ("SELECT n_ab FROM counts WHERE item_a = 'a'", 3, 1),
            ("SELECT public.counts.n FROM public.counts", 3, 1),
            ("select x.n_ab from COIN_COUNTS( 'orders' ) x", 3, 1),
            ("WITH orders AS (SELECT 1) SELECT first || rows FROM named", "a6", 1),
            ("WITH counts AS (SELECT 9) FROM counts", 9, 1),
            ("SELECT n FROM coin_counts('lately')", 3, 1),
            ("WITH t AS (FROM orders WHERE random() < 2) SELECT n FROM coin_counts('t')", 3, 1),
            ("WITH orders AS (FROM main.orders WHERE basket < 2) SELECT n FROM coin_counts('orders')", 2, 2),
            ("SET search_path = old; SELECT 0", 0, 2),
            ("SELECT n FROM coin_counts('orders')", 1, 3),
            ("SELECT n FROM counts", 3, 3),
        ]:
            for client in (con, other):
                assert [one(client, part) if "SET" not in part else client.execute(part) for part in query.split("; ")][
                    -1
                ] == value
            assert one(con, STORED) == stored, query
        con.execute("RESET search_path")
        by_focus = "SELECT item_a FROM coin_counts('orders', focus := %s) WHERE n > %s"
        assert [one(con, by_focus, values) for values in (["a", 0], ["b", 0], ["b", 1])] == ["a", "b", "b"]
        with pytest.raises(psycopg.Error, match="max_pairs"):
            con.execute("FROM coin_counts('orders', max_pairs := 0)")
        assert one(con, STORED) == 5


@pytest.mark.parametrize("function", ["pg_cancel_backend", "pg_terminate_backend"])
def test_a_client_stops_another_and_nothing_is_kept(own, function):
    slow = f"WITH t AS (SELECT ({SLOW}) AS basket, 1 AS item) FROM coin_counts('t')"
    with own.connect() as con, own.connect() as other, ThreadPoolExecutor() as pool:
        before, pid = one(other, STORED), one(con, "SELECT pg_backend_pid()")
        running = pool.submit(con.execute, slow)
        until(lambda: one(other, f"SELECT state FROM pg_stat_activity WHERE pid = {pid}") == "active")
        assert one(other, f"SELECT {function}(pid) FROM pg_stat_activity WHERE pid='{pid}'")
        assert running.exception(60).sqlstate == ("57014" if "cancel" in function else "57P01")
        assert con.closed == ("terminate" in function) and one(other, STORED) == before


def test_clients_wait_for_one_computation_and_the_limit_holds():
    con, calls, gate = duckdb.connect(), [], threading.Event()
    con.execute(f"ATTACH ':memory:' AS {HOME}")
    con.create_function("counted", lambda: calls.append(gate.wait(60)) or 1, [], "INTEGER", side_effects=True)
    cache = Cache(con, 1_000_000)

    def get(key, sql="FROM range(50000)"):
        cache.release(entry := cache.get(key, con.cursor(), sql, {}, lambda: None))
        return entry.table

    with ThreadPoolExecutor(4) as pool:
        asked = [pool.submit(get, "same", "SELECT counted()") for _ in range(4)]
        until(lambda: sum(entry.users for entry in cache._entries.values()) == 4)
        gate.set()
    assert len({future.result() for future in asked}) == len(calls) == 1
    first = get("first")
    assert get("second") != get("too large", "FROM range(500000)")
    assert get("first") == first and one(con, STORED) == 2 and not cache.peek("same")


@pytest.mark.slow
def test_a_replaced_file_is_picked_up(tmp_path, cli):
    path, count = make_shop(tmp_path / "shop.duckdb", 3), "SELECT n FROM counts"
    with served(path) as server, server.connect() as con, server.connect(autocommit=False) as within:
        within.isolation_level = psycopg.IsolationLevel.REPEATABLE_READ
        assert one(within, count) == 3
        con.execute("DECLARE early CURSOR WITH HOLD FOR SELECT count(*) FROM orders")
        make_shop(tmp_path / "new.duckdb", 5).replace(path)
        until(lambda: one(con, count) == 5)
        assert (one(within, count), one(con, "FETCH early")) == (3, 6)
        within.commit()
        assert one(within, count) == 5

        path.write_bytes(path.read_bytes()[:20000])
        until(lambda: "the old data stays" in server.process.stderr.readline())
        assert one(con, "SELECT count(*) FROM orders") == 10
        shutil.copyfile(make_shop(tmp_path / "new.duckdb", 7), path)
        until(lambda: one(con, count) == 7)

        assert cli("items", path, "--from-table", "orders", "-o", path).code == cli("install", path).code == 0
        assert cli("view", path, "extra", "SELECT max(n_item) FROM items").code == 0
        until(lambda: one(con, "SELECT count(*) FROM pg_views WHERE viewname = 'extra'"))
        assert one(con, "FROM extra") == 7


@pytest.mark.slow
def test_a_file_too_large_to_copy_is_served_in_place(tmp_path, monkeypatch):
    monkeypatch.setattr(origins, "LARGEST_COPY", 0)
    path = make_shop(tmp_path / "shop.duckdb", 3)
    opened = versions.Versions(origins.DatabaseFile(path), "coincide", 0)
    first = opened.current
    make_shop(tmp_path / "new.duckdb", 5).replace(path)
    until(lambda: opened.current is not first)
    assert [one(database.take("SELECT 1"), "SELECT n FROM counts") for database in (first, opened.current)] == [3, 5]
    assert opened.close(True)


@pytest.mark.slow
def test_a_data_file_is_served_with_views(tmp_path):
    orders, path = coincide.demo_orders(), tmp_path / "Orders 2024.csv"
    orders.to_csv(path, sep=";", index=False)
    expected = (
        coincide.baskets(orders, "order_id", "product", customer="customer_id")
        .partners()
        .filter("item = 'tomato sauce'")
    )
    with served(path, "--exclude", "beer", "--memory-limit", "1GB", "--threads", 1) as server, server.connect() as con:
        found = con.execute("SELECT partner FROM partners WHERE item = 'tomato sauce' AND relation = 'together'")
        assert sorted(found) == sorted(expected.filter("relation = 'together'").select("partner").fetchall())
        assert one(con, "SELECT count(*) FROM items") == 45 and one(con, "SELECT count(*) FROM pairs") > 900
        assert one(con, "SELECT current_setting('threads')") == 1
        orders[:100].to_csv(path, index=False)
        until(lambda: one(con, "SELECT count(*) FROM orders_2024") == 100)
