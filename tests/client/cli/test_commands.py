import json
import os
import signal
import time

import duckdb
import pytest

from support import parse_csv, start_command


@pytest.mark.slow
def test_demo_finds_what_was_planted(cli, tmp_path):
    result = cli("demo", tmp_path)
    assert result.code == 0
    assert result.out.splitlines()[4].split()[:3] == ["pasta", "tomato", "sauce"]
    assert "synthetic" in result.out
    assert str(tmp_path / "network.html") in result.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "key", "sign"),
    [("items", "n_item", -1), ("counts", "n_ab", -1), ("pairs", "log10_p", 1), ("affinity", "log10_p", 1)],
)
def test_results_come_strongest_first_in_each_format(cli, orders, command, key, sign):
    rows = parse_csv(cli(command, orders, "--max-items", 9, "--format", "csv").out)
    values = [sign * float(row[key]) for row in rows]
    assert len(values) == (9 if command == "items" else 36)
    assert values == sorted(values)
    assert [
        sign * row[key] for row in json.loads(cli(command, orders, "--max-items", 9, "--format", "json").out)
    ] == values


def test_a_table_says_how_much_it_leaves_out(cli, orders):
    result = cli("pairs", orders, "--focus", "beer", "--measures", "lift,yule", "--limit", 2)
    assert result.out.split()[:8] == ["item_a", "item_b", "n_ab", "n_a", "n_b", "n", "lift", "yule"]
    assert "2 of 45 rows" in result.err


def test_online_retail(cli, shared):
    flags = "--basket InvoiceNo --item StockCode --present Quantity --min-count 5 --format csv".split()  # noqa: SIM905
    rows = parse_csv(cli("affinity", shared / "data/online_retail.csv", *flags).out)
    [row] = [row for row in rows if (row["item_a"], row["item_b"]) == ("22632", "22633")]
    assert [row[name] for name in ("n_ab", "n_a", "n_b", "n")] == ["9", "18", "11", "143"]
    assert 0 < float(row["alpha_low"]) < float(row["alpha"]) < float(row["alpha_high"])


@pytest.mark.parametrize("suffix", [".csv", ".json", ".parquet"])
def test_output_files(cli, orders, tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    assert cli("counts", orders, "--where", "n_ab > 395", "-o", path).out == ""
    assert duckdb.execute(f"SELECT item_a, n_ab FROM read_{suffix[1:]}('{path}')").fetchall() == [("pasta", 400)]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--item", "thing"], "no column 'thing'"),
        (["--level", "7"], "level cannot be"),
        (["--weight", "quantity"], "different weights"),
        (["--max-pairs", "3"], "max_pairs"),
        (["--format", "xml"], "table, csv, json"),
        (["--min-count", "many"], "Invalid value"),
        (["-o", "no/such/folder/x.csv"], "Cannot write"),
    ],
)
def test_bad_input_exits_with_2(cli, orders, flags, message):
    result = cli("affinity", orders, *flags)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_sql_reads_a_database_and_writes_only_when_told(cli, tmp_path):
    path = tmp_path / "shop.duckdb"
    create = "CREATE TABLE t AS SELECT range // 2 AS basket, range % 2 AS item FROM range(6)"
    assert cli("sql", path, create).code == 2
    assert cli("sql", path, create, "--write").code == 0
    assert (
        cli("sql", path, "SET threads = 1; SELECT n_ab FROM coin_counts('t'); -- done", "--format", "csv").out
        == "n_ab\n3\n"
    )
    assert "read-only" in cli("sql", path, "DROP TABLE t").err


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_long_work_shows_a_bar_and_ctrl_c_stops_it(tmp_path):
    target = tmp_path / "kept.csv"
    target.write_text("as it was")
    screen, terminal = os.openpty()
    query = "SELECT sum(hash(range)) FROM range(1000000000000)"
    with start_command("sql", query, "-o", target, stderr=terminal, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(terminal)
        try:
            seen, deadline = b"", time.monotonic() + 60
            while b"Working" not in seen and time.monotonic() < deadline:
                seen += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
            os.close(screen)
    assert b"Working" in seen
    assert list(tmp_path.iterdir()) == [target]
    assert target.read_text() == "as it was"
