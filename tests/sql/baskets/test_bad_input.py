import duckdb
import pytest

from support import store_baskets

MACROS = ["coin_items", "coin_counts", "coin_metrics", "coin_occurrences", "coin_pairs", "coin_affinity"]


@pytest.fixture(autouse=True)
def nothing(con):
    con.execute("CREATE OR REPLACE TABLE no_lines(basket INT, item TEXT, quantity INT, n INT)")


@pytest.mark.parametrize("macro", MACROS)
@pytest.mark.parametrize("options", ["", ", per := 'quantity', weight := 'n'"])
def test_an_empty_table_gives_an_empty_result(con, macro, options):
    assert con.execute(f"FROM {macro}('no_lines'{options})").fetchall() == []


@pytest.mark.parametrize(
    ("macro", "option", "message"),
    [
        ("coin_counts", "item := 'itme'", '(?s)itme.*"item"'),
        ("coin_counts", "weight := 'weight'", '"weight" (was )?not found'),
        ("coin_counts", "basket := NULL", "basket cannot be NULL"),
        ("coin_items", "missing := 'drop'", "'drop'.*pairwise, listwise, absent"),
        ("coin_counts", "min_count := -1", "min_count cannot be '-1'"),
        ("coin_counts", "min_count := NULL", "min_count cannot be NULL"),
        ("coin_counts", "max_items := 0", "max_items cannot be '0'"),
        ("coin_counts", "max_basket_size := 0", "max_basket_size cannot be '0'"),
        ("coin_counts", "per := 'n'", "per cannot be 'n'"),
        ("coin_pairs", "measures := ['lift', 'n; --']", "'n; --'.*jaccard"),
        ("coin_pairs", "test := 'chi'", "'chi'.*fisher"),
        ("coin_pairs", "adjust := 'no_lines'", "'no_lines'.*bh, holm"),
        ("coin_pairs", "test := 'blaker', alternative := 'less'", "two-sided"),
        ("coin_affinity", "level := 95", "level cannot be '95'"),
        ("coin_affinity", "method := 'wald'", "'wald'.*blaker"),
    ],
)
def test_a_bad_option_is_named_even_on_empty_input(con, macro, option, message):
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM {macro}('no_lines', {option})")


@pytest.mark.parametrize("macro", ["coin_items", "coin_counts"])
@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("-2, -2", "'7'.*negative.*'-2.0'"),
        ("1, NULL", "'7'.*NULL"),
        ("'nan'::DOUBLE, 1", "'7'.*nan"),
        ("1, 2", "'7' has different weights, 1.0 and 2.0"),
    ],
)
def test_a_bad_weight_names_its_basket(con, macro, weights, message):
    con.execute(f"CREATE OR REPLACE TABLE w AS SELECT 7 AS basket, unnest([1, 2]) AS item, unnest([{weights}]) AS w")
    with pytest.raises(duckdb.Error, match=message):
        con.execute(f"FROM {macro}('w', weight := 'w')").fetchall()


def test_exact_tests_take_whole_weights_and_refuse_others(con):
    store_baskets(con, "plain", ["ab", "a", "b", "c"])
    con.execute("CREATE OR REPLACE TABLE w AS SELECT *, 123457 AS whole, 1.5 AS half FROM plain")
    assert con.execute("SELECT n FROM coin_pairs('w', weight := 'whole', test := 'fisher')").fetchall() == [(493828,)]
    assert con.execute("SELECT p_value FROM coin_pairs('w', weight := 'half')").fetchall() == [(pytest.approx(0.5),)]
    with pytest.raises(duckdb.Error, match="haberman"):
        con.execute("FROM coin_pairs('w', weight := 'half', test := 'fisher')").fetchall()


def test_a_huge_basket_is_refused_by_name_and_the_remedies_work(con):
    con.execute("""
        CREATE OR REPLACE TABLE huge AS SELECT 'wholesale' AS basket, range AS item FROM range(60000)
        UNION ALL SELECT 'small', range FROM range(3)
    """)
    with pytest.raises(duckdb.Error, match=r"1799970000 pairs.*'wholesale', with 60000.*max_basket_size"):
        con.execute("FROM coin_counts('huge')").fetchall()
    for remedy, pairs in [
        ("max_basket_size := 9", 3),
        ("min_count := 2", 3),
        ("max_items := 4", 6),
        ("focus := 5", 59999),
    ]:
        assert con.execute(f"SELECT count(*) FROM coin_counts('huge', {remedy})").fetchall() == [(pairs,)]


def test_max_pairs_counts_pairs_that_never_meet_only_when_they_are_wanted(con):
    store_baskets(con, "apart", [[i, -i] for i in range(1, 101)])
    assert con.execute("SELECT count(*) FROM coin_counts('apart', max_pairs := 100)").fetchall() == [(100,)]
    for options in ("max_pairs := 99", "max_pairs := 19899, min_count := 0"):
        with pytest.raises(duckdb.Error, match="more than max_pairs"):
            con.execute(f"FROM coin_counts('apart', {options})").fetchall()
