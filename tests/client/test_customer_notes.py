"""Which column is taken for the customer, and what is said where customers cannot be allowed for. Synthetic data."""

import random

import pandas as pd
import pytest


def trips(owners):
    """A basket for each owner. Customer 100 alone has the habit of buying a with b."""
    dice = random.Random(0)
    return pd.DataFrame(
        (basket, item, owner)
        for basket, owner in enumerate(owners, 1)
        for item in dice.sample("cdefgh", 2) + ["a", "b"] * (owner == 100 and dice.random() < 0.3)
    ).set_axis(["basket", "item", "customer_id"], axis=1)


@pytest.mark.parametrize(("customers", "is_noted"), [(8, True), (3, False)])
def test_customers_are_counted_beyond_the_first_rows_of_a_sorted_file(cli, tmp_path, customers, is_noted):
    trips(100 + basket // 1000 for basket in range(1000 * customers)).to_csv(tmp_path / "t.csv", index=False)
    assert ("--customer customer_id" in cli("pairs", tmp_path / "t.csv").err) == is_noted


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["matrix", "survey"])
@pytest.mark.parametrize(("customers", "is_noted"), [(60, True), (180, False)])
def test_a_column_that_is_no_item_is_noted_if_customers_repeat(cli, tmp_path, shape, customers, is_noted):
    lines = trips(f"c{basket % customers}" for basket in range(180))
    wide = pd.crosstab([lines.basket, lines.customer_id], lines.item).reset_index()
    wide.to_csv(tmp_path / "t.csv", index=False)
    ran = cli("pairs", tmp_path / "t.csv", "--shape", shape, "--id", "basket")
    assert ran.out and ("--customer customer_id" in ran.err) == is_noted


@pytest.mark.slow
@pytest.mark.parametrize(("most", "is_dominated"), [(100, True), (None, False)])
def test_a_customer_with_most_baskets_is_not_said_to_be_allowed_for(cli, tmp_path, most, is_dominated):
    trips([most] * 360 + [basket % 8 for basket in range(40)]).to_csv(tmp_path / "t.csv", index=False)
    data = tmp_path / "t.csv", "--customer", "customer_id"
    for ran in cli("pairs", *data), cli("report", *data, "-o", tmp_path / "r.html"):
        assert ("One customer has 90% of the baskets" in ran.err) == is_dominated
    page = (tmp_path / "r.html").read_text()
    assert ("may be only their habit" in page) == is_dominated
    assert ("does not count as a finding" in page) != is_dominated
