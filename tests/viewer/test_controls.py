import itertools

import pytest

from support.page import network, payload

ALL = ["apple", "banana", "cherry", "date", "elder", "fig"]


@pytest.mark.slow
def test_opens_the_same_each_time_with_y_upward(show):
    first = show()
    assert first.pixels() == show().pixels()
    assert first.node("banana")["y"] < first.node("apple")["y"]
    assert first.texts(".status") == ["6 nodes · 5 links"]


def test_zoom_pan_and_fit_by_mouse_and_keyboard(show):
    v = show()
    start, (x, y) = v.pixels(), v.at("apple")
    v.drag((20, 300), 40, 30)
    assert v.at("apple") == pytest.approx((x + 40, y + 30))
    v.page.locator(".stage").press("ArrowRight")
    assert v.at("apple") == pytest.approx((x - 20, y + 30))
    for act, grows in [
        (lambda: v.press("Zoom in"), True),
        (lambda: v.press("Zoom out"), False),
        (lambda: v.page.locator(".stage").press("+"), True),
        (lambda: v.page.locator(".stage").press("-"), False),
        (lambda: (v.page.mouse.move(400, 300), v.page.mouse.wheel(0, -200), v.page.wait_for_timeout(150)), True),
    ]:
        before = v.at("elder")[0] - v.at("apple")[0]
        act()
        ratio = (v.at("elder")[0] - v.at("apple")[0]) / before
        assert ratio > 1.2 if grows else ratio < 0.8
    v.press("Fit to view")
    assert v.pixels() == start


def test_forces_move_all_but_pinned_nodes(show):
    v = show()
    start, (x, y) = v.pixels(), v.at("date")
    places = "Object.fromEntries([..._viewer.board.places].map(([name, p]) => [name, [p.x, p.y]]))"

    def moved_by_forces():
        before = v.read(places)
        v.press("Start forces")
        v.page.wait_for_timeout(100)
        v.press("Stop forces")
        after = v.read(places)
        v.page.wait_for_timeout(50)
        assert v.read(places) == after
        return [name for name in ALL if before[name] != after[name]]

    v.drag((x, y), 30, 50)
    assert v.at("date") == pytest.approx((x + 30, y + 50), abs=1)
    assert moved_by_forces() == ["apple", "banana", "cherry", "elder"]
    v.page.mouse.dblclick(*v.at("date"))
    v.page.keyboard.press("Escape")
    assert moved_by_forces() == ALL[:5]
    v.press("Unpin all")
    assert moved_by_forces() == ALL
    v.press("Reset")
    assert v.pixels() == start


def test_hover_focus_search_and_hiding(show):
    v = show()
    v.page.mouse.move(*v.at("apple"))
    assert v.texts(".tooltip :is(strong, dd)") == ["apple", "60", "tree"]
    v.page.mouse.move(*[(a + b) / 2 for a, b in zip(v.at("cherry"), v.at("date"), strict=True)])
    assert v.texts(".tooltip :is(strong, dd)") == ["cherry – date", "2.5", "1", "false"]  # noqa: RUF001
    v.page.mouse.click(*v.at("date"))
    assert v.names("focused") == ["cherry", "date", "elder"]
    v.press("Hide the rest")
    assert v.texts(".status") == ["3 of 6 nodes · 2 of 5 links"]
    v.press("Show 3 hidden nodes")
    v.press("Clear")
    assert v.names("focused") == ALL
    v.control("Find a node").fill("ER")
    assert v.texts("[role=option]") == ["elder", "cherry"]
    v.page.keyboard.press("ArrowDown")
    v.page.keyboard.press("Enter")
    v.press("Hide")
    assert v.texts(".status") == ["5 of 6 nodes · 2 of 5 links"]


def test_filters_and_legend(show):
    v = show()
    v.control("lift (links) from").press("ArrowRight")
    assert v.texts(".status") == ["6 nodes · 4 of 5 links"]
    v.control("lift (links) to value").fill("4.5")
    v.page.keyboard.press("Enter")
    assert len(v.svg("line")) == 3
    v.control("Least degree").fill("1")
    assert v.names() == ALL[:4]
    v.press("Show all")
    v.press("tree")
    assert v.names() == ["banana", "date", "fig"]
    v.control("kind (nodes)").get_by_label("(missing)").uncheck()
    assert v.names() == ["banana", "date"]
    v.press("None")
    assert v.texts(".message") == ["The filters hide every node."]
    v.press("All")
    v.choose("Add a filter", "n_item")
    assert v.names() == ALL
    v.control("n_item (nodes) to").fill("1")
    assert v.names() == ["date", "elder"]
    v.press("Remove filter n_item (nodes)")
    v.choose("Add a filter", "sure")
    v.control("sure (links)").get_by_label("true").uncheck()
    assert v.texts(".status") == ["6 nodes · 3 of 5 links"]


def test_menus_remap_each_property(show):
    dot = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/%3E"
    v = show(payload(network(images={"tree": dot})))
    assert v.node("apple")["r"] > v.node("elder")["r"]
    assert v.node("apple")["color"] == v.node("elder")["color"] != v.node("date")["color"]
    for menu, column in [
        ("Node label", "kind"),
        ("Node size", "(none)"),
        ("Node colour", "n_item"),
        ("Node shape", "kind"),
        ("Node group", "kind"),
        ("Node image", "kind"),
        ("Link width", "(none)"),
        ("Link colour", "sure"),
        ("Link text", "lift"),
    ]:
        before = v.pixels()
        v.choose(menu, column)
        assert v.pixels() != before, menu
    assert v.node("apple")["r"] == v.node("elder")["r"]
    assert v.node("apple")["color"] != v.node("elder")["color"]
    assert v.node("apple")["shape"] != v.node("date")["shape"]
    assert {"5.5", "2.5", "palm"} <= {text.text for text in v.svg("text")}
    assert len(v.svg("image")) == 3
    assert len({group.get("stroke") for group in v.svg("g")}) == 3
    v.choose("Link weight", "lift")
    pulls = v.read("(_viewer.runForces(true), _viewer.simulation.force('links').links().map((l) => l.pull))")
    assert pulls[0] == pytest.approx(5 * pulls[4])  # 1 over degree 2, against 0.1 over degree 1


