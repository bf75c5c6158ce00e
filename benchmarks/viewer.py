"""The network page in headless Chromium, without a GPU, on synthetic networks."""

import shutil
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

import coincide
from benchmarks import data
from benchmarks.measure import Row, alone, best_times, figure, slower, stored
from coincide._output.page import render

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

# Reading a pixel back makes the browser finish painting; the frame after that has the picture on screen.
PAINTED = """async () => {
    while (_viewer.frame || _viewer.panes[0].resting) await new Promise(requestAnimationFrame);
    _viewer.panes[0].canvas.getContext("2d").getImageData(0, 0, 1, 1);
    await new Promise(requestAnimationFrame);
    return performance.now() / 1000;
}"""

# Moves the slider of the first filter by a few percent, so that nearly every link is drawn again.
FILTER = """(share) => {
    const start = performance.now() / 1000, slider = document.querySelector(".filter input[type=range]");
    slider.value = Math.ceil(slider.max * share);
    slider.dispatchEvent(new Event("input"));
    return start;
}"""

# One wheel or mouse event in each of 90 frames; gives the frames a second.
GESTURE = """async (kind) => {
    const { stage } = _viewer.panes[0], at = { clientX: 6, clientY: 200, bubbles: true, view: window };
    const before = _viewer.camera;
    if (kind === "pan") stage.dispatchEvent(new MouseEvent("mousedown", at));
    const start = await new Promise(requestAnimationFrame);
    for (let i = 1; i <= 90; i++) {
        stage.dispatchEvent(kind === "pan" ? new MouseEvent("mousemove", { ...at, clientX: 6 + 2 * i })
            : new WheelEvent("wheel", { ...at, clientX: 500, clientY: 400, deltaY: -5 }));
        await new Promise(requestAnimationFrame);
    }
    const rate = 90000 / (performance.now() - start);
    stage.dispatchEvent(new MouseEvent("mouseup", at));
    if (_viewer.camera === before) throw new Error("the camera did not move");
    return rate;
}"""


def synthetic(n_nodes: int, n_links: int) -> dict[str, Any]:
    """Ten clusters; one link in five joins nodes drawn from anywhere."""
    rng = np.random.default_rng(1)
    cluster = np.arange(n_nodes) % 10
    radius = np.where(cluster < 7, 1.0, 0.35)
    angle = 2 * np.pi * np.where(cluster < 7, cluster / 7, cluster / 3)
    x, y = radius * np.array([np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.13, (2, n_nodes))
    a, b = rng.integers(n_nodes, size=(2, 3 * n_links))
    b = np.where(rng.random(len(b)) < 0.8, b - b % 10 + a % 10, b)
    source, target = rng.permutation(np.unique(np.sort([a, b], axis=0)[:, a != b], axis=1).T)[:n_links].T
    nodes = {"n_item": rng.lognormal(4, 1, n_nodes).round(), "community": cluster}
    links = {name: rng.lognormal(1, 0.5, n_links) for name in ["haberman", "lift", "expected", "jaccard", "p_value"]}
    columns = {**nodes, "x": x, "y": y, "pinned": np.zeros(n_nodes, bool)}
    network = {
        "name": "synthetic",
        "title": None,
        "note": None,
        "directed": False,
        "omitted": 0,
        "message": None,
        "nodes": {"name": [f"item {i}" for i in range(n_nodes)]} | {k: v.tolist() for k, v in columns.items()},
        "links": {k: v.tolist() for k, v in {"source": source, "target": target, **links}.items()},
        "node_types": {"name": "category", "n_item": "number", "community": "category"},
        "link_types": dict.fromkeys(links, "number"),
        "style": {"size": "n_item", "color": "community", "link_width": "haberman"},
        "images": {},
    }
    return {"title": "A synthetic network", "mode": "tabs", "networks": [network]}


def _report(folder: Path) -> Iterator[Row]:
    con, path = coincide.connect(), folder / "report.html"
    con.execute(f"SET enable_progress_bar = false; CREATE TABLE sales AS {data.BY_PRODUCT}")

    def report() -> None:
        roles = {"lookup": data.PRODUCTS, "customer": "household_id", "amount": "sales_value"}
        coincide.baskets(data.SALES, "basket_id", "product_id", **roles).report().save(path)

    ours, theirs = best_times(report, stored(con, "FROM coin_pairs('sales')"), rounds=2)
    work = "The report, Complete Journey by product with customers, amounts and the lookup"
    yield slower(work, ours, "plain `coin_pairs`", theirs, 6)
    yield figure("its size", f"{(size := path.stat().st_size / 1e6):.1f} MB", "under 10 MB", size < 10)


def run() -> Iterator[Row]:
    chromium = shutil.which("chromium")
    if not chromium:
        raise SystemExit("The viewer's benchmark needs chromium on PATH.")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        for n_nodes, n_links in [(5_000, 50_000), (300, 1_500)]:
            path, size = Path(folder) / "page.html", f"{n_links:,} links, {n_nodes:,} nodes"
            path.write_text(render(synthetic(n_nodes, n_links)), encoding="utf-8")
            page = browser.new_page(viewport={"width": 1280, "height": 800})
            page.goto(path.as_uri())
            yield alone(f"{size}: first picture", page.evaluate(PAINTED), under=3)
            changes = []
            for percent in range(1, 8):
                start = page.evaluate(FILTER, percent / 100)
                changes.append(page.evaluate(PAINTED) - start)
            yield alone(f"{size}: filter change (median of 7)", statistics.median(changes), under=0.3)
            for kind in ["pan", "zoom"]:  # the pan starts from the margin, which a zoom fills with nodes
                rate = page.evaluate(GESTURE, kind)
                stopped = page.evaluate("performance.now() / 1000")
                sharp = page.evaluate(PAINTED) - stopped
                target = "30 frames/s" + ("" if rate >= 30 else " **missed**")
                yield f"{size}: {kind}", f"{rate:.0f} frames/s, redrawn {sharp:.2f} s after", "", "", "", target
            page.close()
        yield from _report(Path(folder))
