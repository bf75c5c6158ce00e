"""Counts are a kind of Baskets, as in release 1, and have only what they can do, as in release 2."""

import pandas as pd
import pytest

import coincide

TABLE = pd.DataFrame([{"item_a": "tea", "item_b": "jam", "n_ab": 3, "n_a": 5, "n_b": 7, "n": 15}])
OF_PAIRS = {"items", "counts", "metrics", "pairs", "affinity", "matrix", "network"}
OF_PAIRS |= {"plot_heatmap", "plot_forest", "plot_dendrogram"}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_counts_are_baskets():
    counts = coincide.from_counts(TABLE, 2)
    assert isinstance(counts, coincide.Baskets) and isinstance(counts, coincide.Counts)
    assert coincide.Baskets.counts(counts).fetchall() == [("tea", "jam", 3, 5, 7, 15)]
    assert public(counts) == OF_PAIRS


@pytest.mark.parametrize("name", sorted(public(coincide.Baskets) - OF_PAIRS))
def test_they_lack_what_needs_the_baskets(name):
    counts = coincide.from_counts(TABLE, 2)
    assert not hasattr(counts, name) and not hasattr(coincide.Counts, name)
    with pytest.raises(coincide.CoincideError, match=f"no '{name}'") as refusal:
        getattr(counts, name)
    assert isinstance(refusal.value, AttributeError)


def test_the_command_does_not_shuffle_them(cli, tmp_path):
    TABLE.to_csv(path := tmp_path / "counts.csv", index=False)
    refusal = cli("network", path, "--n-items", 2, "--shuffled", "-o", tmp_path / "n.html")
    assert refusal.code == 2 and "--shuffled needs the baskets" in refusal.err
