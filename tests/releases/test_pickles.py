"""What each release pickled still loads and works, and today's pickles name nothing that may move."""

import gzip
import io
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import coincide

HERE = Path(__file__).parent


def pickled(release):
    if release == "today":
        return pickle.dumps(runpy.run_path(str(HERE / "make_pickles.py"))["things"]())
    return gzip.decompress((HERE / f"pickles-{release}.pickle.gz").read_bytes())


@pytest.fixture(scope="module", params=[1, 2, "today"])
def stored(request):
    return pickle.loads(pickled(request.param))


def test_results_errors_and_names(stored):
    assert repr(stored["affinity"]) == repr(coincide.affinity(3, 5, 7, 15))
    assert type(stored["affinity"]) is coincide.Affinity
    error = stored["error"]
    assert (type(error), str(error), error.sql) == (coincide.CoincideError, "Wrong.", "SELECT 1")
    assert isinstance(stored["refusal"], coincide.CoincideError)
    assert type(stored["warning"]) is coincide.CoincideWarning
    assert stored["names"] == {name: getattr(coincide, name) for name in stored["names"]}
    if "Report" in stored["names"]:
        assert (stored["report"].to_html(), repr(stored["report"])) == ("<p>Tea goes with jam.</p>", "One finding")


def test_networks_can_be_shown_and_saved(stored, tmp_path):
    network = stored["network"]
    assert network.summary().startswith("Breakfast\n3 nodes and 2 links")
    assert network.to_networkx()["tea"]["jam"]["strength"] == 2
    assert type(network.plot()) is stored["figure class"]
    for suffix in ("html", "graphml", "net"):
        assert "rye" in network.save(tmp_path / f"network.{suffix}").read_text(encoding="utf-8")
    assert "Sunday" in stored["networks"].to_html()
    assert "Again" in coincide.Networks({"Stored": network, "Again": network}, mode="side").to_html()


def test_a_program_need_not_import_coincide_first():
    network = b"ccoincide._network.objects\nNetwork\n."  # how release 1 names the class
    code = f"import pickle; print(pickle.loads({network!r}))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "<class 'coincide.Network'>"


@pytest.mark.slow
def test_todays_pickles_name_only_lasting_modules():
    modules = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    shop = coincide.baskets(coincide.demo_orders(), "order_id", "product")
    for content in (pickled("today"), pickle.dumps([shop.report(), shop.network(), shop.plot_forest(3)])):
        Watching(io.BytesIO(content)).load()
    assert {module for module in modules if module.startswith("coincide")} == {"coincide", "coincide._pickles"}
