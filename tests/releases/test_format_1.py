"""What release 1 stored opens whole: as it is, through the server, and after `install`."""

import gzip
from pathlib import Path

import duckdb
import pytest

import coincide
from support.served import served

WITHOUT_PYTHON = {
    "SELECT count(*) FROM orders": 18_517,
    "SELECT count(*) FROM affinities": 1_035,
    "SELECT my_own(1)": 2,
    "SELECT sum(n_ab)::BIGINT FROM product_metrics": 54_587,
    "SELECT sum(n_ab)::BIGINT FROM coin_counts('orders', 'order_id', 'product')": 54_587,
}
EVERYTHING = WITHOUT_PYTHON | {"SELECT count(*) FROM product_pairs WHERE q_value <= 0.05": 125}


@pytest.fixture(params=["as it is", "after install"])
def stored(request, tmp_path):
    path = tmp_path / "shop.duckdb"
    path.write_bytes(gzip.decompress(Path(__file__).with_name("format-1.duckdb.gz").read_bytes()))
    if request.param == "after install":
        coincide.install(path)
    return path


def answers(con, queries):
    return {query: con.execute(query).fetchone()[0] for query in queries}


@pytest.mark.slow
def test_any_client_and_ours_open_it(stored):
    with duckdb.connect(stored, read_only=True) as con:
        assert answers(con, WITHOUT_PYTHON) == WITHOUT_PYTHON
    with coincide.connect(stored, read_only=True) as con:
        assert answers(con, EVERYTHING) == EVERYTHING


@pytest.mark.slow
def test_the_server_opens_it(stored):
    with served(stored) as server, server.connect() as client:
        assert answers(client, EVERYTHING) == EVERYTHING


@pytest.mark.slow
def test_removing_our_macros_leaves_the_users(stored):
    coincide.install(stored, remove=True)
    with duckdb.connect(stored, read_only=True) as con:
        assert con.execute("SELECT function_name FROM duckdb_functions() WHERE NOT internal").fetchall() == [
            ("my_own",)
        ]
