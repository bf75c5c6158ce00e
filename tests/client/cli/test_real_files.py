"""Public data sets, each read with one command. The figures were worked out independently of this project."""

import shlex

import pytest

from support import parse_csv


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "pair", "counts"),
    [
        ("groceries.csv", ("other vegetables", "whole milk"), (736, 1903, 2513, 9835)),
        ("bakery.csv --basket column3 --item column4", ("Bread", "Coffee"), (852, 3097, 4528, 9531)),
        ("online_retail.csv --present Quantity", ("22632", "22633"), (9, 18, 11, 143)),
        ("retail.dat", ("39", "48"), (29142, 50675, 42135, 88162)),
        ("galapagos.csv", ("Geospiza fortis", "Geospiza fuliginosa"), (13, 13, 14, 17)),
        ("bci.csv", ("Adelia.triloba", "Aegiphila.panamensis"), (8, 27, 18, 50)),
        ("dice.csv", ("odd", "small"), (41, 54, 54, 100)),
    ],
)
def test_known_counts(cli, shared, command, pair, counts):
    file, *flags = command.split()
    result = cli("counts", shared / "data" / file, *flags, "--focus", pair[0], "--format", "csv")
    [row] = [row for row in parse_csv(result.out) if row["item_b"] == pair[1]]
    assert tuple(int(row[name]) for name in ("n_ab", "n_a", "n_b", "n")) == counts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "rows"),
    [
        ("items groceries.csv", 169),
        ("counts groceries.csv", 9636),
        ("network galapagos.csv --where 'p_value <= 0.05' --nodes {data}/galapagos_species.csv --color type", 14),
        ("network florence_ties.csv --per link --where \"link = 'Marriage'\" --nodes {data}/florence_families.csv", 20),
        ("affinity mushroom.dat --focus 85 --where \"alpha IS NULL AND note LIKE '%every%' AND q_value = 1\"", 118),
        ("eca weather.csv --per location --time date --fields precipitation,wind --quantile 0.9", 4),
    ],
)
def test_known_sizes(cli, shared, command, rows):
    name, file, *flags = shlex.split(command.format(data=shlex.quote(str(shared / "data"))))
    assert len(parse_csv(cli(name, shared / "data" / file, *flags, "--format", "csv").out)) == rows


def test_a_weighted_network_of_survey_answers(cli, shared):
    links = parse_csv(
        cli("network", shared / "data/ess.csv", "--shape", "survey", "--weight", "cweight", "--format", "csv").out
    )
    with (shared / "data/ess.csv").open() as file:
        answers = parse_csv(file.read())
    (field_a, a), (field_b, b) = (links[0][end].split(":") for end in ("source", "target"))
    both = sum(float(row["cweight"]) for row in answers if (row[field_a], row[field_b]) == (a, b))
    assert float(links[0]["n_ab"]) == pytest.approx(both)


def test_spss_answers_come_as_their_labels(cli, shared):
    items = parse_csv(cli("items", shared / "data/gss.sav", "--shape", "survey", "--format", "csv").out)
    assert any(row["item"].lower().endswith(":female") for row in items)


def test_earthquakes_with_mixed_date_spellings(cli, shared):
    result = cli(
        "eca", shared / "data/earthquakes.csv", "--series", "Magnitude", "--time", "Date", "--tolerance", "1 day"
    )
    assert result.code == 0
    assert "Of 23,412 events" in result.err
