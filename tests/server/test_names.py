"""The names of tables, columns and the database."""

import os
import shutil
import subprocess

import pytest


@pytest.mark.parametrize("name", ["shop.public.orders", '"shop"."public"."orders"', "SHOP.Public.orders"])
def test_three_part_names(client, name):
    def rows(source, values=None):
        return sorted(client.execute(f"SELECT item_a, item_b, n_ab FROM {source}", values))

    assert (expected := rows("coin_counts('orders')"))
    assert rows(f"coin_counts('{name}')") == rows(f"shop.public.coin_counts(source := '{name}')") == expected
    assert rows("public.coin_counts(%s) WHERE n > %s", [name, 0]) == expected
    for source in (f"query_table(['{name}'])", f"{name} WHERE EXISTS (SELECT 1 FROM pg_class)"):
        assert client.execute(f"SELECT max(basket), '{name}' FROM {source}").fetchall() == [(58, name)]


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("SELECT count(*), count(*) AS n FROM orders", ["count", "n"]),
        ("SELECT count(*) FROM orders UNION ALL SELECT 1", ["count"]),
        ('SELECT "count_star()" FROM (SELECT count(*) FROM orders)', ["count_star()"]),
    ],
)
def test_a_count_is_called_count(client, query, names):
    assert [column.name for column in client.execute(query).description] == names
    client.pgconn.prepare(b"", query.encode())
    assert client.pgconn.describe_prepared(b"").fname(0).decode() == names[0]


def run(server, program, database, *arguments):
    command = [program, f"host=127.0.0.1 port={server.port} user=coincide dbname={database}", *arguments]
    environment = os.environ | {"PGPASSWORD": server.password}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)


def test_another_database_name_gets_a_notice(server, require):
    psql = require(shutil.which("psql"), "psql")
    right, wrong = (run(server, psql, name, "-XAtc", "SELECT current_database()") for name in ("shop", "other"))
    assert right.stdout == wrong.stdout == "shop\n" and not right.stderr
    assert "NOTICE:  There is no database 'other'. You are connected to the only one, 'shop'." in wrong.stderr


def test_pg_dump_is_told_what_to_do(server, require):
    done = run(server, require(shutil.which("pg_dump"), "pg_dump"), "shop")
    assert done.returncode and "Copy the served file" in done.stderr


def test_functions_are_listed_with_types_as_pgcli_asks(client):
    found = client.execute("""
        SELECT proargnames, coalesce(proallargtypes::regtype[], proargtypes::regtype[])::text[],
            prorettype::regtype::text
        FROM pg_catalog.pg_proc WHERE prorettype::regtype != 'trigger'::regtype AND proname = 'coin_pairs'
    """)
    assert [(names[0], types, result) for names, types, result in found] == [("source", None, "record")]
    assert client.execute("SELECT count(*) FROM pg_proc WHERE prorettype::regtype::text IS NULL").fetchone() == (0,)


def test_a_column_has_its_schema_though_its_table_has_none(client):
    assert client.execute('SELECT max("public"."orders"."basket") FROM orders').fetchall() == [(58,)]
    assert client.execute("SELECT max(shop.public.orders.basket) FROM orders").fetchall() == [(58,)]
    assert client.execute("SELECT public.a.b FROM (SELECT {b: 1} AS a) public").fetchall() == [(1,)]
