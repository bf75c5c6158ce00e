"""Each kind of report, from synthetic files and no flags."""

import hashlib
import html
import json
import re

import numpy as np
import pandas as pd
import pytest

import coincide
from support.shops import AWKWARD

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


class Page:
    def __init__(self, text):
        self.html = text
        self.top = self._text(r'<header>(.*?)(?:<figure|<div id="map"|<section)')
        self.table = json.loads(re.search(r'id="payload">(.*?)</script>', text)[1])["table"]

    def _text(self, pattern):
        found = re.search(f"(?s){pattern}", self.html)
        return found and html.unescape(re.sub(r"<[^>]*>", "", found[1]))

    def __getitem__(self, key):
        return self._text(f'<section id="{key}">(.*?)</section>')


@pytest.fixture
def report(cli, tmp_path):
    def of(frame, *flags, kind):
        frame.to_csv(path := tmp_path / "data.csv", index=False)
        result = cli("report", path, "-o", tmp_path / "r.html", *flags)
        assert result.code == 0 and f"Kind: {kind}" in result.err, result.err
        return Page((tmp_path / "r.html").read_text(encoding="utf-8"))

    return of


@pytest.mark.slow
def test_a_shop(report, tmp_path):
    products = coincide.demo_products().assign(sku=lambda rows: 7000 + rows.index)
    sales = coincide.demo_orders().merge(products[["product", "sku"]]).drop(columns="product")
    sales["order_id"] += 5_550_000
    sales["week"] = sales["order_id"] % 3
    products.rename(columns={"product": "description"}).to_csv(lookup := tmp_path / "products.csv", index=False)
    page = report(sales.sort_values("order_id"), "--lookup", lookup, "--per", "week", kind="shop")

    assert f"3,000 orders of {sales['customer_id'].nunique()} customers" in page.top and "'description'" in page.top
    wide = coincide.demo_orders().pivot(index=["order_id", "customer_id"], columns="product", values="amount")
    both = wide[["pasta", "tomato sauce"]].dropna()
    assert f"{len(both)} (73%) also have pasta" in page.top
    assert f"They come from {both.index.get_level_values(1).nunique()} customers" in page.top
    worth = re.search(r"chance(.*?) and (.*?)\1 and \2 sold for ([\d,]+)", page["worth"].partition("earn.")[2])
    assert worth[3] == f"{wide[[worth[1], worth[2]]].dropna().sum().sum():,.0f}"
    excess = [float(text.replace(",", "")) for text in re.findall(r"<em>([\d,.]+)<small>over chance", page.html)]
    assert len(excess) == 8 and excess == sorted(excess, reverse=True)
    homes = re.findall(r"\((\w+) and (\w+)\)", page["across"])
    assert len(homes) == 8 and all(first != second for first, second in homes)
    assert "customers bought both" in page["substitutes"] and page["receipts"].count("pasta") == 4
    assert "Each of the 3 values of week" in page["changes"] and "No pair differs" in page["changes"]
    assert re.search(r"show \d+ pairs going together. Of those, (9\d|100)%", page.top)
    assert (
        not re.search(r"\bC\d{3}\b|(?<![.\d])555\d{4}\b", page.html.partition("<script>")[0])
        and str(tmp_path) not in page.html
    )
    assert {"n_customers", "amount_excess", "q_value"} <= set(page.table[0]) and len(page.table) > 100


@pytest.mark.slow
def test_findings_that_do_not_hold_show_it():
    """Without their column, the customers' own habits pass for findings."""
    random = np.random.default_rng(0)
    owners = np.arange(60).repeat(30)
    cells = random.random((1800, 40)) < random.beta(0.15, 2, (60, 40))[owners]
    lines = pd.DataFrame(dict(zip(["basket", "item"], np.nonzero(cells), strict=True)))
    assert "Do they hold" in Page(coincide.baskets(lines).report().to_html()).top
    careful = coincide.baskets(lines.assign(customer=owners[lines["basket"]])).report()
    assert repr(careful).startswith("0 pairs go together")


@pytest.mark.slow
def test_sites_too_few_for_single_pairs(report):
    random = np.random.default_rng(1)
    cells = random.random((16, 12)) < np.where(np.arange(16)[:, None] % 2 == np.arange(12) % 2, 0.75, 0.25)
    table = (
        pd.DataFrame(cells.astype(int), columns=[*AWKWARD, *"defghijkl"])
        .rename_axis("plot")
        .rename("p{}".format)
        .reset_index()
    )
    page = report(table, kind="sites")
    [(score, mean, *_, p_value)] = coincide.baskets(table).c_score().fetchall()
    assert f"is {score:.2f}. Shuffled tables give {mean:.2f}" in page.top and f"p = {p_value:.2g}" in page.top
    assert "16 plots, and 12 species" in page.top and "too small to show single pairs" in page["nothing"]
    assert "--max-items" not in page["nothing"] and "Unproven" in page["candidates"]
    assert page.html.count("<svg") == 3 and "</script><b>" not in page.html
    assert "of all species" not in page.top and "of all species" in report(table, "--max-items", "5", kind="sites").top
    assert "baskets" in report(table, "--kind", "shop", kind="shop").top


