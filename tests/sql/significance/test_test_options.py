import duckdb
import pytest


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("coin_p_value(1, 2, 3, 9, test := 'chi')", "test cannot be 'chi'. Use one of: fisher, haberman"),
        ("coin_p_value(1, 2, 3, 9, alternative := 'up')", "alternative cannot be 'up'. Use one of: greater"),
        ("coin_p_value(1, 2, 3, 9, test := 'blaker', alternative := 'less')", "which is two-sided"),
        ("coin_p_value(1, 2, 3, 9, test := 'midp', alternative := 'greater')", "which is two-sided"),
        ("coin_p_value(1.5, 2, 3, 9)", "whole counts.*haberman"),
        ("coin_p_value(1, 2, 3, 2e12)", r"at most 10\^12"),
        ("coin_p_value(4, 2, 3, 9)", "Impossible counts"),
        ("coin_p_value(4, 2, 3, 9, test := 'haberman')", "Impossible counts"),
        ("coin_p_value(1, 2, 3, 'nan'::DOUBLE)", "Impossible counts"),
        ("coin_count_interval(1, 2, 3, 9, level := 95)", "level cannot be '95'"),
        ("coin_confidence_upper(1, 2, 3, 9, level := 0)", "level cannot be '0'"),
        ("coin_conditional_degree(4, 2, 3, 9)", "Impossible counts"),
        ("coin_probable_degree(-1, 2, 3, 9)", "Impossible counts"),
        ("_coin_require_test(NULL, NULL)", "test cannot be NULL"),
    ],
)
def test_bad_input_is_named(con, call, message):
    with pytest.raises(duckdb.InvalidInputException, match=message) as error:
        con.execute(f"SELECT {call}").fetchall()
    assert "Python" not in str(error.value)


def test_options_may_be_columns_and_null_gives_null(con):
    rows = con.execute(
        """SELECT coin_p_value(x, 10, 10, 20, test := test, alternative := side)
        FROM (VALUES (7, 'fisher', NULL), (NULL, 'fisher', NULL), (7, 'fisher', 'less'), (7, NULL, NULL),
            (7, 'blaker', NULL), (5.0, 'haberman', NULL), (NULL, 'haberman', NULL)) AS t(x, test, side)"""
    ).fetchall()
    assert [p for (p,) in rows] == pytest.approx([0.0894477, None, 0.9884929, None, 0.1788954, 0.5, None])
