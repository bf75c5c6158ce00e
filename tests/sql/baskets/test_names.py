"""Sources and columns are only ever names."""

import re

import duckdb
import pandas as pd
import pytest

from coincide._base.sql import identifier
from coincide_sql import _macros
from support import records, store_baskets


@pytest.fixture(autouse=True)
def shop(con):
    store_baskets(con, "shop", ["ab", "ab", "ac"])


def test_columns_in_any_case_and_with_any_characters(con):
    odd = ['order "no"; DROP TABLE shop; --', "it's {0} \\ é", "per.store"]
    con.execute(f"CREATE OR REPLACE TABLE odd({', '.join(map(identifier, odd))}) AS SELECT *, 7 FROM shop")
    rows = records(con, "FROM coin_counts('ODD', ?, ?, per := ?) ORDER BY ALL", [odd[0].upper(), odd[1], odd[2]])
    assert [list(row.values()) for row in rows] == [[7, "a", "b", 2, 3, 2, 3], [7, "a", "c", 1, 3, 1, 3]]
    assert next(iter(rows[0])) == "per.store"


def test_a_source_is_a_table_view_cte_frame_or_file(con, tmp_path):
    path = tmp_path / "it's here.csv"
    con.table("shop").write_csv(str(path))
    con.register("a frame", pd.read_csv(path))
    con.execute("CREATE SCHEMA IF NOT EXISTS other; CREATE OR REPLACE VIEW other.v AS FROM memory.main.shop")
    for source in ["shop", "other.v", "cte", "a frame", str(path)]:
        assert con.execute("WITH cte AS (FROM shop) SELECT sum(n_ab) FROM coin_pairs(?)", [source]).fetchall() == [(3,)]


@pytest.mark.slow
def test_a_source_may_share_its_name_with_a_step_of_ours(con):
    text = "".join(m.definition for m in _macros().values() if m.topic == "baskets")
    for name in set(re.findall(r"(\w+) AS (?:NOT )?(?:MATERIALIZED )?\(", text)) - {"quantity"}:
        query = f"WITH {name} AS (FROM shop) SELECT sum(n_ab) FROM coin_counts('{name}')"
        assert con.execute(query).fetchall() == [(3,)], name


def test_basket_and_item_swap(con):
    assert con.execute("FROM coin_counts('shop', 'item', 'basket') ORDER BY ALL LIMIT 1").fetchall() == [
        (0, 1, 2, 2, 2, 3)
    ]


@pytest.mark.parametrize("name", ["user", "current_date", "shop", "1", "item || 'x'", "grp"])
def test_a_missing_column_is_never_read_as_something_else(con, name):
    with pytest.raises(duckdb.BinderException, match=re.escape(name)):
        con.execute("FROM coin_counts('shop', 'basket', ?)", [name])


def test_a_source_is_never_sql(con):
    with pytest.raises(duckdb.Error):
        con.execute("FROM coin_counts(?)", ["(SELECT 1 AS basket, 2 AS item)"])


def test_a_column_named_present_is_used_unless_it_has_another_role(con):
    con.execute("CREATE OR REPLACE TABLE marked AS SELECT *, item <> 'c' AS \"Present\" FROM shop")
    assert con.execute("FROM coin_counts('marked')").fetchall() == [("a", "b", 2, 3, 2, 3)]
    con.execute("CREATE OR REPLACE TABLE gifts AS SELECT basket, item AS present FROM shop")
    assert len(con.execute("FROM coin_counts('gifts', item := 'present')").fetchall()) == 2


@pytest.mark.parametrize("kind", ["INTEGER", "DECIMAL(4,1)", "DATE"])
def test_items_keep_their_type_and_its_order(con, kind):
    values = ("'2020-01-02'", "'2020-01-10'") if kind == "DATE" else ("2", "10")
    con.execute(f"CREATE OR REPLACE TABLE typed AS SELECT 1 AS basket, unnest([{','.join(values)}]::{kind}[]) AS item")
    query = "SELECT item_a < item_b, typeof(item_a), typeof(n_ab) FROM coin_counts('typed')"
    assert con.execute(query).fetchall() == [(True, kind, "BIGINT")]


def test_help_lists_every_public_macro_with_a_purpose(con):
    rows = records(con, "FROM coin_help()")
    assert [row["name"] for row in rows] == sorted(name for name in _macros() if name[0] != "_")
    assert all(row["arguments"] and len(row["purpose"]) > 20 for row in rows)


def test_a_source_may_be_a_view_over_another_macro(con):
    con.execute("""
        CREATE OR REPLACE VIEW frequent AS
        FROM shop WHERE item IN (SELECT item FROM coin_items('shop', max_items := 2));
        CREATE OR REPLACE VIEW split AS FROM coin_split('frequent', 'item', id := 'basket')
    """)
    assert con.execute("FROM coin_counts('split')").fetchall() == [("a", "b", 2, 3, 2, 3)]


def test_a_file_is_not_taken_for_the_module_that_it_ends_in(con, tmp_path, monkeypatch):
    import json

    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.json").write_text(json.dumps([{"basket": 1, "item": item} for item in "ab"]))
    assert con.execute("FROM coin_counts('x.json')").fetchall() == [("a", "b", 1, 1, 1, 1)]
