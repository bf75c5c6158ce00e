"""Macros, views and results stored in a database file, read back by clients that have no Coincide."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import sqlalchemy

import coincide
from coincide._bi import stored
from coincide_sql import _Macro

LINES = "CREATE TABLE orders AS FROM (VALUES (1, 'a'), (1, 'b'), (2, 'a'), (3, 'c')) AS _(basket, item)"


@pytest.fixture
def shop(tmp_path):
    with coincide.connect(path := tmp_path / "shop.duckdb") as con:
        con.execute(LINES)
    return path


def plain(path, query, read_only=True):
    with duckdb.connect(path, read_only=read_only) as con:
        return con.execute(query).fetchall()


def macros(path):
    return sorted(plain(path, "SELECT function_name, macro_definition FROM duckdb_functions() WHERE NOT internal"))


@pytest.mark.slow
def test_the_duckdb_command_runs_stored_macros_read_only(cli, shop, require):
    program = require(shutil.which("duckdb", path=Path(sys.executable).parent), "the duckdb-cli package")
    assert cli("install", shop).code == cli("view", shop, "my pairs", "coin_counts('orders', min_count := 0)").code == 0
    query = """
        SELECT lift, coin_dice(n_ab, n_a, n_b, n) AS dice, (SELECT count(*) FROM "my pairs") AS pairs,
            (SELECT count(*) FROM coin_help('coin_jaccard')) AS helped
        FROM coin_metrics('orders')
    """
    printed = subprocess.check_output([program, "-readonly", "-json", shop, query], text=True)
    assert json.loads(printed) == [{"lift": 1.5, "dice": pytest.approx(2 / 3), "pairs": 3, "helped": 1}]


def test_duckdb_1_5_opens_what_we_create(cli, shop, tmp_path, require):
    python = require(os.environ.get("COINCIDE_OLD_PYTHON"), "COINCIDE_OLD_PYTHON, a Python that has DuckDB 1.5")

    def old(path, query):
        code = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); "
        code += "print(duckdb.__version__[:3], c.execute(sys.argv[2]).fetchall())"
        return subprocess.check_output([python, "-c", code, path, query], text=True).strip()

    old(made_by_old := tmp_path / "old.duckdb", LINES)
    assert cli("pairs", shop, "-o", result := tmp_path / "result.duckdb").code == 0
    assert old(result, "SELECT lift FROM pairs") == "1.5 [(1.5,)]"
    for path in (shop, made_by_old):
        assert cli("view", path, "v", "coin_metrics('orders')").code == 0
        assert (
            old(path, "SELECT lift, coin_lift(n_ab, n_a, n_b, n) FROM v, coin_items('orders') AS _(i, c, t) LIMIT 1")
            == "1.5 [(1.5, 1.5)]"
        )


@pytest.mark.slow
def test_install_is_repeatable_and_remove_undoes_it(shop):
    plain(shop, "CREATE MACRO coin_flip() AS 1", read_only=False)
    before = macros(shop)
    stored = coincide.install(shop)
    once = macros(shop)
    assert "coin_metrics" in stored
    assert "coin_pairs" not in stored
    assert (coincide.install(shop), macros(shop)) == (stored, once)
    assert json.loads(plain(shop, "SELECT _coin_installed()")[0][0])["version"] == coincide.__version__
    assert (coincide.install(shop, remove=True), macros(shop)) == (stored, before)
    assert coincide.install(shop, remove=True) == []


@pytest.mark.slow
@pytest.mark.parametrize("installed_first", [False, True])
def test_a_users_own_macro_is_never_replaced_or_removed(shop, installed_first):
    if installed_first:
        coincide.install(shop)
    plain(shop, "CREATE OR REPLACE MACRO Coin_Lift(x) AS 42", read_only=False)
    before = macros(shop)
    with pytest.raises(coincide.CoincideError, match="of its own called coin_lift"):
        coincide.install(shop)
    assert macros(shop) == before
    coincide.install(shop, remove=True)
    assert macros(shop) == [("Coin_Lift", "42")]


@pytest.mark.slow
def test_another_releases_macros_are_upgraded_unless_their_format_is_newer(shop, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(
            stored,
            "_portable",
            lambda: {n: _Macro(n, "", "Old.", f"{n}() AS 0") for n in ("coin_lift", "_coin_gone")},
        )
        coincide.install(shop)
    coincide.install(shop)
    assert plain(shop, "SELECT coin_lift(1, 2, 1, 3)") == [(1.5,)]
    assert "_coin_gone" not in dict(macros(shop))
    monkeypatch.setattr(stored, "_FORMAT", 0)
    with pytest.raises(coincide.CoincideError, match="Upgrade"):
        coincide.install(shop)


def test_a_view_that_fails_leaves_nothing_behind(cli, shop):
    for name, query, message in [
        ("v", "coin_counts('orders', item := 'itme')", "itme"),
        ("orders", "coin_counts('orders')", "already has 'orders'"),
        ("v", "coin_counts('orders'); DROP TABLE orders", "one SELECT"),
    ]:
        assert message in cli("view", shop, name, query).err
    assert (macros(shop), plain(shop, "SHOW TABLES")) == ([], [("orders",)])


def test_a_view_goes_into_a_schema_that_its_name_names(shop):
    plain(shop, "CREATE SCHEMA bi", read_only=False)
    coincide.create_view(shop, "bi.counted", "coin_counts('main.orders')")
    assert plain(shop, "SELECT n FROM bi.counted") == [(3,)]
    with pytest.raises(coincide.CoincideError, match="path of a DuckDB file"):
        coincide.install(duckdb.connect())


def test_a_result_table_goes_into_the_file_it_came_from(cli, shop):
    assert cli("pairs", shop, "--from-table", "orders", "-o", shop, "--table", "my pairs").code == 0
    assert "already has" in cli("counts", shop, "--from-table", "orders", "-o", shop, "--table", "my pairs").err
    assert cli("sql", shop, "SELECT error('no')", "-o", shop, "--table", "my pairs", "--replace").code == 2
    assert plain(shop, 'SELECT lift FROM "my pairs"') == [(1.5,)]
    assert cli("sql", shop, "FROM coin_items('orders')", "-o", shop, "--table", "my pairs", "--replace").code == 0
    assert plain(shop, 'SELECT count(*) FROM "my pairs"') == [(3,)]


@pytest.mark.slow
@pytest.mark.parametrize("by_url", [False, True])
def test_sqlalchemy_reads_a_view_that_needs_python(shop, by_url):
    with pytest.warns(coincide.CoincideWarning, match="coin_pairs needs Python"):
        coincide.create_view(shop, "tested", "coin_pairs('orders')")
    engine = sqlalchemy.create_engine(f"duckdb:///{shop}" + "?plugin=coincide" * by_url)
    if not by_url:
        coincide.load(engine)
    for _ in range(2):
        with engine.connect() as first, engine.connect() as second:
            for connection in (first, second):
                assert connection.exec_driver_sql("SELECT p_value FROM tested").all() == [(pytest.approx(2 / 3),)]
        engine.dispose()
