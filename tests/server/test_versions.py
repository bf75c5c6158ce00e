"""Which version of the files is served, and what the status says of it, without a client."""

import time
from contextlib import contextmanager

import duckdb
import pytest

from coincide._base.errors import CoincideError
from coincide._bi import snapshot
from coincide._bi.data_file import DataFile
from coincide._bi.origins import DatabaseFile
from coincide._bi.server.data import versions
from support.waiting import waiter

until = waiter(seconds=15)

pytestmark = pytest.mark.filterwarnings("ignore:Reading a row")
LINES = "order_id,product,note\n" + "".join(f'{i // 3},p{i % 7},"n, {i % 5}"\n' for i in range(60))


class Troubled(DatabaseFile):
    """Listing its files, or reading them, raises what a test says."""

    listing = reading = None
    tries = 0

    def files(self):
        if self.listing:
            raise self.listing
        return super().files()

    def prepare(self, folder):
        self.tries += 1
        if self.reading:
            raise self.reading
        return super().prepare(folder)


@pytest.fixture
def database(tmp_path):
    with duckdb.connect(path := tmp_path / "shop.duckdb") as con:
        con.execute("CREATE TABLE t AS FROM range(1000); CHECKPOINT; DELETE FROM t WHERE range < 10")
    return path


@contextmanager
def watched(origin):
    served = versions.Versions(origin, "coincide", 0)
    try:
        yield served
    finally:
        served.close(True)


def test_deleted_rows_are_not_counted(database, tmp_path_factory):
    assert DatabaseFile(database).prepare(tmp_path_factory.mktemp("copy")).rows == {database: 990}


@pytest.mark.slow
def test_a_notice_lasts_as_long_as_its_cause(database, monkeypatch):
    monkeypatch.setattr(versions, "_OVERDUE", 0.2)
    origin, log = Troubled(database), database.with_suffix(".duckdb.wal")
    locked = duckdb.IOException("IO Error: Could not set lock on file: Conflicting lock is held")
    with watched(origin) as served:
        for origin.reading, said in [(snapshot.Changed(), "still being read"), (locked, "open for writing")]:
            log.touch()
            until(lambda said=said: said in (served.notice() or ""))
            log.unlink()
            time.sleep(0.3)
            origin.reading = None
            until(lambda: not served.notice())
        origin.listing = PermissionError(13, "Permission denied", str(database))
        until(lambda: "Permission denied" in (served.notice() or ""))
        assert str(database.parent) not in served.notice()
        origin.listing = None
        until(lambda: not served.notice())


@pytest.mark.slow
def test_a_last_line_shows_when_its_time_is_up(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "PATIENCE", 1.5)
    (path := tmp_path / "shop.csv").write_text(LINES[:-1])
    with watched(DataFile(str(path), {})) as served:
        path.write_text(LINES + "20,p1,x")
        until(lambda: served.freshness.files[0].rows == 61 and not served.notice())


@pytest.mark.parametrize(
    ("end", "is_whole"),
    [
        ('20,p1,"a\n', False),
        ('20,p1,"a\nb', False),
        ('20,"p\n1","""a"" b\nc\n', False),
        ('20,p1,"a,"\n', True),
        ('20,p1,"a\n"\n', True),
        ('20,p1,"a,""b"""\n', True),
        ('20,p1,12" pan\n', True),
    ],
)
def test_a_quoted_cell_that_is_cut_in_two_waits(tmp_path, monkeypatch, end, is_whole):
    snapshots, path = snapshot.Snapshots(), tmp_path / "shop.csv"

    def seen(name):
        return snapshots.take([[path]], tmp_path / name)[0][0].read_text()

    path.write_text(LINES)
    seen("first")
    path.write_text(LINES + end)
    assert (seen("second"), snapshots.cut) == ((LINES + end, []) if is_whole else (LINES, [path]))
    monkeypatch.setattr(snapshot, "PATIENCE", 0)
    assert not end.endswith("\n") or seen("third") == LINES + end


def test_a_file_at_rest_that_changes_while_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "PATIENCE", -1)
    (path := tmp_path / "shop.csv").write_text(LINES)
    (snapshots := snapshot.Snapshots()).take([[path]], tmp_path / "copies")
    snapshots.confirm()
    path.write_text(LINES + "20,p")
    with pytest.raises(snapshot.Changed):
        snapshots.confirm()


def test_another_column_does_not_become_the_items(tmp_path, tmp_path_factory):
    (path := tmp_path / "shop.csv").write_text(LINES)
    (origin := DataFile(str(path), {})).prepare(tmp_path_factory.mktemp("copy"))
    path.write_text("order_id,note\n" + "".join(f"{i // 3},n{i % 5}\n" for i in range(60)))
    with pytest.raises(CoincideError, match=r"items in 'product'.*items in 'note'"):
        origin.prepare(tmp_path_factory.mktemp("copy"))


def test_an_error_names_the_file_and_no_folder(tmp_path, tmp_path_factory):
    (folder := tmp_path / "client=secret" / "shop").mkdir(parents=True)
    (folder / "2024.parquet").write_bytes(b"PAR1" + bytes(99))
    with pytest.raises(CoincideError, match=r"'2024\.parquet'") as raised:
        DataFile(str(folder), {}).prepare(tmp_path_factory.mktemp("copy"))
    assert "/" not in str(raised.value)
