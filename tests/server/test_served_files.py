"""Data files while they are written to, and what clients can tell of that."""

import os
import subprocess
import sys
import time

import duckdb
import pandas as pd
import psycopg
import pytest

import coincide
from coincide._base.errors import CoincideError
from coincide._bi import snapshot
from coincide._bi.data_file import DataFile
from coincide._bi.origins import DatabaseFile
from support.served import served
from support.soak import Writer, soak
from support.waiting import waiter

until = waiter(seconds=90)


def status(con):
    return {
        file: (rows, error)
        for file, rows, error in con.execute('SELECT file, "rows", error FROM public.coincide_status')
    }


def noticed(con):
    notices = []
    con.add_notice_handler(handler := lambda notice: notices.append(notice.message_primary))
    con.execute("SELECT 1")
    con.remove_notice_handler(handler)
    return " ".join(notices)


@pytest.mark.slow
def test_a_folder_with_a_lookup(tmp_path):
    orders, products = coincide.demo_orders().assign(day="31.01.2024", mail="x"), coincide.demo_products()
    (folder := tmp_path / "exports").mkdir()
    orders[:9000].to_csv(folder / "a.csv", index=False)
    products.to_csv(lookup := tmp_path / "products.csv", index=False)
    (folder / "notes.txt").write_text("no data")
    flags = ["--lookup", lookup, "--amount", "amount", "--within", "store", "--ignore", "mail"]
    with served(folder, *flags) as server, server.connect() as con:
        assert status(con) == {"a.csv": (9000, None), "products.csv": (46, None)} and not noticed(con)
        first = con.execute("FROM exports LIMIT 1")
        assert [c.name for c in first.description] == [*orders.columns[:-1], "department", "price"]
        assert str(first.fetchone()[6]) == "2024-01-31"

        (folder / "b.csv").write_text("other,columns\n1,2\n")
        until(lambda: status(con).get("b.csv", (0, None))[1])
        assert status(con)["a.csv"] == (9000, None) and str(tmp_path) not in status(con)["b.csv"][1]
        assert "stale" in noticed(con) and "b.csv" in noticed(con)
        orders[9000:].to_csv(folder / "b.csv", index=False)
        products.assign(department="all").to_csv(lookup, index=False)
        until(lambda: con.execute("SELECT count(*), max(department) FROM exports").fetchone() == (len(orders), "all"))
        until(lambda: not noticed(con))

        shop = coincide.baskets(orders, "order_id", "product", customer="customer_id")
        for view, wanted in [
            ("substitutes", shop.substitutes()),
            ("partners", shop.partners(amount="amount", within="store")),
        ]:
            found = pd.DataFrame(con.execute(f"FROM {view} ORDER BY ALL").fetchall(), columns=wanted.columns)
            pd.testing.assert_frame_equal(found, wanted.order("ALL").df(), check_dtype=False)
        with pytest.raises(psycopg.Error):
            con.execute(f"FROM '{folder / 'a.csv'}'")


@pytest.mark.filterwarnings("ignore:Taking 'customer_id'")
@pytest.mark.parametrize(
    ("options", "column", "value", "said"),
    [
        ({}, "customer_id", "C9", "column of customer"),
        ({"customer": "customer_id"}, "customer_id", None, "column of customer"),
        ({"within": ["store"]}, "store", "east", "column of within"),
        ({"weight": "w", "ignore": ["customer_id"]}, "w", 2, "different weights"),
        ({"amount": "amount"}, "amount", float("inf"), "inf"),
    ],
)
def test_a_version_that_the_views_would_refuse_is_not_served(tmp_path, options, column, value, said):
    orders, path = coincide.demo_orders().assign(w=1), tmp_path / "orders.csv"
    origin = DataFile(str(path), {"basket": "order_id", "item": "product", **options})

    def prepared(lines):
        lines.to_csv(path, index=False)
        (folder := tmp_path / os.urandom(8).hex()).mkdir()
        return origin.prepare(folder)

    assert prepared(orders).rows == {path: len(orders)}
    with pytest.raises(CoincideError, match=said):
        prepared(pd.concat([orders, orders[:1].assign(product="rare", **{column: value})]))
    assert prepared(orders[:-1]).rows == {path: len(orders) - 1}


