import datetime as dt
import math
import uuid
from decimal import Decimal

import psycopg
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coincide

VALUES = {
    "true": True,
    "(-7)::TINYINT": -7,
    "4000000000::UINTEGER": 4_000_000_000,
    "170141183460469231731687303715884105727::HUGEINT": 2**127 - 1,
    "0.1::DOUBLE": 0.1,
    "'-inf'::FLOAT": -math.inf,
    "(-0.00012)::DECIMAL(20, 10)": Decimal("-0.00012"),
    "'é;''🍵'": "é;'🍵",
    "''": "",
    r"'\x00\xFF'::BLOB": b"\0\xff",
    "DATE '1969-07-20'": dt.date(1969, 7, 20),
    "TIME '01:02:03.5'": dt.time(1, 2, 3, 500000),
    "TIMESTAMP_NS '2024-02-29 01:02:03.000004'": dt.datetime(2024, 2, 29, 1, 2, 3, 4),
    "TIMESTAMPTZ '2024-02-29 01:00:00+01'": dt.datetime(2024, 2, 29, tzinfo=dt.UTC),
    "INTERVAL '1 month 2 days 3 seconds'": dt.timedelta(32, 3),
    f"'{uuid.UUID(int=7)}'::UUID": uuid.UUID(int=7),
    "'b'::ENUM('a', 'b')": "b",
    "[1, NULL]": [1, None],
    "{'a': ['x NaN'], 'b': 'inf'::DOUBLE, 'c': true}": {"a": ["x NaN"], "b": "Infinity", "c": True},
    "NULL": None,
}


@pytest.mark.parametrize("binary", [False, True])
def test_each_type_and_its_null(client, binary):
    columns = ", ".join(f"CASE WHEN i = 0 THEN {sql} END" for sql in VALUES)
    rows = client.execute(f"SELECT {columns} FROM range(2) _(i) ORDER BY i", binary=binary).fetchall()
    assert rows == [tuple(VALUES.values()), (None,) * len(VALUES)]


@pytest.mark.slow
@pytest.mark.parametrize("mark", ["%t", "%b"])
def test_parameters_come_back(client, mark):
    text = st.text(st.characters(codec="utf-8", exclude_characters="\0"))
    decimals = st.decimals(-(10**20), 10**20, places=6)
    plain = st.integers(-(2**63), 2**63 - 1) | st.floats(allow_nan=False) | st.dates() | st.datetimes() | st.uuids()

    @given(st.tuples(text, decimals, plain | st.binary() | st.booleans() | st.none(), st.lists(st.integers(0, 9))))
    def check(values):
        values = (*values[:3], [1, *values[3]])
        assert client.execute(f"SELECT {', '.join([mark] * 4)}", values, binary=mark == "%b").fetchone() == values

    check()
    assert math.isnan(client.execute(f"SELECT {mark}", [math.nan]).fetchone()[0])


def test_functions_and_views_answer_as_in_duckdb(client, shop):
    query = "SELECT item_a, item_b, p_value FROM {} ORDER BY ALL"
    with coincide.connect(shop, read_only=True) as con:
        expected = con.execute(query.format("pairs")).fetchall()
        listed = con.execute("SELECT count(*) FROM coin_help()").fetchall()
    assert len(expected) == 10
    for source in ("pairs", '"public"."pairs"', "shop.public.pairs", "main.pairs", "coin_pairs('public.orders')"):
        assert client.execute(query.format(source)).fetchall() == expected
    assert client.execute(query.format("coin_pairs(%s)"), ["orders"]).fetchall() == expected
    assert client.execute("SELECT count(*) FROM coin_help()").fetchall() == listed


def test_our_macros_win_over_stored_ones(client):
    assert client.execute("SELECT jaccard, coin_jaccard(1, 2, 3, 10) FROM similarity").fetchone() == (0.25, 0.25)


@pytest.mark.parametrize(
    ("sql", "state"),
    [
        ("SELECT FROM WHERE", "42601"),
        ("FROM nowhere", "42P01"),
        ("SELECT nothing_here FROM orders", "42703"),
        ("SELECT no_function()", "42883"),
        ("SELECT (CASE WHEN i < 900000 THEN '1' ELSE 'x' END)::INT FROM range(1000000) _(i)", "22P02"),
        ("SET TimeZone = 'Nowhere'", "22023"),
        ("SET client_encoding = 'LATIN1'", "0A000"),
    ],
)
def test_errors_have_a_state_and_leave_the_session_usable(client, sql, state):
    with pytest.raises(psycopg.Error) as caught:
        client.execute(sql)
    assert caught.value.sqlstate == state
    assert client.execute("SELECT 1").fetchone() == (1,)


def test_a_failed_transaction_needs_a_rollback(server):
    with server.connect(autocommit=False) as con:
        with pytest.raises(psycopg.errors.UndefinedTable):
            con.execute("FROM nowhere")
        with pytest.raises(psycopg.errors.InFailedSqlTransaction):
            con.execute("SELECT 1")
        con.rollback()
        assert con.execute("SELECT 2").fetchone() == (2,)


def test_settings_belong_to_one_client(server):
    hour = "SELECT hour(TIMESTAMPTZ '2024-01-01 00:00:00+00')"
    with server.connect() as first, server.connect() as second:
        first.execute("SET TIME ZONE 'Asia/Tokyo'; /* a ; /* b */ */ SET search_path TO archive")
        assert first.execute("SHOW timezone").fetchone() == ("Asia/Tokyo",)
        assert (first.execute(hour).fetchone(), second.execute(hour).fetchone()) == ((9,), (0,))
        assert first.execute("FROM kinds").fetchall() == []
    with server.connect() as later:
        assert later.execute(hour).fetchone() == (0,)


def test_a_statement_is_described_before_it_is_bound(client):
    client.pgconn.prepare(b"s", b"SELECT price, $2 AS note FROM products WHERE id = $1")
    described = client.pgconn.describe_prepared(b"s")
    assert (described.nparams, described.ftype(0), described.ftype(1)) == (2, 1700, 25)
    assert client.pgconn.exec_prepared(b"s", [b"1", b"x"]).get_value(0, 0) == b"2.50"


def test_a_long_result_keeps_its_order(client):
    rows = client.execute("SELECT i FROM range(200000) _(i) ORDER BY i DESC").fetchall()
    assert [i for (i,) in rows] == list(reversed(range(200_000)))
