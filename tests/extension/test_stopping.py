"""Each query here would run for many minutes. That it ends at all shows the stop."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import pytest

from coincide_extension import load
from coincide_extension._base import handover, stopping
from coincide_extension._udfs import running

TABLES = """
    CREATE TABLE dense AS
    SELECT basket, item FROM range(200) AS b(basket), range(90) AS i(item) WHERE hash(basket * 90 + item) % 10 < 7;
    CREATE TABLE shop AS SELECT i // 10 AS basket, hash(i) % 300 AS item FROM range(200000) AS r(i);
"""
TOKEN = "getvariable('_coin_token')"
SEARCH = "FROM coin_itemsets('dense', min_count := 1, kind := 'maximal', max_sets := 1000000000)"
ENDLESS = {
    "sets": SEARCH,
    "shuffles": "FROM coin_pairs('shop', test := 'shuffle', reps := 1000000)",
    "c-score": "FROM coin_c_score('shop', reps := 1000000)",
    "size model": f"SELECT _coin_udf_size_model({TOKEN}, [2, 1], [3000000, 3000000], [3000000], [3])",
    "surrogates": f"SELECT _coin_udf_surrogates({TOKEN}, range(0, 9999, 7), range(0, 9999, 9), [], [], [], [], [],"
    " 9999, 1, 0, 1, 5, 5, 'shuffle', seed, 0, 1000000000) FROM range(2) AS t(seed)",
    "one huge table": f"SELECT _coin_udf_change({TOKEN}, x, 2 * x, 2 * x, 4 * x, x, 2 * x, 2 * x, 4 * x, 9, 0.95, 9)"
    " FROM (VALUES (2e11), (1e11)) AS t(x)",
    "intervals in a list": "SELECT list_transform(range(3000000), lambda i: "
    "coin_alpha_interval(1e5 + i % 999, 2e5, 2e5, 4e5))",
}


def connected():
    load(con := duckdb.connect(config={"threads": 3}))
    con.execute(TABLES)
    return con


@pytest.fixture(scope="module")
def busy():
    return connected()


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def until_kernels_run(connections=1):
    """Until as many connections have been in long kernels for a while. Compiling does not count."""
    streak = []

    def holds():
        frames = list(sys._current_frames().values())
        inside = any(f.f_code.co_name == "run" and f.f_code.co_filename.endswith("jit.py") for f in frames)
        streak.append(inside and len({call.token for call in list(stopping._CALLS)}) == connections)
        return sum(streak[-12:]) > 9

    until(holds)


@contextmanager
def started(con, query):
    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(lambda: con.execute(query).fetchall())
        try:
            yield outcome
        finally:
            until(lambda: outcome.done() or con.interrupt())


@pytest.mark.slow
@pytest.mark.parametrize("name", ENDLESS)
def test_an_interrupt_ends_the_query_and_leaves_nothing(busy, name):
    waiting = set(handover._ENTRIES)
    with started(busy, ENDLESS[name]) as outcome:
        until_kernels_run()
        until(lambda: outcome.done() or busy.interrupt())
        assert "interrupt" in str(outcome.exception()).lower()
    assert set(handover._ENTRIES) <= waiting and not stopping._CALLS
    assert busy.execute("SELECT round(coin_alpha(35, 50, 70, 150), 4)").fetchall() == [(1.4558,)]


def test_an_interrupt_spares_the_query_of_another_cursor(busy):
    load(cursor := busy.cursor())
    cursor.execute("SET threads = 6")
    with started(busy, ENDLESS["surrogates"]) as one, started(cursor, ENDLESS["surrogates"]) as other:
        until_kernels_run(connections=2)
        busy.interrupt()
        assert one.exception(60)
        until_kernels_run(connections=1)
        assert not other.done()


def test_what_a_failed_query_left_goes_with_it_or_with_its_connection():
    plan = f"SELECT _coin_udf_plan_pairs({TOKEN}, [0, 0], [0, 1], [], 4)"
    load(con := duckdb.connect())
    with running(con):
        [(ticket,)] = con.execute(plan).fetchall()
        assert ticket in handover._ENTRIES
    assert ticket not in handover._ENTRIES
    [(ticket,)] = con.execute(plan).fetchall()
    del con
    gc.collect()
    assert ticket not in handover._ENTRIES


CTRL_C = """
import os, runpy, signal, sys, threading, time
import coincide

signal.signal(signal.SIGINT, signal.default_int_handler)
tests = runpy.run_path(sys.argv[1])
con = tests["connected"]()
options = dict(min_count=1, kind="maximal", max_sets=10**9)
for query in (
    lambda: coincide.baskets(con.table("dense").df()).itemsets(**options),
    lambda: coincide.baskets("dense", con=con).itemsets(**options),
    lambda: con.execute(tests["SEARCH"]).fetchall(),
    lambda: con.execute(tests["ENDLESS"]["surrogates"]).fetchall(),
):
    threading.Thread(target=lambda: tests["until_kernels_run"]() or os.kill(os.getpid(), signal.SIGINT)).start()
    try:
        try:
            query()
        finally:
            time.sleep(0.05)  # Python may raise only after DuckDB has
    except BaseException as error:
        print(type(error).__name__, "interrupt" in repr(error).lower(), len(tests["handover"]._ENTRIES))
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs signals")
def test_ctrl_c_ends_kernels_on_all_threads():
    done = subprocess.run([sys.executable, "-c", CTRL_C, __file__], capture_output=True, text=True, timeout=240)
    lines = done.stdout.splitlines()
    assert lines[:2] == ["KeyboardInterrupt True 0"] * 2, done.stderr
    assert [line.split()[1:] for line in lines[2:]] == [["True", "0"]] * 2  # on a plain connection, DuckDB names it


@pytest.mark.skipif(os.name == "nt", reason="needs a pipe")
def test_a_program_keeps_its_own_wakeup_socket():
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("needs the main thread")
    before = signal.set_wakeup_fd(writer)
    try:
        load(con := duckdb.connect())
        with running(con):
            pass
    finally:
        assert signal.set_wakeup_fd(before) == writer
        os.close(reader)
        os.close(writer)
