import gc
import subprocess
import sys
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.distance import pdist, squareform

import coincide

LINES = {"Order": [1, 1, 2, 2, 3, 4], "product": ["a", "b", "a", "b", "a", "c"]}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["pandas", "polars", "arrow", "relation", "own relation", "table", "csv", "parquet"])
def test_every_kind_of_data_gives_the_same_counts(kind, tmp_path):
    frame, con = pd.DataFrame(LINES), duckdb.connect()
    con.from_df(frame).create("sales")
    frame.to_csv(tmp_path / "sales.csv", index=False)
    frame.to_parquet(tmp_path / "sales.parquet")
    data = {
        "pandas": frame,
        "polars": pl.DataFrame(LINES),
        "arrow": pa.table(LINES),
        "relation": con.table("sales"),
        "own relation": con.table("sales"),
        "table": "sales",
        "csv": str(tmp_path / "sales.csv"),
        "parquet": tmp_path / "sales.parquet",
    }[kind]
    counts = coincide.baskets(data, "order", "product", con=con if kind in ("table", "own relation") else None).counts()
    gc.collect()
    assert counts.fetchall() == counts.filter("n_ab > 1").fetchall() == [("a", "b", 2, 3, 2, 4)]


@pytest.fixture(scope="module")
def shop():
    return coincide.baskets(coincide.demo_orders(), "order_id", "product")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["items", "counts", "metrics", "occurrences", "pairs", "affinity"])
def test_methods_give_what_their_macros_give(con, shop, method):
    con.register("demo", coincide.demo_orders())
    expected = con.sql(
        f"FROM coin_{method}('demo', 'order_id', 'product', max_items := 5, per := 'store') ORDER BY ALL"
    )
    found = getattr(shop, method)(max_items=np.int64(5), per="STORE").order("ALL")
    pd.testing.assert_frame_equal(found.df(), expected.df())


def test_distance_matrix_equals_scipy(shop):
    orders = coincide.demo_orders()
    incidence = pd.crosstab(orders["product"], orders["order_id"]) > 0
    matrix = shop.matrix("jaccard", distance=True)
    assert list(matrix.index) == list(matrix.columns) == list(incidence.index)
    np.testing.assert_allclose(matrix, squareform(pdist(incidence, "jaccard")), atol=1e-12)


def test_matrix_rows_are_item_a():
    baskets = coincide.baskets(pd.DataFrame(LINES), "order", "product")
    assert baskets.matrix("confidence_ab").loc["b"].tolist() == [1, 1, 0]
    assert baskets.matrix("n_ab").to_numpy().tolist() == [[3, 2, 0], [2, 2, 0], [0, 0, 1]]
    alpha = baskets.matrix("alpha")
    assert alpha.loc["a", "b"] == alpha.loc["b", "a"] == coincide.affinity(2, 3, 2, 4).alpha
    assert np.isnan(alpha.loc["a", "a"])


def test_bad_input_raises_our_error_at_once(shop):
    attempts = {
        "Did you mean 'product'": lambda: coincide.baskets(pd.DataFrame(LINES), "order", "produce"),
        "no file": lambda: coincide.baskets("nowhere.csv"),
        "Did you mean 'min_count'": lambda: shop.pairs(mincount=1),
        "different weights": lambda: shop.pairs(weight="quantity"),
        "level cannot be": lambda: shop.affinity(level=2),
        "Did you mean 'jaccard'": lambda: shop.matrix("jacard"),
        "Impossible counts": lambda: coincide.affinity(9, 2, 2, 4),
        "DuckDB connection": lambda: coincide.load("shop.duckdb"),
    }
    for message, attempt in attempts.items():
        with pytest.raises(coincide.CoincideError, match=message):
            attempt()


def test_affinity_of_one_table():
    found = coincide.affinity(35, 50, 70, 150, level=0.9)
    assert [found.alpha, found.alpha_low, found.loglik] == pytest.approx([1.455814, 0.8089504, -1.912295], abs=1e-6)
    assert "every basket" in coincide.affinity(5, 5, 9, 9).note


@pytest.mark.slow
def test_a_users_database_is_left_as_it_was(tmp_path):
    path = tmp_path / "shop.duckdb"
    with coincide.connect(path) as con:
        con.from_df(pd.DataFrame(LINES)).create("sales")
    before = path.read_bytes()
    for read_only in (True, False):
        with coincide.connect(path, read_only=read_only) as con:
            assert len(coincide.baskets("sales", "order", "product", con=con.cursor()).pairs()) == 1
        assert path.read_bytes() == before


def test_importing_loads_nothing_heavy():
    heavy = {"numba", "scipy", "pandas", "igraph", "sqlglot", "matplotlib"}
    code = f"import sys, coincide; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_column_that_duckdb_cannot_read_is_no_obstacle(make):
    odd = {"half": np.ones(6, "float16"), "long": [Decimal("1" * 50)] * 6}
    if make is pl.DataFrame:
        odd = {"huge": pl.Series([2**100] * 6, dtype=pl.Int128)}
    assert coincide.baskets(make(LINES | odd)).counts().fetchall() == [("a", "b", 2, 3, 2, 4)]
    assert len(coincide.baskets(make(LINES | odd), per=next(iter(odd))).counts()) == 1


def test_items_of_any_type():
    flags = coincide.baskets(pd.DataFrame({"basket": [1, 1, 2], "item": [True, False, True]}))
    assert flags.counts(focus=[True]).fetchall() == [(True, False, 1, 2, 1, 2)]
    lists = coincide.baskets(pa.table({"basket": [1, 1, 2], "item": [[1], [1, 2], [1]]}))
    assert lists.matrix("n_ab").to_dict() == {"[1]": {"[1]": 2, "[1, 2]": 1}, "[1, 2]": {"[1]": 1, "[1, 2]": 1}}


def test_counts_lack_what_needs_the_baskets(shop):
    counts = coincide.from_counts(shop.counts(), 46)
    assert not hasattr(counts, "shuffled")
    with pytest.raises(coincide.CoincideError, match="needs the baskets themselves"):
        counts.occurrences()
