import base64
import csv
import io
import struct

import pytest

from coincide import CoincideError
from coincide._output import page as _page
from support.page import network, payload

MARKUP = ["</script>", "<!--<script>", "<img src=x onerror=a()>", "__proto__", 'a "b", & c', "1 été 🍎"]


def read_csv(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


@pytest.mark.slow
def test_markup_shows_as_typed(show):
    one = network(note=MARKUP[2], style={"color": "__proto__", "image": "constructor"})
    one["nodes"] |= {"name": MARKUP, "__proto__": MARKUP, "constructor": ["toString"] * 6}
    one["node_types"] |= {"__proto__": "category", "constructor": "category"}
    v = show(payload(one, title="</title><b>"))
    assert [v.page.title()] == v.texts("h1") == ["</title><b>"]
    assert v.texts(".note") == [MARKUP[2]]
    assert sorted(v.texts(".legend button")) == sorted(MARKUP)
    assert set(MARKUP) <= {text.text for text in v.svg("text")}
    v.page.mouse.move(*v.at(MARKUP[2]))
    assert v.texts(".tooltip strong") == [MARKUP[2]]
    v.press("Nodes")
    assert v.texts("td:first-child") == v.texts("td:nth-child(4)") == MARKUP


def test_csv_holds_no_live_formula(show):
    one = network()
    one["nodes"] |= {"name": ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-1.5"], "=B2": ["\t=1", "a;=1", *MARKUP[2:]]}
    one["node_types"]["=B2"] = "category"
    v = show(payload(one))
    header, *rows = read_csv(v.download("Nodes CSV"))
    assert header == ["name", "n_item", "kind", "'=B2"]
    assert [row[0] for row in rows] == ["'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", "-1.5"]
    assert [row[3] for row in rows] == ["'\t'=1", "a;'=1", *MARKUP[2:]]
    assert read_csv(v.download("Links CSV"))[2:4] == [
        ["'=1+1", "'-2+3", "4.5", "-1.5", "true"],
        ["'+A1", "'-2+3", "3.5", "", "false"],
    ]


def test_pictures_are_valid_even_with_control_characters(show):
    one = network(omitted=1200)
    one["nodes"]["name"][0] = "bell\x07"
    v = show(payload(one))
    assert {"bell\ufffd", "6 nodes · 5 links · 1,200 weaker links left out"} <= {text.text for text in v.svg("text")}
    png, apple = v.download("PNG"), v.node("bell\x07")
    assert struct.unpack(">I", png[16:20])[0] == 2 * v.page.locator(".stage").bounding_box()["width"]
    centre = v.page.evaluate(
        """async ([src, x, y]) => {
            const image = Object.assign(new Image(), { src }), c = new OffscreenCanvas(1, 1).getContext("2d");
            await image.decode();
            c.drawImage(image, -x, -y);
            return [...c.getImageData(0, 0, 1, 1).data];
        }""",
        ["data:image/png;base64," + base64.b64encode(png).decode(), 2 * apple["x"], 2 * apple["y"]],
    )
    assert "#" + bytes(centre[:3]).hex() == apple["color"]


@pytest.mark.slow
@pytest.mark.parametrize("n_nodes", [0, 1, 6])
def test_no_links_and_only_missing_values(show, n_nodes):
    every = {"color": "n_item", "shape": "kind", "group": "kind", "link_color": "lift", "link_text": "sure"}
    one = network(style=every, message="Try a looser rule." if n_nodes else None)
    one["links"] = {column: [] for column in one["links"]}
    one["nodes"] = {column: values[:n_nodes] for column, values in one["nodes"].items()}
    one["nodes"] |= {"n_item": [None] * n_nodes, "kind": [None] * n_nodes}
    v = show(payload(one))
    assert v.texts(".message") == ["Try a looser rule." if n_nodes else "This network has no nodes."]
    v.choose("Add a filter", "n_item")
    v.press("Start forces")
    v.press("Stop forces")
    assert b"NaN" not in v.download("SVG")
    v.press("Heat map")
    v.press("Links")
    assert v.texts(".range") == ["No rows"]
    assert b"NaN" not in v.download("SVG")
    assert len(read_csv(v.download("Nodes CSV"))) == 1 + n_nodes


def test_page_forbids_requests_and_keeps_licences():
    page = _page.render(payload())
    assert "default-src 'none'" in page
    assert "d3-force" in page and "Mike Bostock" in page


def test_missing_bundle_names_cause_and_remedy(monkeypatch, tmp_path):
    monkeypatch.setattr(_page, "_STATIC", tmp_path)
    (tmp_path / "failure.txt").write_text("npm could not fetch d3")
    with pytest.raises(CoincideError, match=r"npm could not fetch d3.*pip install"):
        _page.render(payload())
