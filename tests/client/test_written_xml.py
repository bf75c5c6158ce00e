"""Pictures, graphs and workbooks are well-formed whatever their labels hold, or are refused."""

import errno
import io
import re
import zipfile
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning", "ignore:Glyph")
ODD, SHOWN = "a\x01\x08\x1b\ufffe\uffff<&b", "a\ufffd\ufffd\ufffd\ufffd\ufffd<&b"


def shop():
    baskets = [[ODD, "x"], [ODD, "y"], ["x", "y"], [ODD, "x"], ["y"]] * 4
    lines = [(i, item, f"{ODD}{i % 2}") for i, basket in enumerate(baskets) for item in basket]
    return pd.DataFrame(lines, columns=["basket", "item", "store"])


def series():
    values = pd.DataFrame({"time": range(8), ODD: [1, 5, 2, 7, 1, 1, 9, 2], "x": [4, 1, 8, 1, 9, 1, 2, 7]})
    return coincide.events(values, quantile=0.6)


def network():
    links = pd.DataFrame({"source": [ODD, "x\0y"], "target": ["x\0y", "z"], ODD: [ODD, None]})
    nodes = pd.DataFrame({"name": [ODD, "x\0y", "z"], f"kind {ODD}": [ODD, ODD, "plain"]})
    return coincide.network(links, nodes, title=ODD, note=ODD, color=f"kind {ODD}")


PLOTS = {
    "heatmap": lambda: coincide.baskets(shop()).plot_heatmap("jaccard"),
    "dendrogram": lambda: coincide.baskets(shop()).plot_dendrogram(),
    "forest": lambda: coincide.baskets(shop()).plot_forest(),
    "changes": lambda: coincide.baskets(shop(), per="store").plot_changes(baseline="independence", min_count=0),
    "network": lambda: network().plot(),
    "events": lambda: series().plot(ODD, "x"),
    "series": lambda: series().plot_series(),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PLOTS)
def test_a_plot_as_svg(name):
    picture = io.BytesIO()
    PLOTS[name]().savefig(picture, format="svg")
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    root = ElementTree.fromstring(picture.getvalue(), parser)
    # Letters are drawn as paths, each text after a comment that spells it.
    assert any(SHOWN[:6] in (node.text or "") for node in root.iter())


def test_graphml_and_pajek(tmp_path):
    graph = nx.read_graphml(network().save(tmp_path / "n.graphml"))
    kinds = {node["name"]: node[f"kind {SHOWN}"] for node in graph.nodes.values()}
    assert kinds == {SHOWN: SHOWN, "x\ufffdy": SHOWN, "z": "plain"}
    assert SHOWN in {link.get(SHOWN) for link in graph.edges.values()}
    assert "x\ufffdy" in nx.read_pajek(network().save(tmp_path / "n.net"))


def test_a_workbook(cli, tmp_path):
    cells = {ODD: ODD, "<r>&</r>": f"<r>{ODD}</r>", "every": "".join(map(chr, range(32))).center(34, "x")}
    pd.DataFrame([cells]).to_parquet(tmp_path / "odd.parquet")
    path = tmp_path / "odd.xlsx"
    assert cli("sql", f"FROM '{tmp_path}/odd.parquet'", "-o", path).code == 0
    with zipfile.ZipFile(path) as parts:
        sheet = {name: ElementTree.fromstring(parts.read(name)) for name in parts.namelist()}[
            "xl/worksheets/sheet1.xml"
        ]
    spelled = ("".join(cell.itertext()) for cell in sheet.iterfind(".//{*}c"))
    # The format's own escape for a character is _xHHHH_.
    texts = [re.sub("_x([0-9A-F]{4})_", lambda code: chr(int(code[1], 16)), text) for text in spelled]
    assert texts == [*cells, ODD, f"<r>{SHOWN}</r>", cells["every"]]


def test_a_workbook_that_cannot_be_packed_leaves_the_old_file(cli, tmp_path, monkeypatch):
    (path := tmp_path / "out.xlsx").write_text("old")
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 20_000)  # in place of 2 GB
    large = cli("sql", "FROM range(2000)", "-o", path)
    assert large.code == 2 and "A sheet holds 2 GB" in large.err

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "write", full)
    no_room = cli("sql", "SELECT 1", "-o", path)
    assert no_room.code == 2 and "No space left" in no_room.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
