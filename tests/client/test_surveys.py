"""Select-all questions as each tool saves them, and numbers as classes."""

import csv
from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
OPTIONS, ASKED = ["Bus", "Tram", "None", "Bike (own, or hired)"], "How do you travel?"
TICKS = np.random.default_rng(0).random((40, 4)) < 0.4
TICKS[~TICKS.any(1), 0] = True
CHOSEN = [[option for option, tick in zip(OPTIONS, row, strict=True) if tick] for row in TICKS]
SPELLED, ONES = np.where(TICKS, OPTIONS, "").tolist(), np.where(TICKS, "1", "").tolist()
IMPORTS = [f'{{"ImportId":"QID{i}"}}' for i in range(5)]
QUALTRICS = [
    ["id", "Q1_1", "Q1_2", "Q1_3", "Q1_4"],
    ["ID", *(f"{ASKED} - Selected Choice - {o}" for o in OPTIONS)],
    IMPORTS,
]
FORMS = {
    "Google Forms": ([["id", ASKED]], [[";".join(own)] for own in CHOSEN]),
    "Google Sheets": ([["id", ASKED]], [[", ".join(own)] for own in CHOSEN]),
    "SurveyMonkey": ([["Respondent ID", ASKED, "", "", ""], ["", *OPTIONS]], SPELLED),
    "SurveyMonkey, numbers": (
        [["Respondent ID", ASKED, "", "", ""], ["", *OPTIONS]],
        np.where(TICKS, [*"1234"], "").tolist(),
    ),
    "Qualtrics": (QUALTRICS, SPELLED),
    "Qualtrics, numbers": (QUALTRICS, np.where(TICKS, "1", "-99").tolist()),
    "brackets": ([["id", *(f"{ASKED} [{option}]" for option in OPTIONS)]], ONES),
}


def check(survey):
    found = {frozenset(row[:2]): row[2:] for row in survey.counts(min_count=0).fetchall()}
    assert len(found) == 6
    for a, b in zip(*np.triu_indices(4, 1), strict=True):
        n_ab, *margins, n = found[frozenset(f"{ASKED}:{OPTIONS[i]}" for i in (a, b))]
        assert (n_ab, sorted(margins), n) == ((TICKS[:, a] & TICKS[:, b]).sum(), sorted(TICKS[:, [a, b]].sum(0)), 40)


@pytest.mark.parametrize("tool", FORMS)
def test_each_tools_export(tmp_path, tool):
    headers, rows = FORMS[tool]
    with (path := tmp_path / "export.csv").open("w", newline="") as file:
        csv.writer(file).writerows([*headers, *([100 + i, *row] for i, row in enumerate(rows))])
    check(coincide.baskets(path, shape="survey"))


def test_spss(tmp_path):
    frame = pd.DataFrame(np.where(TICKS, 1, np.nan), columns=[f"q1{letter}" for letter in "abcd"])
    labels = [f"{ASKED} {option}" for option in OPTIONS]
    pyreadstat.write_sav(frame, path := str(tmp_path / "poll.sav"), column_labels=labels)
    check(coincide.baskets(path, shape="survey"))


def test_who_ticked_nothing_chose_none_unless_told():
    poll = pd.DataFrame({"Q - a": ["a", "a", None, None], "Q - b": ["b", None, "b", None]})
    with pytest.warns(coincide.CoincideWarning, match=r"ticked nothing \(1\) are taken to have chosen none"):
        assert coincide.baskets(poll).counts().fetchall() == [("Q:a", "Q:b", 1, 2, 2, 4)]
    assert coincide.baskets(poll, na=[""]).counts().fetchall() == [("Q:a", "Q:b", 1, 2, 2, 3)]


def test_an_answer_with_a_comma_stays_whole():
    answers = ["Yes, often", "Yes, rarely", "No, rarely", "No", "Yes, often"]
    found = coincide.baskets(pd.DataFrame({"q": answers, "r": "x"}), shape="survey", fields="q").items().fetchall()
    assert {item: count for item, count, *_ in found} == Counter(f"q:{answer}" for answer in answers)


@pytest.mark.parametrize(
    ("bins", "classes"),
    [
        ({"age": 4}, {"under 35": 25, "35-59": 25, "60-84": 25, "85 or more": 25}),
        ("age=18,30,60", {"under 18": 8, "18-29": 12, "30-59": 30, "60 or more": 50}),
        ({"age": [20.5]}, {"under 20.5": 11, "20.5 or more": 89}),
        (["*=2"], {"under 60": 50, "60 or more": 50}),
    ],
)
def test_bins(bins, classes):
    poll = pd.DataFrame({"age": [*map(str, range(10, 109)), "109 or older", "refused", None], "mood": [1, 2, 3] * 34})
    found = {item: count for item, count, *_ in coincide.baskets(poll, bins=bins).items().fetchall()}
    moods = {f"mood:{mood}": 34 for mood in (1, 2, 3)}
    assert found == {f"age:{name}": count for name, count in classes.items()} | {"age:refused": 1} | moods


@pytest.mark.parametrize(
    ("bins", "message"), [("age", "FIELD=4"), ("age=1", "2 to 100"), ("age=9,3", "rising"), ("sex=2", "has none")]
)
def test_bad_bins(bins, message):
    with pytest.raises(coincide.CoincideError, match=message):
        coincide.baskets(pd.DataFrame({"age": [1, 2], "sex": ["f", "m"]}), bins=bins).items()
