import datetime as dt
import html
import re
import shlex

import openpyxl
import pandas as pd
import pytest

import coincide
from coincide._bi.data_file import DataFile
from coincide._output import workbook
from support.shops import AWKWARD, aisles, pooled

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


def section(page, key):
    return html.unescape(re.sub(r"<[^>]*>", " ", re.search(f'(?s)<section id="{key}">(.*?)</section>', page)[1]))


@pytest.mark.slow
def test_the_figures_are_those_of_the_analyses_and_its_command_and_sql_give_them_again(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    aisles().to_csv("my shop.csv", index=False)
    assert cli("report", tmp_path / "my shop.csv", "--per", "store").code == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    whole = coincide.baskets(pooled())
    together = whole.pairs(baseline="basket_size").filter("q_value <= 0.05").order("log10_p").df()
    assert f"<b>{len(together):,}</b> pairs go together" in page and "2,400 orders" in page
    best = together.iloc[0]
    assert f", {best['n_ab']} (" in section(page, "together")
    assert f"where chance would give {best['expected']:.0f}." in section(page, "together")
    assert all(name in section(page, "bundles") and name in section(page, "changes") for name in AWKWARD)
    assert "where store is south than where store is north" in section(page, "changes")
    assert str(tmp_path) not in page and "</script><b>" not in page

    command, sql = map(html.unescape, re.findall(r"(?s)<pre>(.*?)</pre>", page))
    assert cli(*shlex.split(command)[1:]).code == 0
    assert section((tmp_path / "report.html").read_text(encoding="utf-8"), "together") == section(page, "together")
    with coincide.connect(DataFile("my shop.csv", {"per": "store"}).prepare(tmp_path).database) as con:
        partners, bundles, changes = (con.sql(query).df() for query in sql.split(";")[:-1])
    assert len(partners) == len(whole.partners(top=100)) and sorted(AWKWARD) in map(list, bundles["items"])
    assert f"<b>{(changes['q_value'] <= 0.05).sum()}</b> differences between groups" in page


@pytest.mark.slow
def test_shuffled_data_has_nothing_and_says_what_that_shows():
    report = coincide.baskets(pooled()).shuffled().report()
    assert repr(report) == "0 pairs go together; 0 pairs stay apart; 0 bundles of three or more."
    assert "does not show that none are related" in section(report.to_html(), "nothing")


def test_a_weighted_survey_pairs_only_across_questions():
    poll = {"sex": ["f", "m"] * 150, "job": [*"ababb", None, *"bbabaa"] * 25, "w": [0.5, 1.5, 1.0] * 100}
    page = coincide.baskets(pd.DataFrame(poll), shape="survey", weight="w").report().to_html()
    assert "300 respondents, weighted, with an effective sample size of 257" in page
    pairs = re.findall(r"(\w+): \w +and +(\w+):", section(page, "together") + section(page, "apart"))
    assert pairs and all(first != second for first, second in pairs)


def test_a_workbook_keeps_text_and_numbers_as_they_are(cli, tmp_path, monkeypatch):
    path = tmp_path / "out.xlsx"
    cells = (
        "'=1+1' AS \"=t\", '007', '<r>x</r>', 12345 AS n, 1e-30, 9007199254740993, DATE '2024-02-29', ['a', 'b'], NULL"
    )
    assert cli("sql", f"SELECT {cells}", "-o", path).code == 0
    sheet = openpyxl.load_workbook(path).active
    expected = ["=1+1", "007", "<r>x</r>", 12345, 1e-30, "9007199254740993", dt.datetime(2024, 2, 29), "a, b", None]
    assert [cell.value for cell in sheet[2]] == expected
    assert {sheet["A1"].data_type, sheet["A2"].data_type} == {"s"}
    assert (sheet["D2"].number_format, sheet["E2"].number_format) == ("#,##0", "0.00E+00")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:I2")

    before = path.read_bytes()
    refusal = cli("sql", f"FROM range({workbook.MOST_ROWS + 1})", "-o", path)
    assert refusal.code == 2 and "A sheet holds 1,048,575 rows" in refusal.err and path.read_bytes() == before


def test_a_finding_gives_the_counts_of_its_own_items():
    held = [["rare", "common"]] * 30 + [["rare"]] * 10 + [["common"]] * 50 + [["other"]] * 300
    page = coincide.baskets(held).report(baseline="independence").to_html()
    who, what = re.search(r'id="together".*?<h3>(.*?)</h3><p>(.*?)</p>', page).groups()
    assert re.findall(r">(\w+)</a>", who) == ["rare", "common"]
    assert what.startswith("Of the 40 baskets with rare, 30 (75%) also have common")
