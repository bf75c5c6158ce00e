"""What the server can serve, and the simplest case: a DuckDB file."""

import logging
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

import duckdb
from duckdb import DuckDBPyConnection

from coincide._base.errors import CoincideError, translated
from coincide._base.sql import identifier, literal
from coincide._bi.snapshot import Changed, Stamp

LARGEST_COPY = 4 << 30
_HEADER_BYTES = 3 * 4096


class Prepared(NamedTuple):
    database: Path
    rows: Mapping[Path, int]  # of each file that the status lists
    remark: str | None = None  # what of the files is left out
    due: float | None = None  # when they should be read again, even unchanged


class Origin(Protocol):
    def files(self) -> Sequence[Path]:
        """What to watch."""

    def prepare(self, folder: Path) -> Prepared:
        """A DuckDB file with the data as it is now. It may be made in `folder`."""


class DatabaseFile:
    """It is served from a copy, so that others can write to it, or even over it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def files(self) -> list[Path]:
        return [self._path, *filter(Path.exists, [Path(f"{self._path}.wal")])]

    def prepare(self, folder: Path) -> Prepared:
        before, served = [Stamp.of(file) for file in self.files()], folder / self._path.name
        # Attached, since `connect` would give a file that was replaced its old contents again.
        with translated(), duckdb.connect() as con:
            con.execute(f"ATTACH {literal(str(self._path))} AS served (TYPE duckdb, READ_ONLY)")  # keeps writers out
            listing = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = 'served'"
            tables = [f"served.{identifier(s)}.{identifier(t)}" for s, t in con.execute(listing).fetchall()]
            if before[0].size < _needed_bytes(con, tables, before[0].size):
                raise CoincideError(f"{self._path.name} is cut short. Copy it again.")
            rows = sum(con.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0] for table in tables)
            if before[0].size > min(LARGEST_COPY, shutil.disk_usage(folder).free // 3):
                logging.getLogger("coincide").info(
                    f"{self._path.name} is too large to copy, so nothing can write to it while it is served. To update "
                    "it, change a copy, and rename that over it."
                )
                served = self._path
            for file in reversed(self.files()) if served != self._path else ():
                shutil.copyfile(file, folder / file.name)
        if [Stamp.of(file) for file in self.files()] != before:
            raise Changed
        return Prepared(served, {self._path: rows})


def _needed_bytes(con: DuckDBPyConnection, tables: Sequence[str], size: int) -> int:
    """To the end of the last block in use. Free blocks at the end may be counted, yet never have been written."""
    sizes = "SELECT block_size, total_blocks, used_blocks FROM pragma_database_size() WHERE database_name = 'served'"
    [(block, total, needed)] = con.execute(sizes).fetchall()
    if size < _HEADER_BYTES + block * total:
        for table in tables:
            blocks = f"FROM pragma_storage_info({literal(table)})"
            last = f"SELECT max(greatest(block_id, list_max(additional_block_ids))) {blocks}"
            needed = max(needed, 1 + (con.execute(last).fetchall()[0][0] or -1))
    return int(_HEADER_BYTES + block * needed)
