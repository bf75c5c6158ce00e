"""A user's connection is left as it was: its transaction, its catalog and its pending result."""

import gc
import random
from concurrent.futures import ThreadPoolExecutor

import duckdb
import igraph
import pandas as pd
import pytest

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
PAIR = [("a", "b", 2, 2, 2, 2)]


@pytest.fixture
def theirs():
    con = duckdb.connect()
    con.execute("CREATE TABLE t AS FROM (VALUES (1, 'a', '1,5'), (1, 'b', '1,5'), (2, 'a', '1')) v(basket, item, w)")
    return con


def begun(con):
    con.begin()
    con.execute("INSERT INTO t VALUES (2, 'b', '1')")
    return con


def committed_rows(con):
    con.commit()
    return len(con.table("t"))


@pytest.mark.slow
@pytest.mark.parametrize("on_cursor", [False, True])
def test_a_first_call_keeps_the_transaction_and_sees_its_rows(theirs, on_cursor):
    if on_cursor:
        coincide.load(theirs)
    con = begun(theirs.cursor() if on_cursor else theirs)
    assert coincide.baskets("t", con=con).counts().fetchall() == PAIR
    assert committed_rows(con) == 4


@pytest.mark.slow
def test_mistakes_and_fallbacks_keep_the_transaction(theirs, tmp_path, monkeypatch):
    monkeypatch.setattr("coincide._input.reading.text.LARGE", 0)
    (short := tmp_path / "short.csv").write_text("basket,item,x\n" + "1,a,1\n1,b,1\n" * 9 + "2,a\n2,b,1\n")
    (broken := tmp_path / "broken.json").write_text('[{"basket": 1,')
    con = begun(theirs)
    assert coincide.baskets(short, con=con).counts().fetchall() == PAIR  # DuckDB's reader gives up on it
    for mistake in (
        lambda: coincide.baskets("nothing", con=con),
        lambda: coincide.baskets("elsewhere.t", con=con),
        lambda: coincide.baskets(broken, con=con),
        lambda: coincide.baskets("t", con=con).pairs(test="guess"),
        lambda: coincide.baskets("t", con=con).network("lft > 1"),
        lambda: coincide.events("t", "item", "basket", con=con).eca(tolerance=-1),
    ):
        with pytest.raises(coincide.CoincideError):
            mistake()
    assert committed_rows(con) == 4


def test_an_error_in_the_data_says_that_the_transaction_is_aborted(theirs):
    with pytest.raises(coincide.CoincideError, match=r"(?s)more than max_pairs.*Roll back"):
        coincide.baskets("t", con=begun(theirs)).counts(max_pairs=0)


def test_baskets_outlive_a_rollback_and_follow_their_table(theirs):
    baskets = coincide.baskets("t", con=begun(theirs), weight="w")
    assert baskets.counts().fetchall() == [("a", "b", 2.5, 2.5, 2.5, 2.5)]
    plain = coincide.baskets("t", con=theirs)
    assert plain.counts().fetchall() == PAIR
    theirs.rollback()
    assert plain.counts().fetchall() == [("a", "b", 1, 2, 1, 2)]


@pytest.mark.slow
def test_nothing_is_left_on_the_connection(theirs, orders):
    held = [
        coincide.baskets("t", con=theirs, weight="w"),
        coincide.baskets("t", con=theirs, shape="survey"),
        coincide.baskets(orders, con=theirs),
        coincide.baskets(pd.DataFrame({"a": [1, 0], "b": [1, 1]}), con=theirs, shape="matrix"),
        coincide.baskets(theirs.table("t"), con=theirs),
    ]
    assert all(len(baskets.pairs()) for baskets in held)
    assert theirs.execute("SELECT table_name FROM information_schema.tables").fetchall() == [("t",)]
    pending = theirs.execute("FROM range(3)")
    del held
    gc.collect()
    assert pending.fetchall() == [(0,), (1,), (2,)]


def test_our_own_tables_go_with_their_baskets(orders):
    def stored():
        gc.collect()
        return coincide.baskets(orders).items().query("x", "SELECT count(*) FROM duckdb_tables()").fetchall()

    assert stored() == stored()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["raw.dat", "sales.csv", 'a "b"'])
def test_a_table_may_have_any_name(theirs, name):
    begun(theirs).execute(f"""CREATE TABLE "{name.replace('"', '""')}" AS FROM t""")
    assert coincide.baskets(name, con=theirs).counts().fetchall() == PAIR
    assert coincide.baskets('memory.main."t"', con=theirs).counts().fetchall() == PAIR


@pytest.mark.slow
@pytest.mark.parametrize("borrowed", [False, True])
def test_threads_on_one_object_get_the_serial_answers(orders, borrowed):
    baskets = coincide.baskets(orders, con=duckdb.connect() if borrowed else None)

    def answer(least):
        return sorted(baskets.counts(min_count=least, per="store").fetchall())

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(answer, range(1, 9)))
    assert together == [answer(least) for least in range(1, 9)]


def test_a_relation_may_lose_its_connection(theirs):
    baskets = coincide.baskets(begun(theirs).table("t"))
    theirs.close()
    assert baskets.counts().fetchall() == PAIR


def test_only_the_used_columns_of_a_relation_are_computed(theirs):
    wide = begun(theirs).sql("SELECT *, CASE WHEN basket > 0 THEN error('computed') END AS unused FROM t")
    assert coincide.baskets(wide, "BASKET", "ITEM").counts().fetchall() == PAIR


@pytest.mark.slow
def test_igraph_keeps_the_users_generator(orders):
    usual = coincide.baskets(orders).network().nodes
    igraph.set_random_number_generator(generator := random.Random())
    try:
        pd.testing.assert_frame_equal(coincide.baskets(orders).network().nodes, usual)
        draws = [(generator.seed(1), igraph.Graph(3).layout_random().coords)[1] for _ in range(2)]
    finally:
        igraph.set_random_number_generator(random)
    assert draws[0] == draws[1]