def test_a_survey(report):
    random = np.random.default_rng(2)
    age, weight = random.integers(18, 90, 800), random.lognormal(0, 0.4, 800)
    school = random.choice(["basic", "middle", "college", "doctor"], 800)
    votes = np.where(random.random(800) < age / 95, "yes", "no")
    poll = pd.DataFrame(
        {
            "age": age,
            "Did you vote?": votes,
            "school": school,
            "studied": np.where(np.isin(school, ["college", "doctor"]), "has", "has not"),
            "cweight": weight,
        }
    )
    page = report(poll, kind="survey")
    assert (
        f"effective sample size of {weight.sum() ** 2 / (weight**2).sum():.0f}" in page.top and "'cweight'" in page.top
    )
    young = int(re.search(r"answered \u201cunder (\d+)\u201d to \u201cage\u201d", page["together"])[1])
    share = np.average(votes[age < young] == "no", weights=weight[age < young])
    assert f"{share:.0%} answered \u201cno\u201d to \u201cDid you vote?\u201d" in page["together"]
    assert (
        "\u201cstudied\u201d follows from \u201cschool\u201d" in page["recodes"] and "studied" not in page["together"]
    )


def test_measured_events(report):
    random = np.random.default_rng(3)
    rain, days = random.exponential(size=900), pd.date_range("2020-01-01", periods=900)
    river = np.roll(rain, 2) + random.normal(0, 0.5, 900)
    page = report(
        pd.DataFrame({"date": days.date, "rain": rain, "river": river, "gauge": river + random.normal(0, 0.1, 900)}),
        kind="events",
    )
    assert re.search(r"events of high rain, \d+ \(\d+%\) were followed by high (river|gauge) 2 days later", page.top)
    assert "gauge and river measure nearly the same" in page["alike"] and "<path" in page.html


@pytest.mark.slow
def test_independent_events_with_a_season_have_nothing():
    random, days = np.random.default_rng(4), pd.date_range("2010-01-01", periods=2200)
    series, day = np.nonzero(random.random((3, 2200)) < np.where(days.month.isin([6, 7, 8]), 0.15, 0.005))
    events = coincide.events(pd.DataFrame({"series": series, "time": days[day]}))
    page = Page(events.report().to_html())
    assert "No series follows another" in page.top and "rise and fall with the month" in page.top
    assert len(events.eca().filter("q_precursor <= 0.05")) > 0


def test_events_at_any_moment_get_a_window():
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.random.default_rng(5).uniform(0, 1e7, 200), "s")
    late = times + pd.to_timedelta(np.random.default_rng(6).uniform(0, 500, 200), "s")
    page = Page(coincide.events({"deploy": list(times), "alert": list(late)}).report().to_html())
    assert "200 events of deploy, 200 (100%) were followed by alert within 1 hour" in page.top


@pytest.mark.parametrize(
    ("flags", "message"), [("--kind farm", "kind"), ("--kind shop --lag 2", "--lag is about events")]
)
def test_refusals(cli, orders, tmp_path, flags, message):
    result = cli("report", orders, "-o", tmp_path / "r.html", *flags.split())
    assert result.code == 2 and message in result.err


def _orders(count=120):
    orders = coincide.demo_orders()
    return orders.loc[orders["order_id"] < orders["order_id"].min() + count, ["order_id", "customer_id", "product"]]


def test_customers_are_no_groups(cli, tmp_path):
    _orders().to_csv(path := tmp_path / "data.csv", index=False)
    result = cli("report", path, "--per", "customer_id", "-o", tmp_path / "r.html")
    assert result.code == 2 and "never a customer" in result.err


def test_pieces_are_no_money_and_a_null_group_is_blank(report):
    lines = _orders().assign(amount=lambda rows: 1 + rows.index % 3)
    lines["member"] = np.where(lines["order_id"] % 2, "yes", None)
    page = report(lines, "--basket", "order_id", "--item", "product", "--per", "member", kind="shop")
    assert "Money" not in page.top and "member: yes and blank" in page["changes"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("headings", "said"),
    [
        (
            ["Poa.annua", "Bellis.perennis", "Urtica dioica", "Acer_rubrum"],
            "on sites and samples (kind: sites). 30 sites",
        ),
        (
            ["Whole milk", "Bottled beer", "Frozen pizza", "Brown bread"],
            "on a table (kind: sites). 30 rows, and 4 items",
        ),
    ],
)
def test_a_matrix_is_of_sites_only_if_it_shows_so(report, headings, said):
    cells = np.random.default_rng(7).random((30, 4)) < 0.6
    assert said in report(pd.DataFrame(cells.astype(int), columns=headings), kind="sites").top


