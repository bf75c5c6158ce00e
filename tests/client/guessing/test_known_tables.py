"""Each file, its flags, and the right reading."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coincide
from support import examples, parse_csv

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
INPUTS = Path(__file__).parents[1] / "inputs"
PUBLIC = [
    ("bakery.csv", {}, 9531, 95),
    ("bci.csv", {}, 50, 225),
    ("dice.csv", {}, 100, 10),
    ("ess.csv", {"shape": "survey", "weight": "cweight"}, 1000, 12),
    ("florence_ties.csv", {}, 36, 16),
    ("galapagos.csv", {}, 17, 13),
    ("groceries.csv", {}, 9835, 169),
    ("gss.sav", {}, 1473, 198),
    ("mushroom.dat", {}, 8124, 119),
    ("online_retail.csv", {}, 143, 1351),
    ("retail.dat", {}, 88162, 16470),
]
NO_BASKETS = ["earthquakes.csv", "galapagos_species.csv", "lilac.csv", "weather.csv"]


@pytest.mark.slow
@pytest.mark.parametrize(("file", "options", "baskets", "items"), PUBLIC)
def test_public_files(shared, file, options, baskets, items):
    assert f"{baskets:,} baskets of {items:,} items" in repr(coincide.baskets(shared / "data" / file, **options))


@pytest.mark.parametrize("file", NO_BASKETS)
def test_public_files_without_baskets_are_refused(shared, file):
    with pytest.raises(coincide.CoincideError, match=r"Cannot tell|measurements"):
        coincide.baskets(shared / "data" / file).counts()


@pytest.mark.parametrize(
    ("command", "pair", "counts", "note"),
    [
        (
            "select_all.csv --shape survey --fields 'How*'",
            "How do you travel?:Bus How do you travel?:Tram",
            "7 8 18 30",
            "chosen none",
        ),
        ("select_all.csv", "How do you travel?:Bus How do you travel?:Tram", "7 8 18 30", "Respondent"),
        ("group_first.csv", "GEN1 GEN2", "9 10 17 24", "'subtype'.*--per.*--within"),
        ("trawl_with_id.csv", "cod haddock", "6 9 9 12", "'Latitude', 'Depth'"),
        ("description_and_stock.csv", "salad soup", "2 6 7 12", "'description'"),
        ("gene_list.csv --only-items AAA --only-items BBB", "AAA BBB", "4 8 8 40", "'gene'"),
    ],
)
def test_files_that_are_easily_misread(cli, command, pair, counts, note):
    file, *flags = shlex.split(command)
    result = cli("counts", INPUTS / file, *flags, "--format", "csv")
    assert f"{pair} {counts}" in [" ".join(row.values()) for row in parse_csv(result.out)]
    assert re.search(note, result.err) and "ID No" not in result.out


def test_an_empty_column_among_the_descriptions_is_no_strain():
    genes = {"gene": ["g1", "g2"], "alias": None, "note": ["a pump", "a gate"], "p": ["P_1", None], "q": ["Q_1", "Q_2"]}
    found = coincide.baskets(pd.DataFrame(genes | {"r": [None, "R_2"], "s": None}), transpose=True).counts()
    assert found.fetchall() == [("g1", "g2", 1, 2, 2, 4)]


def test_errors_describe_the_columns_and_only_inspect_shows_cells(cli, tmp_path):
    error = cli("pairs", INPUTS / "webshop_orders.csv").err
    assert "--basket Name --item 'Lineitem name'" in error and "no pairs" in error and "Tags" not in error
    (path := tmp_path / "people.csv").write_text("mail,age\nann@example.org,31\nbo@example.org,45\n")
    error, shown = cli("pairs", path).err, cli("inspect", path)
    assert "mail (text), age (numbers)" in error and "example.org" not in error
    assert shown.code == 2 and "ann@example.org" in shown.out
    assert "since a column is named like a basket" in cli("inspect", INPUTS / "gene_list.csv").out


def test_measurements_point_to_events(cli, tmp_path):
    values = np.random.default_rng(0).normal(10, 1, (40, 2))
    values[:2, 0] = values[5, 1] = np.nan
    pd.DataFrame(values, columns=["heat", "bloom"]).rename_axis("year").rename(lambda i: 1980 + i).to_csv(
        path := tmp_path / "m.csv"
    )
    error = cli("pairs", path).err
    assert "hold measurements" in error
    assert cli(*shlex.split(re.search(r" coincide (eca .*)", error)[1])).code == 0


def test_a_column_without_values_is_an_error():
    with pytest.raises(coincide.CoincideError, match="'keywords' has no values"):
        coincide.baskets(pd.DataFrame({"id": [1, 2], "keywords": [None, " "]}), field="keywords").pairs()


def test_a_wide_matrix_of_mostly_ones_is_one(tmp_path):
    cells = np.random.default_rng(0).random((20, 3500)) < np.where(np.arange(3500) % 9, 1, 0.8)
    pd.DataFrame(cells.astype(int)).add_prefix("g").rename("s{}".format).to_csv(path := tmp_path / "wide.csv")
    assert "20 baskets of 3,500 items" in repr(coincide.baskets(path))


def test_rows_are_dropped_after_they_are_filled_down():
    lines = pd.DataFrame({"b": [1, None, 2, None, None], "k": [*"abxcd"], "g": ["n", None, None, None, None]})
    found = coincide.baskets(lines, "b", "k", fill_down=True, rows="k <> 'x'", per="g").counts().order("item_a")
    assert [row[:3] for row in found.fetchall()] == [("n", "a", "b"), (None, "c", "d")]


CELL = st.sampled_from(
    ["", "0", "1", "1", "x", "a", "b", "a;b", "a, b", "2.5", "T1", "T2", "2024-01-02", "[a]", "None"]
)
NAME = st.sampled_from(["id", "order", "item", "sku", "year", "Q - a", "Q - b", "qty", "v", "w", "", "total"])


@pytest.mark.slow
@settings(max_examples=examples(90))
@given(
    st.data(), st.lists(NAME, min_size=1, max_size=5), st.sampled_from([{}, {}, {"shape": "survey"}, {"bins": "*=2"}])
)
def test_any_table_gives_a_result_or_a_clear_error(tmp_path, data, names, options):
    rows = data.draw(st.lists(st.lists(CELL, min_size=len(names), max_size=len(names)), max_size=7))
    pd.DataFrame(rows, columns=names).to_csv(path := tmp_path / "any.csv", index=False)
    try:
        found = coincide.baskets(path, **options).counts().fetchall()
    except coincide.CoincideError as error:
        assert error.sql is None or "Binder" not in str(error), error
    else:
        assert all(0 < n_ab <= min(n_a, n_b) <= n <= len(rows) + 1 for *_, n_ab, n_a, n_b, n in found)


def test_weather_with_zeros_is_measurements():
    weather = pd.DataFrame({"rain": [0, 0, 1.5] * 10, "low": [0, -1.5, 2.1, -0.3, -4.2] * 6})
    weather["high"] = [5.5 + day * 0.7 for day in range(30)]
    with pytest.raises(coincide.CoincideError, match="measurements"):
        coincide.baskets(weather).items()


def test_a_few_sites_are_groups_although_site_could_name_the_rows():
    plots = pd.DataFrame({"site": ["north"] * 6 + ["south"] * 6, "ash": [1, 1, 0] * 4, "elm": [1, 0, 0] * 4})
    assert coincide.baskets(plots).counts().fetchall() == [("ash", "elm", 4, 8, 4, 12)]
