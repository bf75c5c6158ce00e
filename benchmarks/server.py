"""A million synthetic rows to psycopg, from `coincide serve` and from a real PostgreSQL."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import duckdb
import psycopg

from benchmarks.measure import Row, best_times, slower
from tests.support.postgres import postgres
from tests.support.served import served

TABLE = """CREATE TABLE results AS
    SELECT i::BIGINT AS id, 'item ' || i % 1000 AS item, sqrt(i) AS score, DATE '2024-01-01' + (i % 365)::INT AS day
    FROM generate_series(1, 1000000) AS series(i)"""


def _fetch(con: psycopg.Connection, binary: bool) -> None:
    assert len(con.execute("SELECT * FROM results", binary=binary).fetchall()) == 1_000_000


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.duckdb")
        with duckdb.connect(path) as con:
            con.execute(TABLE)
        with served(path) as server, server.connect() as ours, postgres() as peer, psycopg.connect(peer) as theirs:
            theirs.execute(TABLE)
            for form in ("text", "binary"):
                works = [partial(_fetch, client, form == "binary") for client in (ours, theirs)]
                our_time, their_time = best_times(*works, rounds=3)
                yield slower(f"1 million rows to psycopg, {form}", our_time, "PostgreSQL", their_time, at_most=2)
