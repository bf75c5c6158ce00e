"""Whether weights are frequencies or sampling weights, and who is told."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t as student

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


def noise(seed):
    """Synthetic: independent items, and sampling weights that happen to be whole."""
    random = np.random.default_rng(seed)
    table = pd.DataFrame((random.random((700, 20)) < 0.4).astype(int)).add_prefix("i")
    return table.assign(w=random.integers(50, 400, 700) * 1.0)


@pytest.fixture(scope="module")
def poll():
    return noise(0)


def weighted(table, **options):
    return coincide.baskets(table, shape="matrix", weight="w", **options)


def p_values(relation):
    return relation.df().set_index(["item_a", "item_b"])["log10_p"].sort_index()


def test_partners_take_whole_weights_as_sampling_weights_unless_told(poll):
    found = weighted(pd.concat(noise(seed).assign(trial=seed) for seed in range(20)), per="trial").partners().df()
    assert (found.groupby("relation")["trial"].nunique() <= 2).all()
    assert len(weighted(poll).partners(test="haberman")) > 100


def test_the_partners_p_value_is_kishs(poll):
    row = weighted(poll).partners(max_q=1, focus="i0").filter("partner = 'i1'").df().iloc[0]
    size = poll["w"].sum() ** 2 / (poll["w"] @ poll["w"])
    covariance = np.cov(poll[["i0", "i1"]].T, aweights=poll["w"])
    z = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]) * np.sqrt(size)
    assert 10 ** row["log10_p"] == pytest.approx(student.sf(abs(z), size))


@pytest.mark.slow
@pytest.mark.parametrize("per", [None, "half"])
def test_the_report_says_which_test_ran(poll, per):
    baskets = weighted(poll.assign(half=np.arange(700) % 2), per=per, ignore=None if per else ["half"])
    usual, told = baskets.report(), baskets.report(test="haberman")
    assert repr(usual).startswith("0 pairs go together; 0 pairs stay apart") and "Kish" in usual.to_html()
    assert int(re.match(r"\d+", repr(told))[0]) > 50
    assert "Kish" not in told.to_html() and "takes each weight as that many" in told.to_html()


@pytest.mark.parametrize("method", ["pairs", "affinity", "network"])
def test_tests_that_take_whole_weights_as_frequencies_say_so(poll, method):
    with pytest.warns(coincide.CoincideWarning, match="sampling weights.*--test kish"):
        getattr(weighted(poll), method)(max_items=3)


def test_no_note_where_the_test_is_given_or_the_weights_settle_it(poll):
    with warnings.catch_warnings():
        warnings.simplefilter("error", coincide.CoincideWarning)
        for table, test in ((poll, "haberman"), (poll.assign(w=poll["w"] / 7), None), (poll.assign(w=1), None)):
            assert len(weighted(table).pairs(test=test)) == 190


def test_one_fractional_weight_makes_them_sampling_weights(poll):
    table = poll.assign(w=poll["w"].mask(poll.index == 5, 80.5))
    assert p_values(weighted(table).pairs()).equals(p_values(weighted(table).pairs(test="kish")))


def test_each_groups_rows_equal_its_own_analysis(poll):
    table = poll.assign(half=np.arange(700) % 2, w=poll["w"].mask(poll.index == 5, 80.5))
    together = weighted(table, per="half").pairs()
    for half in (0, 1):
        alone = weighted(table[table["half"] == half].drop(columns="half")).pairs()
        pd.testing.assert_series_equal(p_values(together.filter(f"half = {half}")), p_values(alone))
    assert (
        len(together.filter("q_value <= 0.05 AND half = 0")) > 50 > len(together.filter("q_value <= 0.05 AND half = 1"))
    )
