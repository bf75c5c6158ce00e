import shutil
import socket
import subprocess

import psycopg
import pytest

from support.served import served


@pytest.mark.parametrize("wrong", [{"password": "wrong"}, {"user": "other"}])
def test_a_wrong_login_is_refused(server, wrong):
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        server.connect(**wrong)


def test_writes_and_file_reads_are_refused(client, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text("basket,item\n1,secret\n")
    for sql in (
        "DELETE FROM orders",
        "CREATE TEMP TABLE t AS SELECT 1",
        "ATTACH ':memory:' AS other",
        "DETACH _coincide_server",
        "SET enable_external_access = true",
        "PRAGMA enable_profiling",
        "EXPLAIN ANALYZE CREATE TEMP TABLE t AS SELECT 1",
        "SELECT 1; DROP VIEW public.orders",
        "WITH gone AS (DELETE FROM _coincide_server._postgres._facts RETURNING *) FROM gone",
        'FROM system.main."ENABLE_logging"()',
        "FROM query('FROM enable_' || 'logging()')",
        "FROM query_table('enable_logging()')",
        "FROM coin_counts('enable_logging()')",
        f"COPY orders TO '{tmp_path}/out.csv'",
        f"FROM '{private}'",
        f"FROM read_text('{private}')",
        f"FROM query_table('{private}')",
        f"FROM coin_items('{private}')",
        f"WITH t AS (FROM read_csv('{private}')) FROM coin_items('t')",
        f"COPY (FROM '{private}') TO STDOUT",
        f"COPY '{private}' TO STDOUT",
        f"COPY (FROM orders) TO '{tmp_path}/out.csv'",
        f"COPY (SELECT 1) TO PROGRAM 'touch {tmp_path}/out'",
        "COPY orders FROM STDIN",
        "COPY (DELETE FROM orders RETURNING *) TO STDOUT",
        "DECLARE c CURSOR WITH HOLD FOR DELETE FROM orders RETURNING *",
        f"DECLARE c CURSOR WITH HOLD FOR FROM read_text('{private}')",
        "SELECT set_config('enable_external_access', 'true', false)",
        "SELECT _coin_server_set_config('', 'timezone', 'UTC', false)",
        f"SELECT to_char(1, (SELECT content FROM read_text('{private}')))",
        "DROP SCHEMA _coincide_server._cache CASCADE",
    ):
        with pytest.raises(psycopg.Error) as caught:
            client.execute(sql)
        assert caught.value.sqlstate in ("25006", "42501", "42601", "42P01"), sql
    assert list(tmp_path.iterdir()) == [private]


def test_another_address_needs_tls(cli, shop, monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it would listen"))
    done = cli("serve", shop, "--host", "0.0.0.0")
    assert done.code == 2 and "needs TLS" in done.err


@pytest.mark.slow
def test_tls_limits_and_a_clean_stop(shop, tmp_path, require):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1"
    openssl = require(shutil.which("openssl"), "openssl")
    subprocess.run([openssl, *request.split(), "-out", cert, "-keyout", key], check=True, capture_output=True)
    before, slow = shop.read_bytes(), "SELECT sum(hash(i)) FROM range(1e12::BIGINT) _(i)"
    limits = ("--max-clients", 1, "--login-timeout", 1, "--query-timeout", 1)
    with served(shop, "--tls-cert", cert, "--tls-key", key, *limits, password="") as server:
        with pytest.raises(psycopg.OperationalError, match="needs TLS"):
            server.connect(sslmode="disable")
        with (
            socket.create_connection(("127.0.0.1", server.port), timeout=10) as silent,
            server.connect(sslmode="verify-full", sslrootcert=str(cert)) as con,
        ):
            with pytest.raises(psycopg.OperationalError, match="limit of 1 clients"):
                server.connect(sslmode="require")
            with pytest.raises(psycopg.errors.QueryCanceled, match="time limit of 1 s"):
                con.execute(slow)
            assert b"login took longer" in silent.recv(1000)
            con.pgconn.send_query(slow.encode())
            server.process.terminate()
            assert server.process.wait(10) == 0
            con.close()
        assert server.process.stderr.read().startswith("Stopped")
    assert shop.read_bytes() == before
    assert list(shop.parent.iterdir()) == [shop]
