"""The examples of the README and the manual run, each page's in order, in a folder that has the demo's orders."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import coincide
from support import thorough

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(<!-- not run: .*? -->\n)?```(python|sql|sh)\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


def examples(page):
    return [found[1:] for found in BLOCK.findall(page.read_text(encoding="utf-8")) if not found[0]]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_shows(page, cli, con, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coincide.demo_orders().to_csv("orders.csv", index=False)
    coincide.demo_products().to_csv("products.csv", index=False)
    con.execute("CREATE OR REPLACE TABLE orders AS FROM 'orders.csv'")
    names = {}
    for language, code, shown in examples(page):
        if language == "python":
            exec(code, names)
        elif language == "sql" and shown:
            assert cli("sql", code).out.split() == shown.split()
        elif language == "sql":
            assert con.execute(code).fetchall()
        else:
            for words in (shlex.split(line, comments=True) for line in code.replace("\\\n", "").splitlines()):
                if words[:1] == ["coincide"] and words[1] != "serve":
                    assert (result := cli(*words[1:])).code == 0, result.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", [pytest.param("shop", marks=thorough), "species", "events"])
def test_notebooks_run_and_show_tables_plots_and_networks(name, tmp_path):
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in data for data in shown)
    assert any("<table" in data.get("text/html", "") for data in shown)
    assert shown[-1]["text/html"].startswith("<iframe")
