import csv
import json
import re
import shlex
import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import coincide
from support import parse_csv

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
ITEMS = ["007", "7", "NA", "crème, fraîche", 'the "best"', "=1+1"]


def counts(*arguments, **options):
    return coincide.baskets(*arguments, **options).counts().order("ALL").fetchall()


def by_hand(baskets):
    def holding(*items):
        return sum(set(items) <= set(basket) for basket in baskets)

    pairs = combinations(sorted(set().union(*baskets)), 2)
    return [(a, b, holding(a, b), holding(a), holding(b), len(baskets)) for a, b in pairs if holding(a, b)]


@pytest.mark.slow
@settings(max_examples=3)
@given(
    st.lists(st.sets(st.sampled_from(ITEMS), min_size=1), min_size=2, max_size=7),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([",", ";", "\t"]),
)
def test_one_set_of_baskets_in_many_forms_gives_one_answer(con, tmp_path_factory, baskets, encoding, delimiter):
    folder, baskets = tmp_path_factory.mktemp("forms"), [sorted(basket) for basket in [*baskets, ITEMS]]

    def write(name, rows):
        with (folder / name).open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
        return folder / name

    def matrix(no, yes):
        return [["Site", *ITEMS], *([f"s{i}", *(yes if x in b else no for x in ITEMS)] for i, b in enumerate(baskets))]

    lines = [["Order ID ", "Product"], *([i, f" {item}"] for i, basket in enumerate(baskets) for item in basket)]
    (folder / "nested.jsonl").write_text("".join(json.dumps({"things": basket}) + "\n" for basket in baskets))
    forms = [
        (write("long.csv", lines), {}),
        (pd.DataFrame(lines[1:], columns=["basket", "item"]), {}),
        (write("ragged.csv", baskets), {"shape": "lists", "sep": delimiter}),
        (write("padded.csv", [basket + [""] * (7 - len(basket)) for basket in baskets]), {"shape": "lists"}),
        (write("named.csv", [[f"b{i}", *basket] for i, basket in enumerate(baskets)]), {"shape": "lists", "id": "1"}),
        (
            write("cells.csv", [["n", "things"], *([i, " | ".join(b)] for i, b in enumerate(baskets))]),
            {"field": "things", "sep": "|"},
        ),
        (folder / "nested.jsonl", {"field": "things"}),
        (write("counts.csv", matrix(0, 12)), {"shape": "matrix"}),
        (write("words.csv", matrix("no", "Yes")), {"shape": "matrix"}),
        (write("crosses.csv", matrix("", "x")), {"shape": "matrix"}),
        (write("turned.csv", zip(*matrix("FALSE", "TRUE"), strict=True)), {"transpose": True, "id": "site"}),
    ]
    for data, options in forms:
        assert counts(data, con=con, **options) == by_hand(baskets), (data, options)


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, sparse.coo_matrix, pd.DataFrame])
def test_arrays_keep_their_empty_rows_and_columns(kind):
    table = kind(np.array([[3, 1, 0], [0, 0, 0], [2, 5, 0], [1, 0, 0]]))
    assert [row[2:] for row in counts(table, shape="matrix")] == [(2, 3, 2, 4)]
    assert [row[2:] for row in counts(table, threshold=1)] == [(1, 2, 1, 4)]
    assert sorted(row[2:] for row in counts(table, transpose=True)) == [(1, 2, 1, 3), (1, 2, 1, 3), (2, 2, 2, 3)]


def test_man_woman_undetermined_in_one_call():
    frame = pd.DataFrame({"A": ["Man; Woman", "Woman; Woman", "Man; Man", "Undet.; Woman; Man"]})
    assert counts(frame, field="A", sep=";") == [
        ("Man", "Undet.", 1, 3, 1, 4),
        ("Man", "Woman", 2, 3, 3, 4),
        ("Undet.", "Woman", 1, 1, 3, 4),
    ]
    assert counts(frame, shape="survey", sep=";", answers=["Man", "Woman"]) == [("A:Man", "A:Woman", 2, 3, 3, 4)]


