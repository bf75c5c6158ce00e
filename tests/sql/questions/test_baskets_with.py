import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import examples

ITEM = st.sampled_from(["a", "b", "c", "it's"])
LINE = st.tuples(st.integers(0, 1), st.none() | st.integers(0, 3), st.none() | ITEM, st.sampled_from([1, 1, 0, None]))


@settings(max_examples=examples(45))
@given(
    st.lists(LINE, min_size=10, max_size=40),
    st.lists(ITEM, min_size=1, max_size=2),
    st.none() | st.lists(ITEM, max_size=2),
)
def test_against_sets(con, lines, items, without):
    con.execute("CREATE OR REPLACE TABLE t (till INTEGER, bill INTEGER, items VARCHAR, q INTEGER)")
    con.executemany("INSERT INTO t VALUES (?, ?, ?, ?)", lines)
    held = {line[:2]: {other[2] for other in lines if other[:2] == line[:2] and other[3]} for line in lines}
    wanted = [
        x for x in lines if x[1] is not None and set(items) <= held[x[:2]] and not held[x[:2]] & {*(without or ())}
    ]
    found = con.execute(
        "FROM coin_baskets_with('t', ['till', 'bill'], 'items', ?, without := ?, present := 'q')", [items, without]
    )
    assert sorted(found.fetchall(), key=str) == sorted(wanted, key=str)


@pytest.mark.parametrize("items", ["NULL", "[]", "['a', NULL]"])
def test_it_needs_items(con, items):
    con.execute("CREATE OR REPLACE TABLE t (basket INTEGER, item VARCHAR)")
    with pytest.raises(duckdb.Error, match="items cannot be"):
        con.sql(f"FROM coin_baskets_with('t', 'basket', 'item', {items})").fetchall()
