import pickle

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from coincide_extension import load
from coincide_extension._udfs import UDFS, arrow


def test_a_pickled_udf_runs_on_arrow_arrays_without_an_engine():
    udf = pickle.loads(pickle.dumps(next(udf for udf in UDFS if udf.name == "_coin_udf_alpha_interval")))
    n_ab = pa.chunked_array([[None, 35], [0, 99]])
    others = [[50, 50, 0, 50], [70] * 4, [150] * 4, ["cp"] * 4, [0.9] * 4, [0] * 4, [10] * 4]
    found = udf(n_ab, *map(pa.array, others)).to_pylist()
    assert found == [None, pytest.approx({"low": 0.7906646, "high": 2.1474799}), None, None]


def test_lists_arrive_as_offsets_and_values():
    def totals(lists):
        offsets, values = lists
        return np.add.reduceat(values, offsets[:-1])

    column = pa.array([[9.0], [1.0, 2.0], None, [np.nan], [4.0]])[1:]
    assert arrow.apply(totals, ["DOUBLE[]"], "DOUBLE", [column]).to_pylist() == [3, None, None, 4]


@pytest.mark.parametrize(
    "call",
    [
        "coin_p_value(x, 50, 70, 150)",
        "coin_p_value(x, 50, 70, 150, test := 'haberman')",
        "coin_alpha(x, 50, 70, 150)",
        "coin_alpha_interval(x, 50, 70, 150)",
        "coin_alpha_loglik(x, 50, 70, 150, 1)",
        "coin_count_interval(x, 50, 70, 150)",
        "coin_confidence_upper(x, x + 9, 70, 150)",
        "coin_conditional_degree(x, 50, 70, 150)",
        "coin_probable_degree(x, 50, 70, 150)",
    ],
)
def test_a_macro_sends_each_row_to_python_once(con, monkeypatch, call):
    sizes, apply = [], arrow.apply
    monkeypatch.setattr(arrow, "apply", lambda *given: sizes.append(len(given[-1][0])) or apply(*given))
    con.execute(f"SELECT {call} FROM range(30, 40) AS t(x)").fetchall()
    assert sizes == [10]


def test_many_batches_on_two_threads_keep_their_rows():
    con = duckdb.connect(config={"threads": 2})
    load(con)
    con.execute("CREATE TABLE t AS SELECT nullif(i % 51, 7) AS x FROM range(250000) AS r(i)")
    call = "x, coin_alpha(x, 50, 70, 150), coin_log10_p(x, 50, 70, 150)"
    each_row = con.execute(f"SELECT DISTINCT {call} FROM t ORDER BY ALL").fetchall()
    assert each_row == con.execute(f"SELECT {call} FROM (SELECT DISTINCT x FROM t) ORDER BY ALL").fetchall()
