"""Drivers that type their parameters, or read by COPY or by cursors."""

import asyncio
import datetime as dt
import io
from decimal import Decimal

import asyncpg
import pg8000.native
import polars as pl
import psycopg
import psycopg2
import pytest

FOCUSED = "SELECT DISTINCT item_a FROM coin_counts('orders', focus := {}) ORDER BY 1"


def test_psycopg_lists(client):
    assert client.execute(FOCUSED.format("%s"), [["item 2", "item 5"]]).fetchall() == [("item 2",), ("item 5",)]
    assert client.execute(FOCUSED.format("%s"), ["item 2"]).fetchall() == [("item 2",)]
    for column, values in (("name", ["tea", 'a "b", c']), ("id", [1, 9]), ("added", [dt.date(2024, 2, 29)])):
        assert client.execute(f"SELECT id FROM products WHERE {column} = ANY(%s)", [values]).fetchall() == [(1,)]
    assert client.execute("SELECT id FROM products WHERE name = ANY(%s)", [[]]).fetchall() == []
    assert client.execute("SELECT %s", ["{a,b}"]).fetchall() == [("{a,b}",)]


def test_asyncpg(server, client):
    [(often,)] = client.execute("SELECT count(*) FROM pairs WHERE n_ab >= 5")

    async def work():
        async with asyncpg.create_pool(**server.login, min_size=1, max_size=1) as pool:
            assert await pool.fetchval("SELECT count(*) FROM pairs WHERE n_ab > $1 AND q_value <= $2", 4, 1.0) == often
            assert (
                len(await pool.fetch("FROM coin_pairs('orders', min_count := $1, directed := $2)", 5, True))
                == 2 * often
            )
            assert await pool.fetchval(FOCUSED.format("$1"), "item 3") == "item 3"
            assert await pool.fetchval(FOCUSED.format("$1::text[]"), ["item 3", "item 4"]) == "item 3"
            assert await pool.fetchval("SELECT coin_jaccard($1, $2, $3, $4)", 1, 2, 3, 10) == 0.25
            query = (
                "SELECT name FROM products WHERE id = ANY($1) AND added BETWEEN $2 AND $2 + 1 AND price < $3 LIMIT $4"
            )
            assert await pool.fetchval(query, [1, 2], dt.date(2024, 2, 29), Decimal("2.51"), 1) == "tea"
            async with pool.acquire() as con, con.transaction():
                assert [row[0] async for row in con.cursor("FROM range($1)", 5, prefetch=2)] == [0, 1, 2, 3, 4]
                await con.copy_from_table("products", columns=["id"], output=(copied := io.BytesIO()))
            assert copied.getvalue() == b"1\n2\n"

    asyncio.run(work())


def test_pg8000(server):
    with pg8000.native.Connection(**server.login) as con:
        assert con.run(FOCUSED.format(":f"), f=["item 2", "item 5"]) == [["item 2"], ["item 5"]]
        assert con.run("SELECT name FROM products WHERE id = ANY(:ids) AND price > :low", ids=[1, 2], low=2.4) == [
            ["tea"]
        ]
        assert con.run("SELECT min(n_ab) FROM coin_counts('orders', min_count := :least)", least=10) == [[10]]


def test_psycopg2(server):
    with psycopg2.connect(**server.login) as con, con.cursor() as plain:
        plain.execute("SELECT %s, 1 = ANY(%s), 'a' = ANY(%s)", [data := bytes(range(256)), [1], []])
        assert [(bytes(blob), *rest) for blob, *rest in plain] == [(data, True, False)]
        with con.cursor("held", withhold=True) as held:
            held.execute("FROM range(%s)", [5000])
            assert held.fetchmany(2) == [(0,), (1,)]
            con.commit()
            assert sum(1 for _ in held) == 4998
    con.close()


def test_a_server_cursor_goes_forward_and_ends_with_its_transaction(server):
    with server.connect(autocommit=False) as con, con.cursor("c") as cursor:
        cursor.execute("FROM range(%s)", [10])
        cursor.scroll(3)
        assert cursor.fetchmany(2) == [(3,), (4,)]
        with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="only goes forward"):
            cursor.scroll(-1)
        con.rollback()
        with pytest.raises(psycopg.errors.InvalidCursorName):
            con.execute("FETCH c")


@pytest.mark.parametrize(("engine", "package"), [("connectorx", "connectorx"), ("adbc", "adbc_driver_postgresql")])
def test_polars(server, client, engine, package):
    pytest.importorskip(package)
    query = "SELECT item_a, n_ab, lift, lift > 1 AS above, DATE '2024-02-29' AS day FROM pairs ORDER BY item_a, item_b"
    assert pl.read_database_uri(query, server.url, engine=engine).rows() == client.execute(query).fetchall()
    assert pl.read_database_uri("SELECT id FROM products WHERE id > 9", server.url, engine=engine).shape == (0, 1)


def test_ibis(server):
    con = pytest.importorskip("ibis").postgres.connect(**server.login)
    assert {"orders", "pairs"} <= set(con.list_tables())
    pairs = con.table("pairs")
    assert pairs.filter(pairs.item_a.isin(["item 2"])).n_ab.sum().execute() == 10 + 15 + 6 + 10
    con.disconnect()
