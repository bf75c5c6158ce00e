import gc

import duckdb
import pytest

from coincide_extension import load


def works(con):
    return con.execute("SELECT round(coin_alpha(35, 50, 70, 150), 4) FROM range(2)").fetchall() == [(1.4558,)] * 2


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "shop.duckdb"
    with duckdb.connect(path) as con:
        con.execute("CREATE TABLE t AS SELECT 1 AS x")
    return path


@pytest.mark.slow
@pytest.mark.parametrize("read_only", [False, True])
def test_loading_again_and_on_other_connections_leaves_the_file_unchanged(database, read_only):
    before = database.read_bytes()
    with duckdb.connect(database, read_only=read_only) as con, duckdb.connect(database, read_only=read_only) as second:
        for connection in (con, con, con.cursor(), second):
            load(connection)
            assert works(connection)
    assert database.read_bytes() == before
    assert list(database.parent.iterdir()) == [database]


def test_functions_outlive_the_cursor_that_registered_them():
    con = duckdb.connect()
    cursor = con.cursor()
    load(cursor)
    load(con)
    cursor.close()
    del cursor
    gc.collect()
    assert works(con)


def test_loading_keeps_an_open_transaction(database):
    with duckdb.connect(database) as con:
        con.execute("BEGIN; INSERT INTO t VALUES (2)")
        load(con)
        load(con)
        assert works(con)
        con.execute("COMMIT")
        assert works(con)
        assert con.execute("SELECT sum(x) FROM t").fetchall() == [(3,)]


def test_loading_after_a_rollback_undid_it():
    con = duckdb.connect()
    con.execute("BEGIN")
    load(con)
    con.execute("ROLLBACK")
    load(con)
    assert works(con)


def test_a_second_transaction_after_that_rollback_is_told_what_to_do():
    con = duckdb.connect()
    con.execute("BEGIN")
    load(con)
    con.execute("ROLLBACK; BEGIN; CREATE TABLE t AS SELECT 1 AS x")
    with pytest.raises(duckdb.TransactionException, match="then load again"):
        load(con)
    con.execute("COMMIT")
    load(con)
    assert works(con)
    assert con.execute("FROM t").fetchall() == [(1,)]


def test_a_transaction_older_than_another_cursors_load_is_not_aborted():
    con = duckdb.connect()
    con.execute("BEGIN; CREATE TABLE t AS SELECT abs(1) AS x")
    load(con.cursor())
    with pytest.raises(duckdb.TransactionException, match="then load again"):
        load(con)
    con.execute("COMMIT")
    load(con)
    assert works(con)
    assert con.execute("FROM t").fetchall() == [(1,)]
