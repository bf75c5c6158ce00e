"""What an open transaction sees of new data, here and on PostgreSQL itself."""

import time
from contextlib import ExitStack

import duckdb
import psycopg
import pytest

from support.served import served

COUNT = "SELECT count(*) FROM t"
BEGINNINGS = [
    "BEGIN",
    "BEGIN ISOLATION LEVEL READ UNCOMMITTED",
    "BEGIN ISOLATION LEVEL REPEATABLE READ",
    "START TRANSACTION READ ONLY, ISOLATION LEVEL SERIALIZABLE",
    "BEGIN; SHOW timezone; SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
    "BEGIN; SET transaction_isolation = 'SERIALIZABLE'; RESET ALL",
    "BEGIN; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; COMMIT; BEGIN",
    "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; BEGIN",
    "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL REPEATABLE READ; BEGIN; COMMIT; BEGIN",
    "SET default_transaction_isolation = 'serializable'; BEGIN",
    "SET default_transaction_isolation = 'serializable'; BEGIN ISOLATION LEVEL READ COMMITTED",
    "BEGIN; SET default_transaction_isolation = 'serializable'",
]


def seen(connect, grow):
    """For each way to begin: the level, and the rows that a new query and an earlier cursor count after a change."""
    with ExitStack() as stack:
        clients = {script: stack.enter_context(connect()) for script in BEGINNINGS}
        option = r"-c default_transaction_isolation=repeatable\ read"
        clients["BEGIN WORK"] = stack.enter_context(connect(options=option))
        for script, con in clients.items():
            for statement in [*script.split("; "), f"DECLARE early CURSOR FOR {COUNT}"]:
                con.execute(statement)
        grow()
        asked = ("SHOW transaction_isolation", COUNT, "FETCH early")
        return {script: [con.execute(query).fetchone()[0] for query in asked] for script, con in clients.items()}


@pytest.mark.slow
def test_a_statement_sees_the_newest_data_unless_its_level_says_otherwise(tmp_path, peer):
    def write(rows):
        with duckdb.connect(tmp_path / "new.duckdb") as con:
            con.execute(f"CREATE TABLE t AS FROM range({rows})")
        return (tmp_path / "new.duckdb").replace(tmp_path / "shop.duckdb")

    def grow():
        write(2)
        deadline = time.monotonic() + 60
        while plain.execute(COUNT).fetchone() != (2,):
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def connect(**options):
        return psycopg.connect(peer, autocommit=True, **options)

    with connect() as writer:
        writer.execute("CREATE TABLE t AS SELECT 1")
        expected = seen(connect, lambda: writer.execute("INSERT INTO t VALUES (2)"))
    with served(write(1)) as server, server.connect(autocommit=False) as plain:
        assert plain.execute(COUNT).fetchone() == (1,)
        assert seen(server.connect, grow) == expected
    assert expected["BEGIN"] == ["read committed", 2, 1] and expected["BEGIN WORK"] == ["repeatable read", 1, 1]
