import datetime as dt
import gc
from importlib import import_module
from importlib.util import find_spec

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from coincide import CoincideError
from coincide._input.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")

TABLE = {"basket": ["007", "7"], "item": [" tea", "café"], "price": [1.234, None], "day": ["01/02/2024", "01/03/2024"]}
EXPECTED = [("007", "tea", 1.234, dt.date(2024, 1, 2)), ("7", "café", None, dt.date(2024, 1, 3))]


@pytest.fixture
def extra(require):
    require(all(map(find_spec, ["openpyxl", "pyreadstat", "python_calamine"])), "the files extra and openpyxl")


def answer(data, **options):
    source = Source(data, dates="mdy", **options)
    assert [cells[:2] for _, cells in source.as_lists().sample()] == [["007", "tea"], ["7", "café"]]
    typed = source.typed(labels=["basket", "item"], numbers=["price"], times=["day"])
    db, name = typed.db, typed.name
    del source, typed
    gc.collect(0)
    return db.rows(f"FROM {name}")


def to_duckdb(frame, path):
    with duckdb.connect(path) as con:
        con.from_df(frame).create("sales")


WRITERS = {
    "parquet": lambda frame, path: frame.to_parquet(path),
    "json": lambda frame, path: frame.to_json(path, orient="records"),
    "jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "tsv.gz": lambda frame, path: frame.to_csv(path, sep="\t", index=False),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startrow=2),
    "sav": lambda frame, path: import_module("pyreadstat").write_sav(frame, str(path)),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False, version=118),
    "duckdb": to_duckdb,
}


@pytest.mark.parametrize("ending", WRITERS)
def test_every_format_gives_one_answer(tmp_path, request, ending):
    if ending in ("xlsx", "sav", "dta"):
        request.getfixturevalue("extra")
    path = tmp_path / f"it's [1].{ending}"
    WRITERS[ending](pd.DataFrame(TABLE), path)
    assert answer(path) == EXPECTED


@pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, lambda t: duckdb.from_arrow(pa.table(t))]
)
def test_every_frame_gives_one_answer(make):
    assert answer(make(TABLE)) == EXPECTED


@pytest.mark.parametrize("ending", ["parquet", "tsv.gz"])
def test_a_glob_stacks_its_files(tmp_path, ending):
    for i in (0, 1):
        WRITERS[ending](pd.DataFrame(TABLE).iloc[[i]], tmp_path / f"{i}.{ending}")
    assert answer(tmp_path / f"*.{ending}") == EXPECTED


def test_an_index_of_labels_is_the_first_column():
    source = Source(pd.DataFrame({"a": [7.0, None], "b": [1, "x"]}, index=["p", "q"]))
    assert repr(source.typed(labels=["row", "a", "b"]).sample()) == "[('p', 7, '1'), ('q', None, 'x')]"


@pytest.mark.parametrize("make", [np.array, sparse.csr_array])
def test_a_matrix_gives_its_nonzero_cells(make):
    source = Source(make(np.array([[0, 2.0], [np.nan, 0], [0, 0]])))
    assert source.shape == (3, 2)
    assert source.triplets.sample() == [(0, 1, 2), (1, 0, None)]


def test_spss_labels_and_missing_codes(tmp_path, extra):
    path = str(tmp_path / "survey.sav")
    labels = {"sex": {1: "Man", 2: "Woman", 9: "Refused"}}
    frame = pd.DataFrame({"sex": [1, 2, 9, 3]})
    import_module("pyreadstat").write_sav(frame, path, variable_value_labels=labels, missing_ranges={"sex": [9]})
    assert Source(path).sample() == [("Man",), ("Woman",), (None,), ("3",)]


def test_a_sheet_is_chosen_by_name(tmp_path, extra):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, item in (("First", 1.0), ("Second", 7.0)):
            pd.DataFrame({"item": [item]}).to_excel(book, sheet_name=name, index=False)
    assert Source(path, sheet="second").sample() == [("7",)]
    with pytest.raises(CoincideError, match="First, Second"):
        Source(path, sheet="Third")


def test_a_url_is_refused():
    with pytest.raises(CoincideError, match="downloads nothing"):
        Source("unknown://orders.csv")


def test_the_real_files(shared):
    def count(name):
        lists = Source(shared / "data" / name).as_lists()
        return lists.db.rows(f"SELECT count(*) FROM {lists.name}")[0][0]

    known = {"groceries.csv": 9835, "retail.dat": 88162, "bci.csv": 50, "dice.csv": 100, "soil.csv": 218}
    assert {name: count(name) for name in known} == known
    assert Source(shared / "data/earthquakes.csv").typed(times=["date"]).frame([])["Date"].count() == 23412
