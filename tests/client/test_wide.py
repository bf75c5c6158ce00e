"""The way through very many items gives the rows and q-values of the macros themselves."""

import shlex
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import coincide
from coincide._analyses import wide
from coincide._analyses.reports import pairs as reporting
from coincide._engines.local import DuckDB

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def genes(tmp_path_factory):
    """70 synthetic strains in two clades, and 150 genes of 60 patterns. Some are in every strain."""
    random = np.random.default_rng(0)
    patterns = random.random((70, 60)) < random.beta(0.6, 0.6, (2, 60))[np.arange(70) % 2]
    patterns[:, 0] = True
    strain, gene = np.nonzero(patterns[:, random.integers(0, 60, 150)])
    lines = pd.DataFrame({"basket": strain, "item": [f"g{number}" for number in gene]})
    lines = lines.assign(clade=strain % 2, size=1 + strain % 3, keeper=strain // 2, price=gene % 7, kind=gene % 4)
    lines["seen"] = np.where(np.arange(len(lines)) % 50, 1, np.nan)
    pd.concat([lines, lines[:9]]).to_csv(path := tmp_path_factory.mktemp("wide") / "genes.csv", index=False)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "pairs --limit 5",
        "pairs --limit 400 --baseline size_class --alternative less --min-count 0 --adjust holm",
        "pairs --where q_value<=0.01 --max-items 120 --alternative two-sided --measures lift,llr",
        "pairs --where q_value<1e-300 --limit 3",
        "pairs --where 'q_value <= 0.5 and n_ab < 9 AND lift > 1' --limit 3",
        "pairs --limit 1 --adjust none --alternative less --where 'q_value <= 1 AND n_a > 69'",
        "partners",
        "partners --top 3 --baseline independence --min-count 20 --min-item-count 5",
    ],
)
def test_the_same_rows(cli, genes, monkeypatch, command):
    name, *flags = shlex.split(f"{command} --basket basket --item item")
    plain, queries, steps = cli(name, genes, *flags, "--format", "csv"), [], wide.Wide._steps
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    monkeypatch.setattr(wide.Wide, "_steps", lambda *given: queries.append(steps(*given)) or queries[-1])
    found = cli(name, genes, *flags, "--format", "csv")
    assert (plain.code, found.code) == (0, 0) and queries[0], found.err
    pd.testing.assert_frame_equal(*(pd.read_csv(StringIO(result.out)) for result in (found, plain)), rtol=1e-12)


@pytest.mark.parametrize("flags", [[], ["--where", "q_value <= 0.01 AND lift > 1"]])
def test_the_advice_for_more_rows_keeps_a_filter(cli, genes, monkeypatch, flags):
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    said = cli("pairs", genes, "--basket", "basket", "--item", "item", "--limit", "1", *flags).err
    assert "strongest rows" in said and ("--where" in said) == (not flags)


def test_of_pairs_with_one_p_value_the_commonest_come_first(cli, tmp_path, monkeypatch):
    """Every item is in all baskets or in the first alone, so each p-value is 1."""
    lines = [(0, "a"), *((basket, item) for basket in range(4) for item in "xyz")]
    pd.DataFrame(lines, columns=["basket", "item"]).to_csv(path := tmp_path / "lines.csv", index=False)
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 2)
    assert cli("pairs", path, "--limit", 1, "--format", "csv").out.splitlines()[1].startswith("x,y,4,")


@pytest.mark.parametrize(
    "options",
    [
        *({"per": "clade"}, {"focus": ["g1"]}, {"across": "kind"}, {"weight": "size"}, {"within": ["clade"]}),
        *({"customer": "keeper"}, {"amount": "price"}, {"directed": True}, {"present": "seen"}, {"test": "haberman"}),
        *({"test": "shuffle"}, {"min_item_count": 0}, {"max_pairs": 9}, {"measures": ["mh_odds_ratio"]}),
        *({"where": "lift > 2"}, {"where": "q_value < 0.1 AND n_ab > 3 or lift > 2"}, {"where": "q_value < 0.1 + 1"}),
        *({"MOST_BASKETS": 69}, {"ONE_CLASS": 70, "baseline": "size_class"}),
    ],
    ids=str,
)
def test_what_a_table_alone_does_not_settle_takes_the_macro(genes, monkeypatch, options):
    table, given = (db := DuckDB()).keep(f"FROM '{genes}'"), {n: v for n, v in options.items() if n.islower()}
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    assert wide.Wide(db, table, {}).pairs(5, None)
    for name in options.keys() - given.keys():
        monkeypatch.setattr(wide, name, options[name])
    assert wide.Wide(db, table, {n: v for n, v in given.items() if n != "where"}).pairs(5, given.get("where")) is None


@pytest.mark.slow
def test_the_report_finds_the_same_and_shows_identical_items_as_one(genes, monkeypatch):
    table = pd.crosstab(*pd.read_csv(genes).iloc[:, :2].T.to_numpy()).clip(upper=1)
    table = table.rename_axis(index="strain", columns=None)
    strains, found, partners = (
        coincide.baskets(table.reset_index(), shape="matrix", id="strain"),
        [],
        reporting._partners,
    )
    monkeypatch.setattr(reporting, "_partners", lambda pool: found.append(partners(pool)) or found[-1])
    monkeypatch.setattr(reporting, "_TOP", 1)
    monkeypatch.setattr(reporting, "_MOST_PAIRS", 300)
    page = strains.report().to_html()
    monkeypatch.setattr(wide, "FEWEST_ITEMS", 10)
    strains.report()
    (_, surest, counts), (_, widely, wide_counts) = found
    assert counts == wide_counts and min(counts.values()) > 150
    pd.testing.assert_frame_equal(widely, surest, rtol=1e-12)

    groups = table.loc[:, ~table.all()].T.groupby(list(table.index)).size()
    assert f"{(groups >= 3).sum()} groups of identical" in page and f" (+{groups.max() - 1} identical)" in page
    assert all(f'"{gene}"' in page for gene in table) and "other q-values" in page
    unmerged = strains.partners(top=1000).df().set_index(["item", "partner"])["expected"]
    ends = [(row.item.split()[0], row.partner.split()[0]) for row in surest.itertuples()]
    known = [place for place, pair in enumerate(ends) if pair in unmerged.index]
    assert len(known) > 250
    assert list(surest["expected"][known]) == pytest.approx([unmerged[ends[place]] for place in known])
