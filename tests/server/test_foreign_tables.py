"""Through postgres_fdw, a foreign table answers as PostgreSQL's own copy of it does."""

import duckdb
import psycopg
import pytest

from coincide_extension._base.version import IS_DUCKDB_1
from support.served import served

TABLE = """CREATE TABLE t AS SELECT i::INTEGER AS id, i::BIGINT AS big, i::SMALLINT AS small, (i * 0.5)::FLOAT8 AS x,
    (i * 0.1)::DECIMAL(8, 2) AS price, 'no ' || i AS name, nullif(i, i)::INTEGER AS blank, i * INTERVAL '1 hour' AS wait
    FROM generate_series(-12, 12) AS s(i)"""
CONDITIONS = [
    *("id / 2 = 5", "big / -5 = 1", "small / 2 / 2 = -1", "id / 2.0 = 5.5", "x / 2 = 1.25", "price / 3 = 0.1"),
    *("id::numeric / 2 = 5.5", "id % 5 = -2", "mod(price, 0.5) = 0.1", "wait / 2 = INTERVAL '90 minutes'"),
    *("1 / id = 1", "1 / x = 1", "1 % id = 1", "blank / id IS NULL", "round(x) = 2", "round(x) = -2"),
    *("round(price) = 1", "x::integer = 2", "name ~ '1'", "name !~ '-'"),
]
QUERIES = [f"SELECT id FROM @ WHERE {condition} ORDER BY id" for condition in CONDITIONS] + [
    "SELECT id / 5, count(*), sum(id / 2), sum(price), sum(x) FROM @ GROUP BY 1 ORDER BY 1",
    "SELECT id % 3 FROM @ WHERE id > 0 GROUP BY 1 HAVING sum(id) / 4 = 5",
    "SELECT id % 3 FROM @ WHERE id > 0 GROUP BY 1 HAVING sum(big) / 4 = 5.5",
    "SELECT id FROM @ GROUP BY 1 HAVING (sum(small) + id) / 4 = 5 AND sum(big) / (count(*) + 1) > 5",
    "SELECT a.id, b.id FROM @ a JOIN @ b ON a.id / 2 = b.big WHERE a.id / (SELECT 3) = 3 ORDER BY 1",
    "SELECT sum(DISTINCT id / 2) FILTER (WHERE id > 0) FROM @",
]


@pytest.fixture(scope="module")
def linked(tmp_path_factory, peer):
    path = tmp_path_factory.mktemp("foreign") / "shop.duckdb"
    with duckdb.connect(path) as con:
        con.execute(f"{TABLE}; CREATE VIEW halves AS SELECT id, id / 2 AS half FROM t")
    with served(path) as server, psycopg.connect(peer) as con, con.transaction(force_rollback=True):
        con.execute(f"""
            CREATE EXTENSION postgres_fdw; CREATE SCHEMA here; CREATE SCHEMA there; SET search_path = here; {TABLE};
            CREATE SERVER s FOREIGN DATA WRAPPER postgres_fdw OPTIONS
                (host '127.0.0.1', port '{server.port}', dbname 'shop', application_name 'renamed');
            CREATE USER MAPPING FOR postgres SERVER s OPTIONS (user 'coincide', password '{server.password}');
            CREATE FOREIGN TABLE there.halves (id integer, half float8) SERVER s OPTIONS (schema_name 'public');
            CREATE FOREIGN TABLE there.t (id integer, big bigint, small smallint, x float8, price numeric(8, 2),
                name text, blank integer, wait interval) SERVER s OPTIONS (schema_name 'public')
        """)
        yield con, server


def answer(con, query):
    try:
        with con.transaction():
            return con.execute(query).fetchall()
    except psycopg.errors.DivisionByZero:
        return "division by zero"


@pytest.mark.slow
@pytest.mark.parametrize("query", QUERIES)
def test_the_same_answer(linked, query):
    con, _ = linked
    expected = answer(con, query.replace("@", "here.t"))
    assert expected and answer(con, query.replace("@", "there.t")) == expected


def test_views_and_other_clients_keep_duckdbs_division(linked):
    con, server = linked
    assert answer(con, "SELECT half FROM there.halves WHERE id / 2 = 5") == [(5,), (5.5,)]
    with server.connect() as plain:
        assert answer(plain, "SELECT 7 / 2, 'abc' ~ 'b'") == [(3.5, not IS_DUCKDB_1)]