@pytest.mark.slow
def test_a_file_that_keeps_growing_shows_in_whole_lines(tmp_path):
    (writer := Writer(tmp_path / "sales.csv")).rewrite(10, in_place=True)
    with served(writer.path) as server, server.connect() as con:
        until(lambda: writer.append(1, 0.02) or status(con)["sales.csv"][0] > 10)
        with writer.path.open("a") as file:
            file.write("1,0,0,ite")
        until(lambda: "no line end" in noticed(con) and status(con)["sales.csv"][0] >= writer.written[1])
        time.sleep(1)
        assert con.execute("SELECT count(*), min(item) FROM sales").fetchone() == (writer.written[1], "item0end")
        writer.path.unlink()
        until(lambda: status(con)["sales.csv"][1])


@pytest.mark.slow
def test_a_short_soak(tmp_path):
    (writer := Writer(tmp_path / "sales.csv")).rewrite(200, in_place=True)
    with served(writer.path) as server:
        answers, _ = soak(server, writer, seconds=4, clients=3, size=400)
    assert [answer for answer in answers if not writer.had(answer)] == [] and len(set(answers)) > 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_which_last_lines_are_whole(tmp_path, monkeypatch, encoding):
    snapshots, old, new = snapshot.Snapshots(), tmp_path / "old.csv", tmp_path / "new.csv"

    def seen(path, text=None):
        if text:
            path.write_text(text, encoding)
        [copies] = snapshots.take([[file for file in (new, old) if file.exists()]], tmp_path / os.urandom(8).hex())
        return next(copy for copy in copies if copy.name == path.name).read_text(encoding)

    assert seen(old, "a\nb") == "a\nb"
    assert seen(old, "a\nbe\n") == "a\nbe\n" and seen(old, "a\nbe\nc") == "a\nbe\n" and not snapshots.due
    assert seen(new, "a\nb") == "a\n" and snapshots.due
    monkeypatch.setattr(snapshot, "PATIENCE", 0)
    assert (seen(new), seen(old)) == ("a\nb", "a\nbe\n")
    (draft := tmp_path / "draft").write_text("a\nz", encoding)
    draft.replace(old)
    assert seen(old) == "a\nz"


def test_a_healthy_database_is_not_cut_short_and_a_cut_one_is(tmp_path):
    path = tmp_path / "shop.duckdb"
    statements = [
        "CREATE TABLE t AS SELECT md5(range::VARCHAR) AS a FROM range(3000)",
        *["INSERT INTO t VALUES ('x')"] * 6,
    ]
    for rows, statement in enumerate(statements, 3000):
        with duckdb.connect(path) as con:
            con.execute(statement)
        (folder := tmp_path / str(rows)).mkdir()
        assert DatabaseFile(path).prepare(folder).rows == {path: rows}
    with duckdb.connect(path) as con:
        con.execute("CREATE TABLE u AS SELECT md5(range::VARCHAR) AS a FROM range(60000)")
    os.truncate(path, path.stat().st_size - 300_000)
    with pytest.raises(CoincideError):
        DatabaseFile(path).prepare(folder)


@pytest.mark.slow
def test_a_database_that_its_writer_keeps_open_is_stale(tmp_path):
    with duckdb.connect(path := tmp_path / "shop.duckdb") as con:
        con.execute("CREATE TABLE t AS SELECT 1 AS a")
    script = (
        f"import duckdb; c = duckdb.connect({str(path)!r}); c.execute('INSERT INTO t VALUES (2)'); input(); c.close()"
    )
    with served(path) as server, server.connect() as con:
        with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE) as writer:
            until(lambda: "open for writing" in (status(con)["shop.duckdb"][1] or ""))
            writer.communicate(b"\n")
        until(lambda: status(con) == {"shop.duckdb": (2, None)})