@pytest.mark.slow
@pytest.mark.parametrize(("name", "mean"), [("weight", 70), ("weight_loss", 4), ("wtp", 1), ("bwt", 3000)])
def test_a_form_with_a_weight_that_is_none(report, name, mean):
    random = np.random.default_rng(8)
    form = pd.DataFrame({question: random.choice(["often", "seldom", "never"], 60) for question in ("Run?", "Swim?")})
    form.insert(0, "Timestamp", pd.date_range("2024-01-01", periods=30).repeat(2))
    assert "weighted" not in report(form.assign(**{name: mean * random.uniform(0.8, 1.2, 60)}), kind="survey").top


@pytest.mark.slow
def test_a_table_of_days_is_of_events(report):
    alarm, other = (np.random.default_rng(9).random((2, 400)) < 0.1).astype(int)
    days = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=400), "alarm": alarm, "other": other})
    days["visit"] = np.roll(alarm, 1)
    assert "were followed by visit 1 day later" in report(days, kind="events").top
    report(days, "--shape", "matrix", kind="sites")


def test_series_of_true_and_false_take_their_column_s_name(report):
    days = pd.Timestamp("2000-01-01") + pd.to_timedelta(np.random.default_rng(11).choice(3000, 40, replace=False), "D")
    quakes = pd.DataFrame({"date": [*days, *(days + pd.Timedelta(days=1))], "size": [8] * 40 + [6] * 40})
    page = report(quakes, "--derive", "large=size >= 7", "--series", "large", kind="events")
    assert "40 events of large, 40 (100%) were followed by not large" in page.top


def test_a_total_on_the_first_line_is_no_amount(report):
    lines = _orders()
    lines["total"] = (30.5 + lines.index).where(~lines["order_id"].duplicated())
    assert "Money" not in report(lines, kind="shop").top


def test_measurements_that_are_everywhere_are_the_reason(report):
    random = np.random.default_rng(12)
    soil = pd.DataFrame(1 + random.random((40, 3)), columns=["carbon", "clay", "sand"]).assign(crop=[0, 1] * 20)
    said = report(soil, "--shape", "matrix", kind="sites")["nothing"]
    assert "in every row" in said and "'clay'" in said and "too small" not in said


def test_too_few_shuffles_are_the_reason(monkeypatch):
    monkeypatch.setattr("coincide._analyses.reports.events.REPS", (39, 39))
    times = np.sort(np.random.default_rng(10).choice(3000, 60, replace=False))
    page = Page(coincide.events({"a": list(times), "b": list(times + 1)}).report(test="shuffle").to_html())
    assert "shuffles are too few" in page["nothing"]


@pytest.mark.slow
@pytest.mark.parametrize("is_shared", [False, True])
def test_the_sql_gives_the_pairs_again_with_groups(report, is_shared):
    lines = _orders(500)[["order_id", "product"]]
    lines["store"] = np.where(lines["order_id"] % 2, "north", "south" if is_shared else None)
    lines["order_id"] //= 1 + is_shared
    page = report(lines, "--basket", "order_id", "--item", "product", "--per", "store", kind="shop")
    connection = coincide.connect()
    connection.register("data", lines)
    again = connection.sql(re.search(r"FROM coin_partners.*?;", page["method"])[0]).df()
    table = pd.DataFrame(page.table[1:], columns=page.table[0])
    first, second = ({*map(frozenset, rows[["item", "partner"]].to_numpy())} for rows in (again, table))
    assert first == second and len(first) > 100


def test_a_pair_of_one_half_does_not_hold():
    random, rows = np.random.default_rng(13), []
    for basket in range(800):
        is_first, has = hashlib.md5(str(basket).encode()).hexdigest() < "8", random.random() < 0.3
        partner = has if is_first else not has and random.random() < 0.1
        rows += [(basket, item) for item in ["bag", *["tea"] * has, *["jam"] * partner]]
    lines = pd.DataFrame(rows, columns=["basket", "item"])
    page = Page(coincide.baskets(lines).report(baseline="independence").to_html())
    assert "show 1 pair going together. Of those, 0% are" in page.top


def test_a_group_s_own_pair_is_more_together_there(report):
    random = np.random.default_rng(14)
    cells, is_south = random.random((400, 4)) < 0.4, np.arange(400) % 2 == 1
    cells[is_south, 1] = cells[is_south, 0]
    basket, item = np.nonzero(cells)
    lines = pd.DataFrame({"basket": basket, "item": np.array(["jam", "tea", "egg", "oil"])[item]})
    page = report(lines.assign(store=np.where(is_south[basket], "south", "north")), "--per", "store", kind="shop")
    assert "jam and tea go together more where store is south" in page["changes"]
    assert "100% have both there" in page["changes"]
