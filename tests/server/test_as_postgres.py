"""The same statements, here and on PostgreSQL itself."""

import psycopg
import pytest

MOMENT = "TIMESTAMP '2024-02-04 15:06:07.089'"
CELLS = r"""(VALUES (1, 'a,"b"', 1.50, true), (2, E'x\ty\\z\n', NULL, NULL), (3, '', 0.25, false)) AS t(a, b, c, d)"""
SAME = [
    "SELECT CAST(4.7e-207 AS FLOAT), CAST(0.00049 AS NUMERIC), 0.00049::float, 7::numeric * 2000000000, 1.5::real",
    "SELECT round(x::numeric, 6)::float8 FROM (VALUES (0.00012345::float8)) AS t(x)",
    r"SELECT 'a_b' LIKE 'a\_b', 'axb' LIKE 'a\_b', 'A%' ILIKE 'a' || '\%', 'a_' NOT LIKE 'a\_'",
    "SELECT 'a_' LIKE 'a#_' ESCAPE '#', substring('a' FROM 'z')",
    r"SELECT '\x00ff5c'::bytea, substring('ab12c' FROM '[0-9]+'), substring('ab12' FROM 'a(b)')",
    "SELECT substring('abcd' FROM 2), 2 = ANY('{1,2}'), 'c' <> ALL('{a,b}'), 3 = ANY('{1,2}'::int[])",
    "SELECT to_date('2024-02-29', 'YYYY-MM-DD'), to_date('5 Dec 69', 'DD Mon YY'), to_date('20240131', 'YYYYMMDD')",
    "SELECT to_timestamp('2024-01-31 01:02:03.450000', 'YYYY-MM-DD HH24:MI:SS.US'), to_timestamp(86400)",
    "SELECT to_timestamp('2024-01-31 12:30 am', 'YYYY-MM-DD HH12:MI AM'), to_timestamp('2024', 'YYYY-MM')",
    f"""SELECT to_char({MOMENT}, 'YYYY-MM-DD"T"HH24:MI:SS.MS')""",
    f"SELECT to_char({MOMENT}, 'Day FMMonth mon DY D ID Q IW WW DDD')",
    f"SELECT to_char({MOMENT}, 'FMDD HH12 pm'), to_char(DATE '2021-01-03', 'IYYY-IW'), to_char(NULL::date, 'YY')",
    "SELECT to_char(1234.567, '9,999.99'), to_char(-0.5, '990.00'), to_char(0.5, '99.9'), to_char(7, '000')",
    "SELECT to_char(1234.5, 'FM999,999.99'), to_char(0, 'FM999'), to_char(12.345, 'FM990.00%'), to_char(12, '9,999')",
    "SELECT width_bucket(x, 0, 10, 5), width_bucket(x, 10, 0, 4) FROM (VALUES (-1), (0), (3.9), (10), (NULL)) AS t(x)",
    "SELECT current_user = session_user, current_schema, current_setting('TimeZone') FROM (VALUES (1)) AS t",
    "SELECT set_config('application_name', 'x', false); SHOW application_name",
    "SET TIME ZONE '+02:00'; SELECT TIMESTAMPTZ '2024-01-01 12:00:00+00'::text",
    "SET TIME ZONE 2; SET SESSION AUTHORIZATION DEFAULT; CLOSE ALL; SELECT TIMESTAMPTZ '2024-01-01 12:00:00+00'::text",
    "BEGIN; SAVEPOINT a; SET application_name = 'x'; SAVEPOINT b; ROLLBACK TO a; SHOW application_name",
    "BEGIN; SAVEPOINT a; RELEASE a; ROLLBACK TO a",
    "SAVEPOINT a",
    "BEGIN; SELECT 1; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE",
    "SET default_transaction_isolation = 'snapshot'",
    f"BEGIN; DECLARE c CURSOR FOR SELECT * FROM {CELLS}; MOVE 1 IN c; FETCH FORWARD 5 FROM c",
    f"DECLARE c CURSOR WITH HOLD FOR SELECT * FROM {CELLS}; FETCH c; FETCH ABSOLUTE 3 c",
    "BEGIN; DECLARE c CURSOR WITH HOLD FOR SELECT 1; ROLLBACK; FETCH c",
    "SELECT count(*) FROM pg_stat_activity WHERE pid = pg_backend_pid() AND state = 'active'",
    "SELECT pg_cancel_backend(1)",
    "SELECT 1 AS select, count(*) AS table FROM pg_catalog.pg_matviews",
    "SELECT * FROM pg_catalog.pg_nothing",
    """SELECT a.typname, p.proname FROM pg_type AS a JOIN pg_proc AS p ON p.oid = a.typreceive
        WHERE a.typname IN ('int8', '_text', 'date', 'numeric', 'timestamptz', 'bool') ORDER BY a.oid""",
    "SELECT name FROM pg_settings WHERE name = 'search_path' AND reset_val = setting",
    "SELECT count(*) FROM pg_trigger WHERE NOT tgisinternal UNION ALL SELECT count(*) FROM pg_policies",
    "SELECT proargdefaults, pg_stat_get_numscans(0) FROM pg_proc WHERE proname = 'int4recv'",
]
COPIES = [
    "",
    "(FORMAT csv, HEADER)",
    "WITH CSV DELIMITER ';' NULL 'NA' FORCE QUOTE *",
    "(DELIMITER ',')",
    "(FORMAT binary)",
]


def last_rows(con, script):
    """Or the error's state."""
    try:
        return [con.execute(statement) for statement in script.split("; ")][-1].fetchall()
    except psycopg.Error as error:
        return error.sqlstate


@pytest.mark.slow
@pytest.mark.parametrize("script", SAME)
def test_the_same_answer(server, peer, script):
    with server.connect() as ours, psycopg.connect(peer, autocommit=True) as theirs:
        assert last_rows(ours, script) == last_rows(theirs, script)


@pytest.mark.parametrize("options", COPIES)
@pytest.mark.parametrize("rows", [3, 0])
def test_copy_gives_the_same_messages(client, peer, options, rows):
    def copied(con):
        with con.cursor().copy(f"COPY (SELECT * FROM {CELLS} LIMIT {rows}) TO STDOUT {options}") as copy:
            return list(map(bytes, copy))

    with psycopg.connect(peer) as theirs:
        assert copied(client) == copied(theirs)


@pytest.mark.parametrize(
    "query", ["SELECT to_char(now(), 'YYYY TZ')", "SELECT to_char(1, 'RN')", "SELECT * FROM pg_class WHERE ((("]
)
def test_what_cannot_be_translated_is_an_error(client, query):
    assert last_rows(client, query) in ("0A000", "42601")
