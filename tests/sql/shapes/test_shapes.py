import duckdb
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import examples, records, store_baskets

ITEMS = ["007", "a b", 'say "x"', "{0}", "Zoë"]


def counts(con, call, options=""):
    return con.execute(
        f"WITH lines AS (FROM {call}) FROM coin_counts('lines', min_count := 0{options}) ORDER BY ALL"
    ).fetchall()


@settings(max_examples=examples(12))
@given(st.lists(st.sets(st.sampled_from(ITEMS)), min_size=1, max_size=8))
def test_every_shape_of_the_same_baskets_gives_the_same_counts(con, baskets):
    store_baskets(con, "long_form", [*map(sorted, baskets), ITEMS])
    baskets = [*baskets, set(ITEMS)]
    con.register(
        "cells", pd.DataFrame({"text": [" ; ".join(b) + ";" for b in baskets], "list": [list(b) for b in baskets]})
    )
    spellings = [(0, 3), (False, True), ("no", "yes"), ("", "x"), (0.0, 0.5)]
    con.register(
        "wide", pd.DataFrame({item: [s[item in b] for b in baskets] for item, s in zip(ITEMS, spellings, strict=True)})
    )
    expected = counts(con, "long_form")
    assert counts(con, "coin_split('cells', 'TEXT', sep := ';')") == expected
    assert counts(con, "coin_split('cells', 'list')") == expected
    assert counts(con, "coin_melt('wide')") == expected
    answered = counts(con, "coin_dichotomize('cells', 'text', sep := ';')", ", missing := 'absent'")
    assert answered == [(f"text:{a}", f"text:{b}", *rest) for a, b, *rest in expected]


@pytest.fixture
def sites(con):
    con.execute("CREATE OR REPLACE TABLE sites(site, Oak, ash, zone) AS VALUES ('p', 5, 1, 'n'), ('q', 0, NULL, 's')")


def test_melt_keeps_other_columns_and_gaps(con, sites):
    rows = records(con, "FROM coin_melt('sites', id := 'SITE', fields := ['Oak', 'ash'], threshold := 1) ORDER BY ALL")
    assert list(rows[0]) == ["basket", "item", "present", "zone"]
    assert [tuple(row.values()) for row in rows] == [
        ("p", "Oak", True, "n"), ("p", "ash", False, "n"), ("q", "Oak", False, "s"), ("q", "ash", None, "s"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("coin_melt('sites', id := 'site')", "'zone' holds '[ns]'.*fields"),
        ("coin_melt('sites', fields := ['elm'])", "elm"),
        ("coin_melt('sites', fields := [])", "fields is empty"),
        ("coin_split('sites', 'zone', sep := '')", "sep cannot be empty"),
        ("coin_dichotomize('sites', ['zone'], id := 'who')", "who"),
    ],
)
def test_bad_input(con, sites, call, message):
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM {call}").fetchall()


def test_a_blank_answer_is_unobserved_for_its_field_only(con):
    con.execute(
        "CREATE OR REPLACE TABLE poll(sex, vote, w) "
        "AS VALUES ('f', 'yes', 2), ('f', ' ', 3), ('m', 'no', 5), (NULL, 'yes', 7)"
    )
    call = "coin_dichotomize('poll', ['sex', 'vote'])"
    assert ("sex:f", "vote:yes", 2, 2, 2, 7) in counts(con, call, ", weight := 'w'")
    assert ("sex:f", "sex:m", 0, 2, 1, 3) in counts(con, call)
    assert counts(con, "coin_dichotomize('poll', ['sex', 'vote'], answers := ['f', 'yes'])") == [
        ("sex:f", "vote:yes", 1, 1, 1, 2)
    ]
