"""Notes on results that are right for their options, but easily misread."""

from pathlib import Path

import pytest

from support import parse_csv

INPUTS = Path(__file__).parent / "inputs"
GENES = ["--basket", "sample", "--item", "gene", "--format", "csv"]


@pytest.mark.parametrize("test", [["--alternative", "less"], ["--alternative", "two-sided"], ["--test", "blaker"]])
def test_a_test_for_avoidance_names_the_option_that_shows_its_clearest_cases(cli, test):
    assert "--min-count 0" in cli("pairs", INPUTS / "exclusive.csv", *GENES, *test).err
    shown = cli("pairs", INPUTS / "exclusive.csv", *GENES, *test, "--min-count", 0)
    first = parse_csv(shown.out)[0]
    assert list(first.values())[:6] == ["AAA", "BBB", "0", "15", "15", "40"]
    assert "--min-count" not in shown.err


def test_a_test_for_attraction_has_no_such_note(cli):
    assert "--min-count" not in cli("pairs", INPUTS / "exclusive.csv", *GENES).err


def test_a_condition_on_rows_says_how_many_baskets_it_drops(cli):
    ran = cli("pairs", INPUTS / "gene_list.csv", *GENES, "--rows", "gene IN ('AAA', 'BBB')")
    assert "no row of 28 of the 40 baskets" in ran.err and parse_csv(ran.out)[0]["n"] == "12"
    assert "--rows leaves" not in cli("pairs", INPUTS / "gene_list.csv", *GENES, "--rows", "gene <> ''").err
