"""Synthetic payloads for the network page, and a handle on a page that is open in the browser."""

from pathlib import Path
from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


def network(name="fruit", style=(), **changes):
    """A triangle (apple, banana, cherry), a tail (cherry, date, elder) and a lone fig."""
    return {
        "name": name,
        "title": None,
        "note": None,
        "directed": False,
        "omitted": 0,
        "message": None,
        "nodes": {
            "name": ["apple", "banana", "cherry", "date", "elder", "fig"],
            "x": [0.0, 0.0, 1.0, 2.0, 3.0, 3.0],
            "y": [0.0, 2.0, 1.0, 1.0, 0.0, 2.0],
            "pinned": [False] * 5 + [True],
            "n_item": [60, 50, 40, 30, 20, None],
            "kind": ["tree", "herb", "tree", "palm", "tree", None],
        },
        "links": {
            "source": [0, 0, 1, 2, 3],
            "target": [1, 2, 2, 3, 4],
            "lift": [5.5, 4.5, 3.5, 2.5, 1.5],
            "residual": [2.0, -1.5, None, 1.0, 3.0],
            "sure": [True, True, False, False, None],
        },
        "node_types": {"name": "category", "n_item": "number", "kind": "category"},
        "link_types": {"lift": "number", "residual": "number", "sure": "category"},
        "style": {"label": "name", "size": "n_item", "color": "kind", "link_width": "lift", **dict(style)},
        "images": {},
    } | changes


def payload(*networks, mode="tabs", title=None):
    return {"title": title, "mode": mode, "networks": list(networks) or [network()]}


class Viewer:
    """`page` is Playwright's page; `frame` holds the viewer, and differs from it inside an iframe."""

    def __init__(self, page, frame):
        self.page, self.frame = page, frame

    def read(self, expression, when="true"):
        """The value of a JavaScript expression, once `when` holds and the picture is up to date."""
        busy = f"!({when}) || _viewer.frame || _viewer.panes[0].resting"
        turn = "await new Promise((done) => { requestAnimationFrame(done); setTimeout(done, 100); })"
        wait = f"for (let i = 0; {busy}; i++) {{ if (i > 300) throw Error('still busy'); {turn} }}"
        return self.frame.evaluate(f"async () => {{ {wait}; return {expression}; }}")

    def press(self, name):
        self.frame.get_by_role("button", name=name, exact=True).first.click()

    def control(self, label):
        return self.frame.get_by_label(label, exact=True)

    def choose(self, menu, option):
        self.control(menu).select_option(label=option)

    def texts(self, selector):
        return self.frame.locator(selector).all_text_contents()

    def names(self, which="shown", pane=0):
        return self.read(f"_viewer.panes[{pane}].network.nodes.{which}.map((node) => node.name)")

    def node(self, name, pane=0):
        """Where and how a node was last drawn."""
        fields = "({ name, x, y, r, color, shape }) => ({ name, x, y, r, color, shape })"
        nodes = self.read(f"_viewer.panes[{pane}].network.nodes.shown.map({fields})")
        return next(node for node in nodes if node["name"] == name)

    def at(self, name, pane=0):
        node, box = self.node(name, pane), self.frame.locator(".stage").nth(pane).bounding_box()
        return box["x"] + node["x"], box["y"] + node["y"]

    def drag(self, start, dx, dy):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start[0] + dx, start[1] + dy, steps=2)
        self.page.mouse.up()

    def pixels(self):
        return self.read("_viewer.panes[0].canvas.toDataURL()")

    def download(self, name):
        self.read("null")
        with self.page.expect_download() as event:
            self.press(name)
        return Path(event.value.path()).read_bytes()

    def svg(self, tag):
        """The elements of one kind in the downloaded SVG."""
        return list(ElementTree.fromstring(self.download("SVG")).iter(SVG + tag))