def test_tables_sort_and_follow_the_selection(show):
    v = show()
    v.press("Nodes")
    v.press("n_item")
    v.press("n_item")
    assert v.texts("td:first-child") == ["elder", "date", "cherry", "banana", "apple", "fig"]
    v.press("date")
    assert v.texts("td:first-child") == v.names("focused")[::-1] == ["elder", "date", "cherry"]
    assert v.texts(".chosen td:first-child") == ["date"]
    v.press("Links")
    assert v.texts("td:nth-child(3)") == ["2.5", "1.5"]


def test_crowded_labels_thin_out_and_tables_turn_pages(show):
    n = 625
    nodes = {
        "name": [f"label {i}" for i in range(n)],
        "x": [i % 25 for i in range(n)],
        "y": [i // 25 for i in range(n)],
        "pinned": [False] * n,
    }
    v = show(payload(network(nodes=nodes, node_types={"name": "category"})))
    picture = v.download("SVG").decode()
    before = v.pixels()
    v.press("Zoom in")
    assert v.pixels() != before
    v.press("Nodes")
    v.press("Next rows")
    assert v.texts("td")[0] == "label 50"
    v.press("Previous rows")
    assert v.texts("td")[0] == "label 0"
    boxes = v.page.evaluate(
        """(svg) => {
            document.body.insertAdjacentHTML("beforeend", `<div>${svg}</div>`);
            return [...document.querySelectorAll("text")].map((text) => text.getBoundingClientRect().toJSON());
        }""",
        picture,
    )
    assert 20 < len(boxes) < n
    for a, b in itertools.combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


@pytest.mark.parametrize(("directed", "cells"), [(False, 10), (True, 5)])
def test_heat_map_has_a_cell_for_each_direction(show, directed, cells):
    v = show(payload(network(directed=directed)))
    assert sum(path.get("fill-opacity") is not None for path in v.svg("path")) == 5 * directed  # arrowheads
    v.press("Heat map")
    assert sum(rect.get("width") == rect.get("height") == "47" for rect in v.svg("rect")) == cells
    before = v.pixels()
    v.choose("Link heat", "residual")
    assert v.pixels() != before
    order, x, y = v.read("((m) => [m.labels, m.x, m.y])(_viewer.networks[0].matrix)")
    position = {"x": x + 48 * order.index("elder") + 24, "y": y + 48 * order.index("date") + 24}
    v.page.locator(".stage").click(position=position)
    assert v.read("[..._viewer.board.selected]") == ["date", "elder"]


def test_dark_theme_follows_the_system_and_the_button(show):
    v = show(color_scheme="dark")
    background = "getComputedStyle(document.body).backgroundColor"
    before = v.pixels()
    assert v.read(background) == "rgb(20, 24, 31)"
    v.press("Light or dark")
    assert v.read(background) == "rgb(255, 255, 255)"
    assert v.pixels() != before


def other():
    second = network("other", links={"source": [3], "target": [5], "lift": [9.0]})
    second["nodes"]["kind"] = ["palm", "palm", "palm", "palm", "tree", "herb"]
    return second


def test_tabs_keep_each_category_its_colour(show):
    v = show(payload(network(), other()))
    colours = [v.node(name)["color"] for name in ["date", "elder"]]
    v.press("other")
    assert v.texts(".status") == ["6 nodes · 1 link"]
    assert [v.node(name)["color"] for name in ["date", "elder"]] == colours


def test_side_by_side_stays_in_step(show):
    v = show(payload(network(note="long " * 80), other(), mode="side"))
    start = v.node("date")
    v.press("Zoom out")
    v.drag(v.at("date", 1), 10, 40)
    assert v.node("date", 0) == v.node("date", 1) != start
    v.page.mouse.click(*v.at("date", 0))
    assert v.names("focused", 1) == ["date", "fig"]


def test_phone_stacks_the_networks_and_takes_taps(show):
    v = show(payload(network(), other(), mode="side", title="Fruit"), width=360, height=740, has_touch=True)
    top, bottom = (stage.bounding_box() for stage in v.page.locator(".stage").all())
    assert top["x"] == bottom["x"] and top["y"] + top["height"] < bottom["y"]
    assert v.read("[...document.querySelectorAll('.foot')].every((e) => e.scrollHeight <= e.clientHeight)")
    v.page.touchscreen.tap(*v.at("elder"))
    assert v.names("focused") == ["date", "elder"]
    v.press("Controls")
    assert v.control("Node size").is_visible()
    assert v.read("document.documentElement.scrollWidth") == 360


def test_controls_follow_the_width_until_the_reader_chooses(show):
    v = show(width=300)
    menu = v.control("Node size")
    assert menu.is_hidden()
    v.page.set_viewport_size({"width": 1280, "height": 800})
    menu.wait_for(state="visible")
    v.press("Controls")
    v.page.set_viewport_size({"width": 1400, "height": 800})
    v.read("new Promise(requestAnimationFrame)", when="innerWidth == 1400")
    assert menu.is_hidden()


@pytest.mark.slow
def test_works_in_a_sandboxed_notebook_frame(show):
    v = show(notebook=True)
    v.page.mouse.click(*v.at("elder"))
    assert v.names("focused") == ["date", "elder"]
    assert v.download("PNG").startswith(b"\x89PNG")
