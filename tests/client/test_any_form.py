"""Random baskets in every form, with random ids, headers and margins, give the same counts or a clear refusal."""

import csv
import json
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coincide
from support import examples

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
WORDS = ["tea", "jam", "whole milk", "rye", "crème", "salt, sea", "oats"]


def by_hand(baskets):
    def holding(*items):
        return sum(set(items) <= set(basket) for basket in baskets)

    pairs = combinations(sorted(set().union(*baskets)), 2)
    return [(a, b, holding(a, b), holding(a), holding(b), len(baskets)) for a, b in pairs if holding(a, b)]


def forms(baskets, random):
    """Each form's rows, and the options that it cannot do without."""
    first = random.choice([0, 1, 5001])
    ids = [random.choice(["{}", "T{}", "#{}-A"]).format(first)]
    ids = [ids[0].replace(str(first), str(first + place)) for place in range(len(baskets))]
    name, items = random.choice(["order_id", "Site", "TID", ""]), sorted(set().union(*baskets))
    width, stem = max(map(len, baskets)), random.choice(["Item {}", "V{}", "{}"])

    lines = [[key, item, random.randint(1, 3)] for key, basket in zip(ids, baskets, strict=True) for item in basket]
    yield [[name or "n", random.choice(["product", "what"]), "qty"], *lines], {}
    blanked = [["" if i and line[0] == lines[i - 1][0] else line[0], line[1]] for i, line in enumerate(lines)]
    yield [["order", "item"], *blanked], {"fill_down": True}
    for lead in (None, ids, list(map(len, baskets))):
        pad, header = random.random() < 0.5, random.random() < 0.5
        rows = [[*lead[i : i + 1], *b] if lead else list(b) for i, b in enumerate(baskets)]
        rows = [row + [""] * pad * (width + bool(lead) - len(row)) for row in rows]
        names = [name] * bool(lead) + [stem.format(i + 1) for i in range(width)]
        yield [names] * header + rows, random.choice([{}, {"shape": "lists"}])
    spell = random.choice([str, json.dumps, ";".join, lambda basket: "|".join(basket)])
    sep = {"sep": spell(["a", "b"])[1]} if len(spell(["a", "b"])) == 3 else {}
    yield [[name or "n", "things"], *zip(ids, map(spell, baskets), strict=True)], {"field": "things", **sep}
    cells = [[random.randint(1, 4) * (item in basket) for item in items] for basket in baskets]
    margin = random.choice(["All", "Total", "Grand Total", None])
    table = [[name, *items, *[margin] * bool(margin)]]
    table += [[key, *row, *[sum(row)] * bool(margin)] for key, row in zip(ids, cells, strict=True)]
    table += [[margin, *map(sum, zip(*cells, strict=True)), sum(map(sum, cells))]] * bool(margin)
    yield table, {}
    yield list(zip(*table, strict=True)), {"transpose": True}


@pytest.mark.slow
@settings(max_examples=examples(25))
@given(st.randoms(use_true_random=True))
def test_the_same_counts_or_a_refusal(tmp_path_factory, random):
    baskets = [random.sample(WORDS, random.randint(1, 4)) for _ in range(random.randint(6, 30))]
    path, refused = tmp_path_factory.mktemp("forms") / "f.csv", 0
    for rows, options in forms(baskets, random):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=random.choice(",;\t")).writerows(rows)
        try:
            found = coincide.baskets(path, **options).counts().order("ALL").fetchall()
        except coincide.CoincideError:
            refused += 1
        else:
            assert found == by_hand(baskets), (path.read_text()[:300], options)
    assert refused <= 2


BASKETS = [["tea", "jam"], ["tea"], [], ["jam", "tea", "tea"]]


@pytest.mark.parametrize(
    "data",
    [
        BASKETS,
        tuple(map(tuple, BASKETS)),
        list(map(set, BASKETS)),
        pd.Series(BASKETS),
        dict(zip("wxyz", BASKETS, strict=True)),
        {"basket": [1, 1, 2, 3, 4, 4], "item": ["tea", "jam", "tea", None, "jam", "tea"]},
        [{"id": place, "items": basket} for place, basket in enumerate(BASKETS)],
    ],
)
def test_plain_python_data(data):
    assert coincide.baskets(data).counts().fetchall() == [("jam", "tea", 2, 2, 3, 4)]


def test_netcoins_tossed_coins_occur_as_often_as_they_are_named():
    tosses = [["H", "H"], ["H", "T"], ["T", "H"], ["T", "T"]]
    rows = [(toss, side) for toss, sides in enumerate(tosses) for side in sides]
    for baskets in (
        coincide.baskets(tosses),
        coincide.baskets(pd.DataFrame(rows, columns=["basket", "item"])),
        coincide.baskets(pd.DataFrame({"H": [2, 1, 1, 0], "T": [0, 1, 1, 2]}), shape="matrix"),
    ):
        assert baskets.occurrences().fetchall() == [("H", "T", 2, 4, 4, 4)]
        assert baskets.counts().fetchall() == [("H", "T", 2, 3, 3, 4)]
        assert baskets.incidence().to_dict("list") == {"H": [1, 1, 1, 0], "T": [0, 1, 1, 1]}


def test_a_blank_answer_is_unobserved_or_a_category():
    poll = pd.DataFrame({"coin": ["H,T", None, "T"]})
    table = coincide.baskets(poll, shape="survey", sep=",").incidence()
    assert table.astype(object).fillna("?").to_numpy().tolist() == [[1, 1], ["?", "?"], [0, 1]]
    table = coincide.baskets(poll, shape="survey", sep=",", blank="None").incidence()
    assert table.to_dict("list") == {"coin:H": [1, 0, 0], "coin:None": [0, 1, 0], "coin:T": [1, 0, 1]}


def test_the_count_interval_and_the_upper_limit_are_measures(con):
    found = coincide.baskets(BASKETS).pairs(measures=["count_interval", "confidence_upper"])
    wanted = con.sql("SELECT unnest(coin_count_interval(2, 2, 3, 4)), coin_confidence_upper(2, 2, 3, 4)")
    assert found.select("count_low, count_high, count_critical, confidence_upper").fetchall() == wanted.fetchall()


def test_a_basket_of_several_columns_never_runs_two_together(con):
    query = """
        WITH t(a, b, item) AS (VALUES ('x | y', 'z', 'p'), ('x', 'y | z', 'q'), ('x', 'y | z', 'r'), ('x', NULL, 'q'))
        FROM coin_counts('t', ['a', 'b'])
    """
    assert con.execute(query).fetchall() == [("q", "r", 1, 1, 1, 2)]
