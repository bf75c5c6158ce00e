import duckdb
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coincide._base.sql import call

VALUES = st.lists(st.sampled_from([0, 0.1, 0.1, 0.7, 2.3, 5, None]), min_size=1, max_size=21)


@given(
    VALUES, VALUES, st.sampled_from([0, 0.1, 0.25, 0.5, 0.9, 1]), st.sampled_from(["higher", "lower"]), st.booleans()
)
def test_against_numpy(con, first, second, quantile, side, strict):
    frame = pd.DataFrame([(s, v) for s, values in (("x", first), (None, second)) for v in values], columns=["s", "v"])
    con.register("measured_in", frame.astype({"v": float}).reset_index())
    query = call("coin_binarize", "measured_in", "v", series="s", quantile=quantile, side=side, strict=strict)
    expected = []
    for values in (first, second):
        sign, seen = (1 if side == "higher" else -1), [v for v in values if v is not None]
        cut = round(np.quantile(seen, quantile), 12) if seen else 0
        ties_count = not strict and any(sign * v < sign * cut for v in seen)
        expected += [None if v is None else ties_count if v == cut else sign * v > sign * cut for v in values]
    assert [event for (event,) in con.execute(f"SELECT event FROM {query} ORDER BY index").fetchall()] == expected


def test_ties_do_not_make_every_value_an_event(con):
    con.execute(
        "CREATE OR REPLACE TABLE rain AS SELECT range AS day, 5 * (range = 7)::INT AS mm, 'old' AS Event FROM range(20)"
    )
    assert con.execute("FROM coin_binarize('rain', 'mm') WHERE event").fetchall() == [(7, 5, True)]
    assert con.execute("SELECT count(*) FROM coin_binarize('rain', 'day', threshold := 18) WHERE event").fetchall() == [
        (2,)
    ]
    for option in ("quantile := 90", "side := 'above'", "threshold := 'x'"):
        with pytest.raises(duckdb.Error, match="cannot be"):
            con.execute(f"FROM coin_binarize('rain', 'mm', {option})")
