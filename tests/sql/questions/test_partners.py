"""coin_partners against coin_pairs on every pair."""

import numpy as np
import pandas as pd
import pytest

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def lines():
    """Synthetic: two kinds of shopper, so that many pairs never meet. Item 0 is in every basket."""
    random = np.random.default_rng(1)
    taste = np.arange(400)[:, None] % 2 == np.arange(14) % 2
    held = (random.random(taste.shape) < np.linspace(0.5, 0.02, 14) * (taste + 0.1 * (np.arange(14) < 4))) * 1.0
    held[:, 0] = 1
    frame = pd.DataFrame(held).stack().rename_axis(["basket", "item"]).reset_index(name="seen")
    return frame.assign(
        gappy=frame["seen"].mask(random.random(len(frame)) < 0.05),
        store=frame["basket"] % 3 == 0,
        aisle=frame["item"] % 3,
        w=1 + frame["basket"] % 5 / 4,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"baseline": "basket_size"},
        {"baseline": "basket_size", "per": "store", "max_items": 11, "max_q": 0.4},
        {"baseline": "independence", "focus": [5, 2], "adjust": "holm"},
        {"baseline": "independence", "across": "aisle", "top": 2},
        {"baseline": "independence", "present": "gappy", "per": "store"},
        {"weight": "w", "focus": [5, 2]},
    ],
    ids=str,
)
def test_partners_are_the_significant_pairs_in_order(lines, options):
    baskets = coincide.baskets(lines, present="seen")
    shared = {name: value for name, value in options.items() if name not in ("top", "max_q")}
    keys = [*["store"] * ("per" in options), "item", "relation"]
    sides = [
        baskets.pairs(min_count=0, directed="focus" not in options, alternative=side, **shared)
        .df()
        .assign(relation=name)
        for name, side in (("together", "greater"), ("apart", "less"))
    ]
    names = {"item_a": "item", "item_b": "partner", "n_a": "n_item", "n_b": "n_partner", "confidence_ab": "share"}
    pairs = pd.concat(sides).rename(columns=names).sort_values([*keys, "log10_p", "partner"])
    pairs = pairs[pairs["q_value"] <= options.get("max_q", 0.05)]
    pairs["rank"] = pairs.groupby(keys).cumcount() + 1
    pairs = pairs[pairs["rank"] <= options.get("top", 10)]
    found = baskets.partners(**options).df().sort_values([*keys, "rank"])
    assert (found["n_ab"] == 0).any() and (found["relation"] == "together").any()
    pd.testing.assert_frame_equal(*(t[list(found)].reset_index(drop=True) for t in (found, pairs)), check_dtype=False)


@pytest.mark.slow
def test_the_baseline_is_basket_size_except_for_a_survey(lines):
    held = lines[lines["seen"] > 0]
    shop = coincide.baskets(held)
    survey = coincide.baskets(
        lines.pivot(index="basket", columns="item", values="seen").add_prefix("q"), shape="survey"
    )
    for baskets, baseline in ((shop, "basket_size"), (survey, "independence")):
        assert sorted(baskets.partners().fetchall()) == sorted(baskets.partners(baseline=baseline).fetchall())


def test_the_table_fits_80_columns(cli, tmp_path, lines, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    held = lines[lines["seen"] > 0]
    held.assign(item=[f"a rather long name of the product {i}" for i in held["item"]]).to_csv(tmp_path / "f.csv")
    shown = cli("partners", tmp_path / "f.csv").out
    assert "together" in shown and max(map(len, shown.splitlines())) <= 80


def test_min_count_hides_only_partners_that_go_together(lines):
    baskets = coincide.baskets(lines, present="seen")
    every, some = (baskets.partners(min_count=least, top=100).df() for least in (0, 20))
    wanted = every[(every["relation"] == "apart") | (every["n_ab"] >= 20)]
    assert len(every) > len(wanted) and (wanted["n_ab"] < 20).any()
    keys = ["item", "relation", "partner"]
    assert sorted(some[keys].itertuples(index=False)) == sorted(wanted[keys].itertuples(index=False))


@pytest.mark.slow
@pytest.mark.parametrize(("missing", "baseline"), [("pairwise", "independence"), ("absent", "basket_size")])
def test_unobserved_cells_leave_baskets_without_a_size(lines, missing, baseline):
    matrix = lines.pivot(index="basket", columns="item", values="gappy").add_prefix("i")
    baskets = coincide.baskets(matrix, shape="matrix", missing=missing)
    assert sorted(baskets.partners().fetchall()) == sorted(baskets.partners(baseline=baseline).fetchall()) != []


@pytest.mark.slow
@pytest.mark.parametrize("adjust", ["bh", "holm", "none"])
def test_pairs_that_never_meet_are_found_down_to_the_last_that_passes(adjust):
    """Many rare items make the family large, so most tables of zero are ruled out before their pairs are formed."""
    random = np.random.default_rng(4)
    rates = np.r_[np.linspace(0.02, 0.3, 16), np.full(60, 0.004)]
    held = random.random((900, 76)) < rates * np.where(
        np.arange(76) < 16, np.arange(900)[:, None] % 2 == np.arange(76) % 2, 1
    )
    baskets = coincide.baskets(pd.DataFrame(np.argwhere(held), columns=["basket", "item"]))
    options = {"baseline": "independence", "adjust": adjust}
    pairs = baskets.pairs(min_count=0, alternative="less", **options).filter("q_value <= 0.05")
    found = baskets.partners(top=100, **options).filter("relation = 'apart' AND item < partner")
    wanted = pairs.select("item_a, item_b, q_value").order("1, 2").fetchall()
    assert found.select("item, partner, q_value").order("1, 2").fetchall() == wanted and len(wanted) > 10
