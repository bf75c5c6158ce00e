import os
import random
import socket
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import psycopg
import pytest


def message(kind, body):
    return kind + struct.pack("!i", len(body) + 4) + body


@contextmanager
def logged_in(server):
    """A bare socket, after libpq has logged in on it."""
    con = server.connect(sslmode="disable")
    try:
        with socket.socket(fileno=os.dup(con.fileno())) as sock:
            sock.settimeout(20)
            yield sock
    finally:
        con.close()


def replies(sock, data):
    heard = b""
    with suppress(ConnectionError):
        sock.sendall(data)
        while piece := sock.recv(65536):
            heard += piece
    return heard


@pytest.mark.slow
def test_32_clients_get_their_own_answers(server):
    seconds, start = float(os.environ.get("COINCIDE_SOAK_SECONDS", 3)), threading.Barrier(32, timeout=60)
    query = "SELECT %s, sum(i), coin_jaccard(1, %s, 1, 9999), (SELECT count(*) FROM products) FROM range(%s) _(i)"

    def work(seed):
        rng, done = random.Random(seed), 0
        with server.connect() as con:
            assert con.execute("SELECT count(p_value) FROM pairs" if seed % 16 == 0 else "SELECT 10").fetchone() == (
                10,
            )
            start.wait()
            end = time.monotonic() + seconds
            while not done or time.monotonic() < end:
                n = rng.randrange(1, 5000)
                row = con.execute(query, [f"client {seed}", n, n], binary=n % 2 == 0).fetchone()
                assert row == (f"client {seed}", n * (n - 1) // 2, 1 / n, 2)
                done += 1
        return done

    with ThreadPoolExecutor(32) as pool:
        print(sum(pool.map(work, range(32))), "right answers")


def test_cancel_ends_the_query_and_not_the_session(client):
    timer = threading.Timer(0.5, client.cancel_safe)
    timer.start()
    with pytest.raises(psycopg.errors.QueryCanceled, match="cancelled"):
        client.execute("SELECT sum(hash(i)) FROM range(1e12::BIGINT) _(i)")
    timer.join()
    assert client.execute("SELECT 1").fetchone() == (1,)


def test_a_time_limit_ends_a_search_on_every_thread(server):
    query = """
        WITH t AS (FROM range(200) b(basket), range(90) i(item) WHERE hash(basket * 90 + item) % 10 < 7)
        FROM coin_itemsets('t', min_count := 1, kind := 'maximal', max_sets := 1000000000)
    """
    with server.connect() as con:
        con.execute("SET statement_timeout = 2000")
        with pytest.raises(psycopg.errors.QueryCanceled, match="time limit of 2 s"):
            con.execute(query)


@pytest.mark.slow
def test_clients_that_vanish_mid_result_leave_memory_flat(server, client):
    def megabytes_after(count):
        for _ in range(count):
            with logged_in(server) as sock:
                sock.sendall(message(b"Q", b"SELECT i, repeat('x', 50) FROM range(1e10::BIGINT) _(i)\0"))
                assert sock.recv(1) == b"T"
            time.sleep(0.05)
        while client.execute("SELECT count(*) FROM pg_stat_activity").fetchone()[0] > others:
            assert time.monotonic() < deadline, "A client that has gone is still being served"
            time.sleep(0.1)
        time.sleep(0.4)
        return psutil.Process(server.process.pid).memory_info().rss / 1e6

    [others], deadline = client.execute("SELECT count(*) FROM pg_stat_activity").fetchone(), time.monotonic() + 60
    warm = megabytes_after(5)
    assert megabytes_after(15) - warm < 100
    assert client.execute("SELECT count(*) FROM products").fetchone() == (2,)


def test_an_oversized_message_is_refused_unread(server):
    with logged_in(server) as sock:
        assert b"C54000" in replies(sock, b"Q" + struct.pack("!i", 2**31 - 1))


def test_mangled_messages_harm_nobody(server, client):
    rng, process = random.Random(1), psutil.Process(server.process.pid)
    valid = [
        (b"P", b"\0SELECT $1\0\0\1\0\0\0\x17"),
        (b"B", b"\0\0\0\1\0\1\0\1\0\0\0\4\0\0\0\7\0\1\0\1"),
        (b"D", b"P\0"),
        (b"E", b"\0\0\0\0\0"),
        (b"S", b""),
        (b"Q", b"SET TIME ZONE 'UTC'\0"),
    ]

    def mangled(body):
        data = bytearray(body)
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.randrange(4)] = rng.randbytes(rng.randrange(4))
        return bytes(data)

    before = process.memory_info().rss
    for _ in range(80):
        script = b"".join(message(kind, mangled(body) if rng.random() < 0.3 else body) for kind, body in valid)
        with logged_in(server) as sock:
            assert b"CXX000" not in replies(sock, script + message(b"X", b"")), script
        with socket.create_connection(("127.0.0.1", server.port), timeout=20) as sock, suppress(OSError):
            sock.sendall(mangled(message(b"", b"\0\3\0\0user\0coincide\0\0") + script))
    assert client.execute("SELECT count(*) FROM products").fetchone() == (2,)
    assert process.memory_info().rss - before < 50e6
