"""What counts as chance: the baseline through the client, sampling weights, and classes of items."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t as student

import coincide
from support import parse_csv

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def uneven():
    """Synthetic baskets of very different sizes, with nothing else in them but one planted pair."""
    random = np.random.default_rng(0)
    cells = random.logistic(size=(1500, 20)) < random.normal(0, 1.2, (1500, 1)) + np.linspace(-3, -1, 20)
    cells[:, 0] |= cells[:, 1] & (random.random(1500) < 0.5)
    return pd.DataFrame(np.argwhere(cells), columns=["basket", "item"])


def finds(baskets, **options):
    return baskets.pairs(min_count=0, **options).filter("q_value <= 0.05").select("item_a, item_b").fetchall()


@pytest.mark.slow
def test_the_baseline_finds_the_planted_pair_and_nothing_in_shuffles(uneven):
    baskets = coincide.baskets(uneven)
    assert finds(baskets, baseline="basket_size") == [(0, 1)]
    null = baskets.shuffled(1)
    assert len(finds(null)) > 100
    for options in ({"baseline": "basket_size"}, {"baseline": "basket_size", "alternative": "less"}):
        assert finds(null, **options) == []
    assert finds(null, test="shuffle", reps=5000, alternative="two-sided") == []
    assert null.c_score(reps=200).df()["p_value"][0] > 0.01


def test_matrices_networks_and_plots_follow(uneven):
    baskets, options = coincide.baskets(uneven), {"baseline": "basket_size"}
    row = baskets.affinity(**options).filter("item_a = 0 AND item_b = 1").df().iloc[0]
    assert baskets.matrix("alpha", **options).loc[1, 0] == row["alpha"]
    assert baskets.matrix("lift", **options).loc[0, 1] == pytest.approx(row["n_ab"] / row["expected"])
    assert baskets.matrix("jaccard", **options).equals(baskets.matrix("jaccard"))
    assert baskets.network("alpha_low > 1", **options).links["alpha_low"].tolist() == [row["alpha_low"]]
    drawn = baskets.plot_heatmap("lift", mask=0.05, **options).axes[0].images[0].get_array()
    assert drawn.max() == pytest.approx(row["n_ab"] / row["expected"])


@pytest.mark.slow
def test_uneven_baskets_get_one_sentence_unless_a_baseline_is_given(uneven, cli, tmp_path):
    with pytest.warns(coincide.CoincideWarning, match=r"1\.\d\d times the pairs .* --baseline size_class"):
        assert "--baseline size_class" in coincide.baskets(uneven).network().to_html()
    uneven.to_csv(path := tmp_path / "uneven.csv", index=False)
    assert cli("pairs", path, "--plot", tmp_path / "p.png", "--mask", 0.05).err.count("--baseline size_class") == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error", coincide.CoincideWarning)
        coincide.baskets(uneven).pairs(baseline="independence")
        coincide.baskets(coincide.demo_orders(), "order_id", "product", ignore="customer_id").pairs()


def test_counts_have_no_sizes(uneven):
    counts = coincide.from_counts(coincide.baskets(uneven).counts(), 20)
    for options in ({"baseline": "basket_size"}, {"test": "shuffle"}, {"test": "kish"}):
        with pytest.raises(coincide.CoincideError, match=r"needs the baskets.*coincide\.baskets"):
            counts.pairs(**options)
    assert len(counts.pairs(baseline="independence")) == 190


def test_milk_and_beer_keep_apart(cli, shared):
    flags = ["--baseline", "basket_size", "--alternative", "less", "--min-count", 0, "--limit", 3, "--format", "csv"]
    rows = parse_csv(cli("pairs", shared / "data/groceries.csv", *flags).out)
    found = [(row["item_a"], row["item_b"], row["n_ab"], round(float(row["expected"]))) for row in rows]
    assert ("canned beer", "whole milk", "87", 258) in found


@pytest.mark.slow
def test_kish_is_haberman_at_the_effective_size_and_finds_nothing_in_noise():
    random = np.random.default_rng(2)
    cells, w = random.random((800, 25)) < 0.4, random.gamma(1, 3, 800)
    table = pd.DataFrame(cells.astype(int)).add_prefix("i").assign(w=w)
    baskets = coincide.baskets(table, shape="matrix", weight="w")
    size = w.sum() ** 2 / (w @ w)
    covariance = np.cov(cells[:, :2].T, aweights=w)
    z = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]) * np.sqrt(size)
    for options in ({}, {"test": "kish"}):
        assert baskets.matrix("p_value", **options).loc["i0", "i1"] == pytest.approx(student.sf(z, size))
    assert finds(baskets) == [] and len(finds(baskets, test="haberman")) > 20
    whole = coincide.baskets(table.assign(w=np.ceil(w)), shape="matrix", weight="w")
    assert whole.matrix("p_value").equals(whole.matrix("p_value", test="haberman"))
    assert not whole.matrix("p_value").equals(whole.matrix("p_value", test="kish"))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"focus": [0, 1, 7]}, {"max_items": 9, "baseline": "basket_size"}])
def test_across_forms_and_corrects_over_only_the_pairs_of_two_classes(uneven, options):
    classes = {item: [None, "x", "y"][item % 3] for item in range(20)}
    baskets = coincide.baskets(uneven.assign(kind=uneven["item"].map(classes)))
    every = baskets.pairs(min_count=0, **options).df().set_index(["item_a", "item_b"])["p_value"]
    wanted = every[[classes[a] != classes[b] for a, b in every.index]].sort_index()
    found = baskets.pairs(min_count=0, across="KIND", adjust="bonferroni", **options).df()
    found = found.set_index(["item_a", "item_b"]).sort_index()
    assert found["p_value"].equals(wanted)
    assert list(found["q_value"]) == pytest.approx(list((wanted * len(set(map(frozenset, wanted.index)))).clip(0, 1)))


def test_across_the_questions_of_a_survey():
    poll = pd.DataFrame({"sex": ["f", "m", "f"], "a:b": ["y", "n", "n"]})
    survey = coincide.baskets(poll, shape="survey", across="field")
    for data in (survey, survey.shuffled()):
        pairs = data.counts(min_count=0).fetchall()
        assert len(pairs) == 4 and all(a.startswith("a:b") and b.startswith("sex") for a, b, *_ in pairs)
    assert len(survey.network("n_ab > 0").links) == 3


def test_an_item_has_one_class(uneven):
    with pytest.raises(coincide.CoincideError, match="has two classes"):
        coincide.baskets(uneven.assign(kind=uneven["basket"] % 2)).counts(across="kind")
