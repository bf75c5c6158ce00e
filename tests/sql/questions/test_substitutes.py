"""coin_substitutes against its definition."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from support import thorough


def shop(seed, customers, kinds=True):
    """Items 0 and 1 stand in for each other, and 2 and 3 come together. Customers differ in how much they buy."""
    random = np.random.default_rng(seed)
    who = np.arange(customers).repeat(random.integers(1, 9, customers))
    cells = random.random((len(who), 30)) < random.uniform(0.01, 0.12, 30)
    if kinds:
        needs, first = (random.random(customers) < 0.3)[who], random.random(len(who)) < 0.5
        cells[:, 0], cells[:, 1] = needs & first, needs & (~first | (random.random(len(who)) < 0.1))
        cells[:, 3] |= cells[:, 2]
    basket, item = np.nonzero(cells)
    lines = pd.DataFrame({"basket": basket, "item": item, "who": pd.array(who[basket]), "g": who[basket] % 2})
    lines.loc[lines["who"] < 5, "who"] = None
    return pd.concat([lines, lines[::9]], ignore_index=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("customers", "options"),
    [
        (2400, "max_q := 0.05"),
        (300, "baseline := 'independence', per := 'g'"),
        (300, "max_q := 0.6, adjust := 'none', focus := [0, 7]"),
        pytest.param(300, "baseline := 'independence', adjust := 'holm', max_items := 20", marks=thorough),
    ],
)
def test_against_partners_among_customers(con, customers, options):
    lines = shop(customers, customers)
    lines["owner"] = lines["who"].fillna(-1 - lines["basket"])
    con.register("trips", lines)
    found = con.sql(f"FROM coin_substitutes('trips', 'basket', 'item', 'who', top := 3, {options})").df()
    wanted = con.sql(f"FROM coin_partners('trips', 'owner', top := NULL, {options}) WHERE relation = 'together'").df()
    keys = ["g"] * ("g" in found)
    together = lines.merge(lines, on=["basket", "owner", "g"]).groupby([*keys, "item_x", "item_y"])["owner"].nunique()
    wanted["n_same_trip"] = [together.get(tuple(key), 0) for key in wanted[[*keys, "item", "partner"]].to_numpy()]
    wanted = wanted[2 * wanted["n_same_trip"] <= wanted["n_ab"]].sort_values([*keys, "item", "rank"])
    wanted["rank"] = wanted.groupby([*keys, "item"]).cumcount() + 1
    wanted = wanted[wanted["rank"] <= 3].rename(columns={"partner": "substitute", "n_ab": "n_both"})[found.columns]
    found = found.sort_values([*keys, "item", "rank"])
    np.testing.assert_allclose(found.to_numpy(float), wanted.to_numpy(float), rtol=1e-9)
    assert found.query("item == 0")["substitute"].iloc[0] == 1 and found.query("item == 2 and substitute == 3").empty


def test_independent_purchases_give_none(con):
    con.register("trips", pd.concat(shop(seed, 400, kinds=False).assign(g=seed) for seed in range(10)))
    assert len(con.sql("SELECT DISTINCT g FROM coin_substitutes('trips', customer := 'who', per := 'g')")) <= 1


def test_it_needs_a_customer(con):
    con.register("trips", shop(0, 20))
    with pytest.raises(duckdb.Error, match="substitutes needs customer"):
        con.sql("FROM coin_substitutes('trips')").fetchall()
    con.execute("CREATE OR REPLACE TABLE t AS FROM trips LIMIT 0")
    assert con.sql("FROM coin_substitutes('t', customer := 'who')").fetchall() == []
