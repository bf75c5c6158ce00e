"""What the cache may keep."""

import duckdb
import pytest

from support.served import served

STORED = "SELECT count(*) FROM duckdb_tables() WHERE schema_name = '_cache'"
FILE = """
    CREATE TABLE orders AS SELECT b AS basket, item, TIMESTAMPTZ '2020-01-01' AS sold, 1 AS ago
        FROM range(3) _(b), unnest(['a', 'b']) __(item);
    CREATE MACRO cutoff() AS ago(INTERVAL 1 DAY); CREATE MACRO coin_mine() AS cutoff();
    CREATE VIEW "it's old" AS FROM orders WHERE sold < coin_mine(); CREATE VIEW outer_view AS FROM "it's old";
    CREATE MACRO old_rows() AS TABLE FROM outer_view;
    CREATE MACRO of_year(y) AS TABLE FROM orders WHERE year(sold) >= y;
"""
UNSTEADY = [
    "orders WHERE sold < ago(INTERVAL 1 DAY)",
    "orders WHERE sold < (INTERVAL 1 DAY).AGO()",
    "orders WHERE sold < pg_postmaster_start_time()",
    "orders WHERE sold < current_date",
    "orders WHERE age(sold::TIMESTAMP) > INTERVAL 1 DAY",
    "orders WHERE uuidv7() IS NOT NULL",
    "orders WHERE stats(basket) <> ''",
    "orders WHERE NOT pg_cancel_backend(1)",
    "orders USING SAMPLE 6",
    "orders WHERE sold < cutoff()",
    "outer_view",
    "old_rows()",
    "query_table('outer' || '_view')",
]
STEADY = [
    "orders WHERE ago = 1",
    "orders WHERE date_trunc('day', sold + INTERVAL 1 DAY) > make_timestamptz(2001, 1, 1, 0, 0, 0)",
    "orders WHERE to_char(sold, 'YYYY') > '2000' AND width_bucket(basket, 0, 9, 3) > 0",
    "of_year(2000)",
    "query_table('orders')",
]


@pytest.fixture(scope="module")
def con(tmp_path_factory):
    path = tmp_path_factory.mktemp("steady") / "shop.duckdb"
    with duckdb.connect(path) as writer:
        writer.execute(FILE)
    with served(path) as server, server.connect() as connection:
        yield connection


@pytest.mark.slow
@pytest.mark.parametrize("rows", UNSTEADY + STEADY)
def test_only_a_steady_call_is_kept(con, rows):
    [(before,)] = con.execute(STORED)
    assert con.execute(f"WITH t AS (FROM {rows}) SELECT n FROM coin_counts('t')").fetchall() == [(3,)]
    assert con.execute(STORED).fetchone() == (before + (rows in STEADY),)