@pytest.mark.parametrize(
    ("text", "note", "expected"),
    [
        (
            "InvoiceNo,StockCode,Qty\n1,a,1\n1,b,-1\n",
            "'StockCode'.*'InvoiceNo'(?s:.*)--present Qty",
            ("a", "b", 1, 1, 1, 1),
        ),
        ("who,what\n1,a\n1,b\n2,a\n", "'what'.*'who'", ("a", "b", 1, 2, 1, 2)),
        ("a,b\nb\na,b,a,b\nb\na\n", "each line as a basket", ("a", "b", 2, 3, 4, 5)),
        ("a,b,c\na,,\nb,a,\nb,,\n", "each line as a basket", ("a", "b", 2, 3, 3, 4)),
        ("island,a,b\nx,1,1\ny,0,4\nz,1,0\n", "each row one basket, named by 'island'", ("a", "b", 1, 2, 2, 3)),
        ("a,b\n1,1\n0,\n0,0\n", "1 blank cell as not observed", ("a", "b", 1, 1, 1, 2)),
    ],
)
def test_an_obvious_file_just_works_and_says_what_was_assumed(tmp_path, text, note, expected):
    (tmp_path / "data.csv").write_text(text)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert counts(tmp_path / "data.csv")[0] == expected
    assert re.search(note, "\n".join(str(warning.message) for warning in caught))


def test_otherwise_the_message_proposes_a_command_that_works(cli, tmp_path):
    path = tmp_path / "my sales.csv"
    path.write_text("day,till,bought\nMon,1,tea\nMon,2,tea\nMon,1,jam\nMon,3,tea\nMon,2,jam\n")
    refusal = cli("pairs", path)
    assert refusal.code == 2
    assert "day (text), till (numbers), bought (text)" in refusal.err
    proposal = shlex.split(refusal.err.splitlines()[1].partition("coincide ")[2])
    assert parse_csv(cli(*proposal, "--format", "csv").out)[0]["n_ab"] == "2"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shape": "wide"}, "long, lists, matrix, survey"),
        ({"shape": "survey", "transpose": True}, "do not go together"),
        ({"shape": "matrix", "fields": ["oak", "zone"]}, "'north'.*--per"),
        ({"transpose": True, "per": "zone"}, "does not apply"),
    ],
)
def test_options_that_do_not_fit(options, message):
    with pytest.raises(coincide.CoincideError, match=message):
        counts(pd.DataFrame({"site": ["x", "y"], "oak": [1, 0], "zone": ["north", "north"]}), **options)


def test_a_matrix_of_20000_columns(tmp_path):
    table = np.arange(3 * 20_000).reshape(3, -1) % 7 == 0
    np.savetxt(tmp_path / "genes.csv", table, "%d", ",", header=",".join(f"g{i}" for i in range(20_000)), comments="")
    items = coincide.baskets(tmp_path / "genes.csv", shape="matrix").items().df()
    assert dict(zip(items["item"], items["n_item"], strict=True)) == {
        f"g{i}": n for i, n in enumerate(table.sum(0)) if n
    }


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("order,item\n1,a\n1,b\n1 Total,\n2,a\n2 Total,\n", {}, "2 rows of subtotals"),
        ("species,p,q,Total\na,1,1,2\nb,1,0,1\n", {"transpose": True}, "'Total', which holds totals"),
        ("a,b\n1,1\n1,0\n1,-9.0\n", {"shape": "matrix", "na": ["-9"], "missing": "listwise"}, None),
    ],
)
def test_what_a_spreadsheet_adds_is_not_counted(tmp_path, recwarn, text, options, note):
    (tmp_path / "data.csv").write_text(text)
    assert counts(tmp_path / "data.csv", **options) == [("a", "b", 1, 2, 1, 2)]
    assert note is None or any(note in str(warning.message) for warning in recwarn)


def test_an_unknown_focus_gets_a_note():
    with pytest.warns(coincide.CoincideWarning, match="No item is called 'A'"):
        coincide.baskets(pd.DataFrame({"basket": 1, "item": ["a", "b"]})).counts(focus=["A", "b"])


def test_a_surveys_first_answer_does_not_name_the_rows_of_a_matrix():
    rng = np.random.default_rng(0)
    words = {"sex": ["f", "m"], "age": ["young", "old"], "votes": ["Yes", "No"], "helps": ["Yes", "No"]}
    people = pd.DataFrame({name: rng.choice(answers, 60) for name, answers in words.items()}).assign(w=rng.random(60))
    with pytest.raises(coincide.CoincideError, match="shape='survey'"):
        coincide.baskets(people).counts()
    assert {row[-1] for row in counts(people.drop(columns="w"), shape="survey")} == {60}
