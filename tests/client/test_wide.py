"""The way through very many items gives the rows and q-values of the macros themselves."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

import coincide
from coincide._analyses import wide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def genes(tmp_path_factory):
    """70 synthetic strains in two clades, and 150 genes of 60 patterns. Some are in every strain."""
    random = np.random.default_rng(0)
    patterns = random.random((70, 60)) < random.beta(0.6, 0.6, (2, 60))[np.arange(70) % 2]
    patterns[:, 0] = True
    strain, gene = np.nonzero(patterns[:, random.integers(0, 60, 150)])
    lines = pd.DataFrame({"basket": strain, "item": [f"g{number}" for number in gene]})
    pd.concat([lines, lines[:9]]).to_csv(path := tmp_path_factory.mktemp("wide") / "genes.csv", index=False)
    return path


@pytest.mark.parametrize(
    "command",
    [
        "pairs --limit 5",
        "pairs --limit 400 --baseline size_class --alternative less --min-count 0 --adjust holm",
        "pairs --where q_value<=0.01 --max-items 120 --alternative two-sided --measures lift,llr",
        "pairs --where q_value<1e-300 --limit 3",
        "partners",
        "partners --top 3 --baseline independence --min-count 20 --min-item-count 5",
    ],
)
def test_the_same_rows(cli, genes, monkeypatch, command):
    name, *flags = command.split()
    plain, queries, steps = cli(name, genes, *flags, "--format", "csv"), [], wide.Wide._steps
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    monkeypatch.setattr(wide.Wide, "_steps", lambda *given: queries.append(steps(*given)) or queries[-1])
    found = cli(name, genes, *flags, "--format", "csv")
    assert (plain.code, found.code) == (0, 0) and queries[0], found.err
    pd.testing.assert_frame_equal(*(pd.read_csv(StringIO(result.out)) for result in (found, plain)), rtol=1e-12)


def test_the_report_counts_the_same_and_shows_identical_items_as_one(genes, monkeypatch):
    table = pd.crosstab(*pd.read_csv(genes).T.to_numpy()).clip(upper=1).rename_axis(index="strain", columns=None)
    strains = coincide.baskets(table.reset_index(), shape="matrix", id="strain")
    plain = strains.report()
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    assert repr(plain).startswith(repr(strains.report()).rstrip("."))
    groups = table.loc[:, ~table.all()].T.groupby(list(table.index)).size()
    assert f"{(groups >= 3).sum()} groups of identical" in plain.to_html()
    assert f" and {groups.max() - 1} identical" in plain.to_html()
