"""No result depends on a session setting."""

import re
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import coincide
from coincide_sql import _macros

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")

# Settings that do not interact share a run.
SETTINGS = [
    "default_order = 'DESC'; default_null_order = 'NULLS_FIRST'; TimeZone = 'Pacific/Apia'; threads = 1",
    "integer_division = true; default_collation = 'nocase.noaccent'; "
    "default_null_order = 'NULLS_LAST_ON_ASC_FIRST_ON_DESC'",
    "preserve_insertion_order = false; ieee_floating_point_ops = false; old_implicit_casting = true; "
    "scalar_subquery_error_on_multiple_rows = false; arrow_large_buffer_size = true; arrow_lossless_conversion = true",
]
TABLES = """
    CREATE TABLE t AS
    SELECT b AS basket, ['tea', 'Tea', 'thé', 'the', 'jam', 'rye'][i + 1] AS item, nullif(b % 3, 0) AS shop,
        1 + b % 4 / 2.0 AS w, (hash(b, i, 1) % 3)::INTEGER AS quantity, DATE '2024-01-01' + b::INTEGER AS day,
        CASE WHEN hash(b, i, 2) % 11 > 0 THEN hash(b, i // 2) % 3 = 0 END AS seen
    FROM range(90) AS _(b), range(6) AS __(i) WHERE hash(b, i // 2) % 4 > 0 AND hash(b, i) % 5 > 0;
    CREATE TABLE answers AS
    SELECT basket, string_agg(item, ',' ORDER BY item COLLATE "binary" ASC) AS bought, min(shop) AS shop
    FROM t GROUP BY 1
"""
QUERIES = [
    "coin_items('t', max_items := 3, per := 'shop')",
    "coin_metrics('t', focus := ['tea', 'rye'], present := 'seen')",
    "coin_occurrences('t')",
    "coin_pairs('t', min_count := 0)",
    "coin_pairs('t', weight := 'w', adjust := 'holm', per := 'shop', measures := ['conditional_degree'])",
    "coin_affinity('t', max_items := 4, present := 'seen')",
    "coin_pairs('t', baseline := 'basket_size', per := 'shop')",
    "coin_pairs('t', test := 'shuffle', reps := 300)",
    "coin_c_score('t', reps := 300, per := 'shop')",
    "coin_pairs('t', amount := 'quantity', present := 'seen')",
    "coin_itemsets('t', min_count := 3, focus := ['rye', 'the'])",
    "coin_coverage(3, 4, 9, points := 4)",
    "coin_eca('t', 'item', 'day', tolerance := 2, lag := 1)",
    "coin_eca('t', 'item', 'basket', 'seen', tolerance := 1, test := 'shuffle', reps := 20)",
    "coin_eca_events('t', 'item', 'day', 'tea', 'rye', tolerance := 1)",
    "coin_to_series('t', 'item', 'day', step := '7 days')",
    "coin_binarize('t', 'quantity', 'item', quantile := 0.5)",
    "coin_split('answers', 'bought', id := 'basket')",
    "coin_dichotomize('answers', ['bought', 'shop'], id := 'basket', sep := ',')",
]


def answers(settings):
    con = duckdb.connect()
    con.execute(TABLES + "".join(f"; SET {setting}" for setting in settings.split(";") if setting))
    baskets = coincide.baskets("t", con=con)
    relations = {query: con.sql(f"FROM {query}") for query in QUERIES}
    relations["shuffled"] = baskets.shuffled(1).counts()
    relations["from_counts"] = coincide.from_counts(baskets.counts(), 6, con=con).items()
    found = {name: sorted(map(rounded, relation.fetchall())) for name, relation in relations.items()}
    found["matrix"] = baskets.matrix("lift").to_csv()
    found["network"] = baskets.network("n_ab > 0", max_links=4).links.to_csv()
    return found


def rounded(row):
    return repr([round(value, 9) if isinstance(value, float) else value for value in row])


@pytest.fixture(scope="module")
def usual():
    return answers("")


@pytest.mark.slow
@pytest.mark.parametrize("settings", SETTINGS)
def test_the_same_rows_under_any_setting(usual, settings):
    found = answers(settings)
    assert [name for name in usual if found[name] != usual[name]] == []


def test_every_order_in_a_macro_states_its_direction():
    keys = r"ORDER BY ((?:[^()\n;]|\([^()]*\))+)"
    for macro in _macros().values():
        for order in re.findall(keys, re.sub(r"--.*", "", macro.definition)):
            assert all(re.search(r" (ASC|DESC)\b", key) for key in order.split(", ")), macro.name
        assert "list_sort(" not in macro.definition or "'ASC'" in macro.definition


def test_a_home_folder_is_opened_twice(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    first, second = (coincide.connect("~/x.duckdb") for _ in range(2))
    first.from_df(pd.DataFrame({"a": [1]})).create("t")
    assert second.table("t").fetchall() == [(1,)]
    assert Path(tmp_path, "x.duckdb").exists()
