"""Select-all questions as each tool saves them, and numbers as classes."""

import csv
from collections import Counter

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import coincide
from coincide._input.shapes.survey import RIVALS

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
    "Qualtrics, zeros": (QUALTRICS, np.where(TICKS, OPTIONS, "0").tolist()),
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


def items(data, **options):
    return {item: (count, n) for item, count, n, *_ in coincide.baskets(data, **options).items().fetchall()}


def test_who_was_not_asked_is_left_out_where_unticked_has_a_word():
    yes, no = "Selected", "Not selected"
    poll = pd.DataFrame({"Q: a": [yes, yes, no, None], "Q: b": [yes, no, no, None]})
    assert items(poll, shape="survey") == {"Q:a": (2, 3), "Q:b": (1, 3)}


def test_neighbours_with_one_answer_each_stay_questions():
    poll = pd.DataFrame({"Consent": ["I agree", "I agree", None], "Smoker": ["Yes", None, None]})
    with pytest.warns(coincide.CoincideWarning, match="Only one answer"):
        assert items(poll, shape="survey") == {"Consent:I agree": (2, 2), "Smoker:Yes": (1, 1)}


def test_numbered_neighbours_are_one_question():
    poll = pd.DataFrame({"mode1": ["Bus", "Bus", None], "mode2": ["Tram", None, None]})
    assert items(poll, shape="survey") == {"mode1:Bus": (2, 3), "mode1:Tram": (1, 3)}


def test_an_option_that_all_ticked_stays_with_its_question():
    assert items(pd.DataFrame({"Q - Bus": "Bus", "Q - Tram": ["Tram", None]})) == {"Q:Bus": (2, 2), "Q:Tram": (1, 2)}


def test_a_header_in_capitals_still_repeats_its_option():
    poll = pd.DataFrame({"Q - BUS": ["Bus", "Bus", None], "Q - TRAM": ["Tram", None, None]})
    assert items(poll) == {"Q:Bus": (2, 3), "Q:Tram": (1, 3)}


def test_two_questions_side_by_side(tmp_path):
    head = "Respondent ID,Travel,,Fruit,\n,Bus,Tram,Fig,Pear\n"
    (path := tmp_path / "poll.csv").write_text(head + "11,1,2,,2\n15,1,,1,\n19,,,1,2\n")
    counts = {"Travel:Bus": (2, 3), "Travel:Tram": (1, 3), "Fruit:Fig": (2, 3), "Fruit:Pear": (2, 3)}
    assert items(path, shape="survey") == counts
    assert items(path, shape="matrix") == {name.partition(":")[2]: count for name, count in counts.items()}


def test_addresses_are_no_answers():
    poll = pd.DataFrame({"Email Address": ["a@example.org", "b@example.org", None], "q": ["up", "down", "up"]})
    assert items(poll, shape="survey") == {"q:up": (2, 3), "q:down": (1, 3)}


@pytest.mark.parametrize(
    "chosen",
    [
        [["Portland, Oregon"], ["Portland, Maine"], ["Salem, Oregon"], ["Washington, DC"], ["Seattle, Washington"]],
        [["Bus"], ["Tram"], ["Bus", "Tram"], ["Bus", "Car, as a driver"], ["Car, as a driver", "Car, as a guest"]],
        [["Bus", "Tram"], ["Tram", "Bike"], ["Bus", "Bike"]],
        [["Bus"], ["Tram"], ["Bus", "Tram"], ["Bus", "skates"], ["Red, White"], ["Bus", "Red, White"]],
    ],
)
def test_commas_within_options_and_between_them(chosen):
    found = items(pd.DataFrame({"q": [", ".join(own) for own in chosen]}), shape="survey")
    assert {item: count for item, (count, _) in found.items()} == Counter(f"q:{o}" for own in chosen for o in own)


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


def test_options_may_pair_where_rival_answers_may_not():
    poll = pd.DataFrame({"Q - a": ["a", "a", None], "Q - b": ["b", None, "b"], "sex": ["f", "m", "m"]})
    pairs = {row[:2] for row in coincide.baskets(poll, across=RIVALS).counts(min_count=0).fetchall()}
    assert ("Q:a", "Q:b") in pairs and ("sex:f", "sex:m") not in pairs


def test_a_column_named_as_the_question_is_kept_beside_its_options():
    poll = pd.DataFrame({"Q": ["up", "down", "up"], "Q - a": ["a", "a", None], "Q - b": ["b", None, None]})
    assert items(poll) == {"Q:up": (2, 3), "Q:down": (1, 3), "Q (options):a": (2, 3), "Q (options):b": (1, 3)}


def test_an_option_that_nobody_ticked_does_not_end_its_question(tmp_path):
    (path := tmp_path / "poll.csv").write_text("Respondent ID,Go?,,\n,Bus,Boat,Tram\n11,Bus,,Tram\n15,Bus,,\n19,,,\n")
    assert items(path) == {"Go?:Bus": (2, 3), "Go?:Tram": (1, 3)}
