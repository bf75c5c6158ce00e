"""Keeps the served data fresh: notices a change to its files, and opens the new version beside the old."""

import gc
import logging
import shutil
import tempfile
import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Protocol

import duckdb

from coincide._base.errors import CoincideError, translated
from coincide._bi.server.data.database import LOCK, Database
from coincide._bi.server.state.activity import Activity
from coincide._engines.connection import is_locked

_POLL_SECONDS = 0.15
LARGEST_COPY = 4 << 30


class Origin(Protocol):
    def files(self) -> Sequence[Path]:
        """What to watch."""

    def prepare(self, folder: Path) -> Path:
        """A DuckDB file with the data as it is now. It may be made in `folder`."""


class DatabaseFile:
    """It is served from a copy, so that others can write to it, or even over it."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def files(self) -> list[Path]:
        return [self._path, *filter(Path.exists, [Path(f"{self._path}.wal")])]

    def prepare(self, folder: Path) -> Path:
        if self._path.stat().st_size > min(LARGEST_COPY, shutil.disk_usage(folder).free // 3):
            logging.getLogger("coincide").info(
                f"{self._path.name} is too large to copy, so nothing can write to it while it is served. To update it, "
                "change a copy, and rename that over it."
            )
            return self._path
        with translated(), duckdb.connect(self._path, read_only=True):  # which keeps writers out meanwhile
            for file in reversed(self.files()):
                shutil.copyfile(file, folder / file.name)
        return folder / self._path.name


class Versions:
    def __init__(self, origin: Origin, user: str, cache_bytes: int | None) -> None:
        self.activity = Activity()
        self._origin, self._stopping = origin, threading.Event()
        self._folder = tempfile.TemporaryDirectory(prefix="coincide-")
        self._database = partial(Database, user=user, activity=self.activity, cache_bytes=cache_bytes)
        self._seen = self._stamp()
        self.current = self._open()
        # Formats results, which cannot be done on the cursor that is still streaming them.
        self.formatter = duckdb.connect(config={"threads": 1})
        self.formatter.execute(LOCK)
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def close(self, is_idle: bool) -> bool:
        """Remove the copies. Tells whether all could be closed: work that still runs would hold that up."""
        self._stopping.set()
        self._watcher.join(1)
        if is_idle := is_idle and not self._watcher.is_alive():
            self.formatter.close()
            self.current.close()
        shutil.rmtree(self._folder.name, ignore_errors=True)
        return is_idle

    def _stamp(self) -> list[object]:
        try:
            found = [(file, file.stat()) for file in self._origin.files()]
        except OSError:
            return []
        return [(file, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for file, s in found]

    def _open(self) -> Database:
        folder = Path(tempfile.mkdtemp(dir=self._folder.name))
        try:
            return self._database(self._origin.prepare(folder), folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def _watch(self) -> None:
        """A file is read once it has stood still between two looks, and counts if it still does afterwards."""
        log, last = logging.getLogger("coincide"), self._seen
        while not self._stopping.wait(_POLL_SECONDS):
            if (stamp := self._stamp()) == last != self._seen:
                try:
                    if not stamp:
                        raise CoincideError("It is gone.")
                    fresh = self._open()
                    if self._stamp() == stamp:
                        self.current, self._seen = fresh, stamp
                        log.info("The file has changed. New queries get its new data.")
                    del fresh
                    gc.collect()
                except Exception as error:
                    if not is_locked(error):  # else its writer is not done
                        self._seen = stamp
                        log.warning(f"The file has changed and cannot be read, so the old data stays: {error}")
            last = stamp
