import csv
import math
from fractions import Fraction

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2_contingency

from coincide._base.sql import measure_names
from support import records, store_baskets

SELECT = "SELECT " + ", ".join(f"coin_{name}(n_ab, n_a, n_b, n) AS {name}" for name in measure_names())


def measures(con, *tables, kind="BIGINT"):
    values = ", ".join(f"({', '.join(f'{count}::{kind}' for count in table)})" for table in tables)
    return records(con, f"{SELECT} FROM (VALUES {values}) AS _(n_ab, n_a, n_b, n)")


def from_cells(a, b, c, d):
    """The literature's formulas, in the four cells."""
    n = a + b + c + d
    root, expected, odds = math.sqrt((a + b) * (a + c) * (b + d) * (c + d)), (a + b) * (a + c) / n, a * d / (b * c)
    with_a, without_a = a / (a + b), c / (c + d)
    return {
        "support": a / n, "russell": a / n, "confidence_ab": with_a, "confidence_ba": a / (a + c), "expected": expected,
        "matching": (a + d) / n, "rogers": (a + d) / (a + d + 2 * (b + c)), "gower": a * d / root,
        "sneath": 2 * (a + d) / (2 * (a + d) + b + c), "jaccard": a / (a + b + c), "dice": 2 * a / (2 * a + b + c),
        "anderberg": (a / (a + b) + a / (a + c) + d / (c + d) + d / (b + d)) / 4, "antidice": a / (a + 2 * (b + c)),
        "ochiai": a / math.sqrt((a + b) * (a + c)), "kulczynski": (a / (a + b) + a / (a + c)) / 2,
        "pearson": (a * d - b * c) / root, "haberman": math.sqrt(n) * (a * d - b * c) / root,
        "yule": (odds - 1) / (odds + 1), "hamann": (a + d - b - c) / n, "odds_ratio": odds,
        "tetrachoric": math.tanh(math.log(odds) * math.pi / 8), "simpson": a / (a + min(b, c)), "lift": a / expected,
        "leverage": (a - expected) / n, "conviction": (1 - (a + c) / n) / (1 - with_a),
        "zhang": (with_a - without_a) / max(with_a, without_a), "pmi": math.log2(a / expected),
        "npmi": math.log(a / expected) / -math.log(a / n),
        "llr": chi2_contingency([[int(a), int(b)], [int(c), int(d)]], False, "log-likelihood").statistic,
    }  # fmt: skip


@given(st.lists(st.integers(1, 10**5), min_size=4, max_size=4))
def test_every_measure_follows_its_formula(con, cells):
    a, b, c, _ = cells
    [found] = measures(con, (a, a + b, a + c, sum(cells)), kind="INTEGER")
    assert found == pytest.approx(
        {k: float(v) for k, v in from_cells(*map(Fraction, cells)).items()}, rel=1e-9, abs=1e-9
    )


def test_netcoin_reference(con, shared):
    with (shared / "reference/measures_netcoin.csv").open() as file:
        reference = list(csv.DictReader(file))
    tables = [tuple(int(row[name]) for name in ("n_ab", "n_a", "n_b", "n")) for row in reference]
    for row, table, found in zip(reference, tables, measures(con, *tables), strict=True):
        expected = {name: float(row[name]) for name in found if name in row}
        if table[0] == min(table[1:3]):
            # netCoin prints 0, "no association", where the odds ratio is infinite. The formula's limit is 1.
            assert expected["tetrachoric"] == 0
            expected["tetrachoric"] = 1
        assert len(expected) == 21
        assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-9, rel=0)


def test_undefined_is_null_never_nan_or_infinite(con):
    tables = [(a, a + b, a + c, a + b + c + d) for a in (0, 2) for b in (0, 3) for c in (0, 1) for d in (0, 4)]
    for table, found in zip(tables, measures(con, *tables), strict=True):
        assert all(value is None or math.isfinite(value) for value in found.values()), table
        if {0, table[3]} & set(table[1:3]):
            assert [found[name] for name in ("haberman", "pearson", "yule", "odds_ratio")] == [None] * 4


def test_null_in_gives_null_out(con):
    tables = [["NULL" if i == j else (1, 2, 3, 9)[j] for j in range(4)] for i in range(4)]
    assert {value for row in measures(con, *tables) for value in row.values()} == {None}


@pytest.mark.parametrize("table", ["3, 2, 4, 9", "-1, 2, 2, 9", "0, 5, 5, 9", "1, 2, 2, 'nan'::DOUBLE"])
def test_impossible_counts(con, table):
    for name in measure_names():
        with pytest.raises(duckdb.Error, match="Impossible counts"):
            con.execute(f"SELECT coin_{name}({table})").fetchall()


def test_integers_do_not_overflow(con):
    assert measures(con, (61, 17554, 156, 101794), kind="INTEGER")[0]["haberman"] ** 2 == pytest.approx(
        52.307, abs=1e-3
    )
    assert measures(con, (10**11, 2 * 10**11, 25 * 10**10, 10**12))[0]["lift"] == 2


def test_an_empty_cell_stays_empty_under_fractional_weights(con):
    store_baskets(con, "full_house", ["ab", "a", "b"])
    con.execute("CREATE OR REPLACE TABLE w AS SELECT *, [1.1, 2.2, 0.7][basket + 1] AS w FROM full_house")
    [row] = records(con, "FROM coin_metrics('w', weight := 'w')")
    assert (row["odds_ratio"], row["yule"]) == (pytest.approx(1.1 * 0.5 / (2.2 * 0.7)), -1)
    assert sorted(row) == sorted(["item_a", "item_b", "n_ab", "n_a", "n_b", "n", *measure_names()])
