import shutil

import pandas as pd
import pytest

import coincide
from support import parse_csv
from support.firefox import firefox
from support.page import Viewer
from support.shops import AWKWARD, pooled

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
MAP = "document.querySelector('iframe').contentWindow._viewer"


@pytest.fixture(scope="module")
def shop():
    return coincide.baskets(pooled())


@pytest.fixture(scope="module")
def report(shop):
    return shop.report()


@pytest.mark.slow
def test_the_search_the_findings_and_the_map_follow_each_other(show, report):
    inner = show(report.to_html())
    page, outer = inner.page, Viewer(inner.page, inner.page.main_frame)
    outer.control("Find an item").fill("</SCR")
    page.keyboard.press("Enter")
    assert outer.texts("#card h3")[0].startswith(AWKWARD[0]) and set(AWKWARD[1:]) <= set(
        outer.texts("#card .together .item")
    )
    assert inner.read("[..._viewer.board.selected]", when="_viewer.board.selected.size") == AWKWARD[:1]
    page.locator("#apart .item").first.click()
    name = outer.texts("#apart .item")[0]
    assert inner.read("true", when=f"_viewer.board.selected.has({name!r})") and outer.texts("#card h3")[0].startswith(
        name
    )
    page.locator("iframe").scroll_into_view_if_needed()
    page.mouse.click(*inner.at("x3"))
    page.locator("#card h3", has_text="x3 in").wait_for()


def test_the_search_finds_any_of_identical_items(show):
    sites = pd.DataFrame({f"gene{i}": [site % (2 + i // 15) == 0 for site in range(120)] for i in range(45)})
    page = show(coincide.baskets(sites, shape="matrix").report(kind="sites").to_html()).page
    page.locator("#find input").fill("gene29")
    page.keyboard.press("Enter")
    assert page.locator("#card h3").inner_text().startswith("gene15 (+14 identical)")
    assert "gene28, gene29." in page.locator("#card p").inner_text()


def test_the_picture_is_on_the_first_screen_and_the_findings_download_by_keyboard(show, report, shop):
    page = show(report.to_html()).page
    assert page.locator("iframe").bounding_box()["y"] < 200
    page.locator("#download").focus()
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    rows = parse_csv(download.value.path().read_text(encoding="utf-8-sig"))
    assert len(rows) == len(shop.partners(top=10**6)) // 2
    assert not any(row[end].startswith("=") for row in rows for end in ("item", "partner"))


def test_a_report_works_in_a_notebook_and_fits_a_phone(show, report):
    framed = show(report._repr_html_().replace("720px", "4000px"), height=4100)
    assert len(framed.names()) == 51
    page = show(report.to_html(), width=360).page
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_dense_map_opens_on_the_strongest_links_and_keeps_the_rest(show, shop):
    network = shop.network()
    viewer = show(network.to_html())
    assert viewer.texts(".thinning span") == ["Showing each node's 3 strongest links"]
    assert "more often than chance" in viewer.texts(".rule")[0] and viewer.texts(".key b")[:2] == [
        "Group",
        "Orders with it",
    ]
    shown = "_viewer.panes[0].network.links.shown.length"
    assert len(network.nodes) < viewer.read(shown) <= 3 * len(network.nodes)
    assert len(parse_csv(viewer.download("Links CSV").decode())) == len(network.links)
    viewer.control("Links of each node").fill("11")
    assert viewer.read(shown) == len(network.links)
    largest = network.nodes.nlargest(8, "n_item")["name"]
    assert set(largest) <= {text.text for text in viewer.svg("text")}


def test_a_card_ranks_the_partners_and_avoidance_is_dashed(show, shop):
    network = shop.network("q_value <= 0.05", alternative="two-sided", min_count=0, max_items=20)
    viewer = show(network.to_html())
    viewer.page.mouse.click(*viewer.at("w0"))
    own = network.links.query("source == 'w0' or target == 'w0'").sort_values("log10_p", kind="stable")
    together = [b if a == "w0" else a for a, b in own.query("n_ab > expected")[["source", "target"]].to_numpy()]
    assert viewer.texts(".card ol:first-of-type button") == together
    assert viewer.texts(".card h3")[1].startswith("Stays apart from")
    assert any(group.get("stroke-dasharray") for group in viewer.svg("g"))


def test_text_size_and_the_choice_of_controls(show, cli, tmp_path):
    pooled().to_csv(tmp_path / "f.csv", index=False)
    sizes = []
    for flags in ([], ["--cex", 2, "--controls", "download,legend"]):
        assert cli("network", tmp_path / "f.csv", "--max-items", 8, "-o", tmp_path / "n.html", *flags).code == 0
        viewer = show((tmp_path / "n.html").read_text(encoding="utf-8"))
        sizes += [float(next(text for text in viewer.svg("text") if text.text == "w0").get("font-size"))]
    assert sizes[1] == pytest.approx(2 * sizes[0], abs=1)
    assert viewer.page.locator("summary:visible").all_text_contents() == ["Download"] and not viewer.texts(".search")


def test_an_upright_screen_is_filled(show, shop):
    viewer = show(shop.network().to_html(), width=390, height=800)
    heights = [viewer.node(name)["y"] for name in viewer.names()]
    assert max(heights) - min(heights) > 400


@pytest.mark.slow
def test_firefox(require, report, shop, tmp_path):
    program = require(shutil.which("firefox-esr") or shutil.which("firefox"), "Firefox")
    with firefox(program, tmp_path) as browser:
        browser.open(report.save(tmp_path / "report.html"))
        browser.read("document.querySelector('#find input').focus()", when=f"{MAP}?.panes[0].drawnWith")
        browser.type("</scr\ue007")
        assert browser.read(f"[...{MAP}.board.selected]", when=f"{MAP}.board.selected.size") == AWKWARD[:1]
        assert browser.read("document.querySelector('#card h3').firstChild.data") == AWKWARD[0]
        browser.read(f"{MAP}.select(['x3'])")
        assert browser.read("1", when="document.querySelector('#card h3').firstChild.data == 'x3'")

        browser.open(shop.network().save(tmp_path / "map.html"))
        browser.read("document.querySelector('.search input').focus()", when="window._viewer?.panes[0].drawnWith")
        browser.type("</scr\ue007")
        assert browser.read("document.querySelector('.card b').textContent") == AWKWARD[0]
        assert browser.faults == []
