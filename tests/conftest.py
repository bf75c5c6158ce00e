import gc
import os
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest
from hypothesis import HealthCheck, Phase, settings

import coincide_extension
from coincide._base.sql import identifier

pytest.register_assert_rewrite("support")

from support import examples  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=examples(50),
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],  # each example is a query, so shrinking would take minutes
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # numba and sqlglot make millions of objects


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out most of what is marked slow")


def pytest_collection_modifyitems(config, items):
    slow = [item for item in items if item.get_closest_marker("slow")] if config.getoption("quick") else []
    firsts = {item.function: item for item in reversed(slow) if hasattr(item, "callspec")}
    left_out = set(slow) - set(firsts.values())
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]


@pytest.fixture(scope="session")
def _loaded():
    connection = duckdb.connect()
    coincide_extension.load(connection)
    return connection


@pytest.fixture(scope="module")
def con(_loaded):
    """One connection with every function. Tests share it, so they use CREATE OR REPLACE."""
    yield _loaded
    # A temporary table or a registered frame would hide another file's table of the same name.
    for kind, name in (("view", "view_name"), ("table", "table_name")):
        left = f"SELECT {name} FROM duckdb_{kind}s() WHERE temporary AND NOT internal"
        for (own,) in _loaded.execute(left).fetchall():
            _loaded.execute(f"DROP {kind} temp.main.{identifier(own)}")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values that sits beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the data and reference values in ../shared")
    return folder


@pytest.fixture(scope="session")
def require():
    """require(found, what) skips for a missing program on a user's machine, and fails in CI."""

    def check(found, what):
        if not found:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
        return found

    return check


@pytest.fixture
def cli(capfd):
    """Run the command line in this process: cli("pairs", path) gives its code, out and err."""
    from coincide._cli import main

    def run(*arguments):
        code = 0
        try:
            main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code or 0
        out, err = capfd.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def orders(tmp_path_factory):
    """The synthetic shop as a CSV file with the default column names."""
    import coincide

    path = tmp_path_factory.mktemp("shop") / "orders.csv"
    coincide.demo_orders().rename(columns={"order_id": "basket", "product": "item"}).to_csv(path, index=False)
    return path
