"""What every question must get from the one step of evidence: its family of tests, and its limits."""

import duckdb
import numpy as np
import pytest

from support import records, store_baskets


def store_cells(con, name, cells):
    store_baskets(con, name, [np.flatnonzero(row).tolist() for row in cells])


@pytest.mark.parametrize(
    "call",
    [
        "coin_pairs('halves', test := 'shuffle', reps := 200",
        "coin_compare('halves', per := 'half', baseline := 'independence'",
    ],
)
def test_both_orders_of_a_pair_are_one_test(con, call):
    cells = np.random.default_rng(0).random((80, 5)) < 0.4
    cells[::2, 1] = cells[::2, 0]
    store_cells(con, "whole", cells)
    con.execute("CREATE OR REPLACE TABLE halves AS SELECT *, basket % 2 AS half FROM whole")
    query = "SELECT q_value FROM {}, directed := {}) WHERE item_a < item_b ORDER BY item_a, item_b"
    once, twice = ([q for (q,) in con.execute(query.format(call, both)).fetchall()] for both in ("false", "true"))
    assert twice == pytest.approx(once) and min(once) < 0.5


def test_holm_steps_down_by_every_pair_of_a_repeated_table(con):
    store_baskets(con, "triplets", [[0, 1, 2]] * 9 + [[3, 4]] * 3 + [[5]] * 20)
    rows = records(con, "FROM coin_pairs('triplets', adjust := 'holm') ORDER BY p_value")
    assert [row["q_value"] / row["p_value"] for row in rows] == pytest.approx([15, 15, 15, 12])


def test_a_pair_that_never_meets_passes_on_the_strength_of_those_that_do(con):
    """Items 0 and 1 never meet, which alone would not pass. Ten pairs of common items meet as rarely as they can."""
    cells = np.arange(100)[:, None] // 18 != np.arange(-2, 5)
    cells[:, :2] = np.arange(100)[:, None] % 5 == np.arange(2)
    cells[0, 0] = False
    store_cells(con, "camps", cells)
    pairs = "coin_pairs('camps', alternative := 'less', min_count := 0) WHERE q_value <= 0.05"
    partners = "coin_partners('camps', baseline := 'independence') WHERE relation = 'apart' AND item < partner"
    wanted = con.execute(f"SELECT item_a, item_b, q_value FROM {pairs} ORDER BY ALL").fetchall()
    assert con.execute(f"SELECT item, partner, q_value FROM {partners} ORDER BY ALL").fetchall() == wanted
    assert wanted[0][:2] == (0, 1) and wanted[0][2] > 0.01


def test_max_pairs_limits_the_partners_that_never_meet(con):
    """Two camps of four items: 12 pairs meet, and 16 never do."""
    store_baskets(con, "camps", [[0, 1, 2, 3], [4, 5, 6, 7]] * 15)
    query = "FROM coin_partners('camps', baseline := 'independence', max_pairs := {}) WHERE relation = 'apart'"
    assert len(con.execute(query.format(1000)).fetchall()) == 32
    with pytest.raises(duckdb.Error, match="more than max_pairs"):
        con.execute(query.format(20))


@pytest.mark.slow
@pytest.mark.parametrize("macro", ["counts", "pairs", "partners", "affinity"])
def test_a_number_may_be_given_as_text(con, macro):
    con.execute("CREATE OR REPLACE TABLE few AS SELECT i // 3 AS basket, i * i % 7 AS item FROM range(90) AS _(i)")
    options = {"max_items": 3, "min_item_count": 2, "min_count": 1, "max_pairs": 99, "max_basket_size": 5}
    more = ", max_q := 1" * (macro == "partners")
    plain, text = (", ".join(f"{name} := {form(value)!r}" for name, value in options.items()) for form in (int, str))
    found, wanted = (
        con.sql(f"FROM coin_{macro}('few', {given}{more}) ORDER BY ALL").fetchall() for given in (text, plain)
    )
    assert found == wanted != []
