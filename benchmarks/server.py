"""`coincide serve`: rows beside a real PostgreSQL, the cache beside a stored table, and a file replaced under load."""

import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, cycle, islice
from pathlib import Path
from statistics import median

import duckdb
import psycopg

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, figure, slower
from tests.support.postgres import postgres
from tests.support.served import served

TABLE = """CREATE TABLE results AS
    SELECT i::BIGINT AS id, 'item ' || i % 1000 AS item, sqrt(i) AS score, DATE '2024-01-01' + (i % 365)::INT AS day
    FROM generate_series(1, 1000000) AS series(i)"""


def _fetch(con: psycopg.Connection, binary: bool) -> None:
    assert len(con.execute("SELECT * FROM results", binary=binary).fetchall()) == 1_000_000


def _shop(path: Path, lines: str) -> Path:
    with coincide.connect(path) as con:
        con.execute(f"SET enable_progress_bar = false; CREATE TABLE orders AS {lines}")
        con.execute("CREATE VIEW partners AS FROM coin_partners('orders'); CREATE TABLE stored AS FROM partners")
    return path


def _dashboard(folder: Path) -> Iterator[Row]:
    path = _shop(folder / "sales.duckdb", data.BY_PRODUCT)
    newer = _shop(folder / "newer.duckdb", f"FROM ({data.BY_PRODUCT}) WHERE basket % 10 > 0")
    with served(path) as server, server.connect() as con:
        items = cycle([item for (item,) in con.execute("SELECT DISTINCT item FROM partners LIMIT 500")])

        def charts(source: str) -> None:
            for item in islice(items, 50):
                con.execute(f"SELECT partner, lift FROM {source} WHERE item = {item} ORDER BY rank").fetchall()

        view, table = (seconds / 50 for seconds in best_times(partial(charts, "partners"), partial(charts, "stored")))
        yield slower("A new filter on a view of `coin_partners`, by product", view, "a stored table", table, at_most=2)

        both = "SELECT (SELECT count(DISTINCT n) FROM (SELECT n FROM partners UNION ALL SELECT n FROM stored)), max(n)"
        [(_, old)] = con.execute(query := f"{both} FROM partners")

        def client(_: int) -> list[tuple[float, int]]:
            seen, fresh = [], 0
            with server.connect() as own:
                while fresh < 20:
                    start = time.perf_counter()
                    [(versions, n)] = own.execute(query)
                    seen.append((time.perf_counter() - start, versions))
                    fresh += n != old
            return seen

        threading.Timer(3, newer.replace, [path]).start()
        with ThreadPoolExecutor(16) as pool:
            seconds, versions = zip(*chain.from_iterable(pool.map(client, range(16))), strict=True)
        spread = f"median {median(seconds):.3f} s; the longest, which waits for the new view, {max(seconds):.1f} s"
        yield figure(f"{len(seconds):,} queries from 16 clients while the file is replaced", spread)
        yield figure("answers that mix old and new", str(mixed := sum(v != 1 for v in versions)), "0", not mixed)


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
        yield from _dashboard(Path(folder))
