"""The kernel and the self-join give the same rows."""

import duckdb
import pytest

from coincide_extension import load
from coincide_extension._base import handover
from coincide_extension._baskets import counting

LINES = """
    CREATE OR REPLACE TABLE t AS
    SELECT i // 4 AS basket, hash(i) % (3 + i % 900) AS item, i // 4 % 3 AS store, item % 5 AS aisle FROM range({}) _(i)
"""


@pytest.fixture
def calls(monkeypatch):
    made, plan = [], counting.plan
    monkeypatch.setattr(counting, "plan", lambda *columns: made.append(1) or plan(*columns))
    return made


def same_rows(con, options):
    pairs, counts = (
        f"SELECT item_a, item_b, n_ab, n_a, n_b, n FROM coin_pairs('t', {options})",
        f"coin_counts('t', {options})",
    )
    expected = con.execute(f"SELECT item_a, item_b, n_ab, n_a, n_b, n FROM {counts} ORDER BY ALL").fetchall()
    return con.execute(f"{pairs} ORDER BY ALL").fetchall() == expected != []


@pytest.mark.parametrize(
    "options",
    [
        "min_count := 1.5",
        "per := 'store', directed := true",
        "focus := [1, 700], min_count := 0, per := 'store'",
        "across := 'aisle', max_items := 50, max_basket_size := 3",
    ],
)
def test_sparse_baskets_go_to_the_kernel(con, calls, options):
    con.execute(LINES.format(8000))
    waiting = len(handover._ENTRIES)
    assert same_rows(con, options) and calls == [1] and len(handover._ENTRIES) == waiting


@pytest.mark.slow
def test_the_self_join_stays_where_memory_is_short(calls):
    load(con := duckdb.connect(config={"memory_limit": "200MB", "threads": 1}))
    con.execute(LINES.format(1_200_000))
    assert same_rows(con, "min_count := 300") and not calls
