"""Keeps the served data fresh: notices a change to its files, and opens the new version beside the old."""

import gc
import logging
import shutil
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import duckdb

from coincide._bi.origins import Origin
from coincide._bi.server.data.database import LOCK, Database
from coincide._bi.server.state.activity import Activity
from coincide._bi.server.state.freshness import FileStatus, Freshness
from coincide._bi.snapshot import Changed, Stamp
from coincide._engines.connection import is_locked

_POLL_SECONDS = 0.15
_LONGEST_WAIT = 1  # seconds for a file to stand still, after which it is read as it is
_OVERDUE = 5  # seconds after a change, from which clients are told that the data is behind

Stamps = Mapping[Path, Stamp]


class Versions:
    def __init__(self, origin: Origin, user: str, cache_bytes: int | None) -> None:
        self.activity, self.freshness = Activity(), Freshness()
        self._origin, self._stopping = origin, threading.Event()
        self._folder = tempfile.TemporaryDirectory(prefix="coincide-")
        self._database = partial(
            Database, user=user, activity=self.activity, freshness=self.freshness, cache_bytes=cache_bytes
        )
        self._waiting_since: float | None = None  # when a change was first seen that is not yet served
        self._due: float | None = None
        self._seen: Stamps | None = None  # the version that the status tells of, or None if any must be read
        self._open(self._stamps())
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

    def notice(self) -> str | None:
        """Why the served data is behind its files, if it is."""
        waited = time.time() - (self._waiting_since or time.time())
        late = f"The data changed {waited:.0f} s ago, and is still being read. This answer is from before."
        return self.freshness.notice() or (late if waited > _OVERDUE else None)

    def _stamps(self) -> Stamps:
        found = {}
        with suppress(OSError):  # a folder that cannot be entered, which reading it will report
            for file in self._origin.files():
                with suppress(OSError):
                    found[file] = Stamp.of(file)
        return found

    def _open(self, stamps: Stamps) -> None:
        folder = Path(tempfile.mkdtemp(dir=self._folder.name))
        try:
            prepared = self._origin.prepare(folder)
            self.current = self._database(prepared.database, folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        self._loaded = {file: (time.time(), rows) for file, rows in prepared.rows.items()}
        self._served = self._seen = stamps
        self._due, self.freshness.remark = prepared.due, prepared.remark
        self._publish(stamps)

    def _publish(self, stamps: Stamps, error: str | None = None) -> None:
        """An error stands beside the changed files that it names, or else beside all that have changed."""
        files = [*self._loaded, *(file for file in stamps if file not in self._loaded and file.suffix != ".wal")]
        changed = [file for file in files if stamps.get(file) != self._served.get(file)] or files
        blamed = [file for file in changed if error and file.name in error] or changed
        for file in files if error else ():
            error = str(error).replace(f"{file.absolute().parent}/", "").replace(f"{self._folder.name}/", "")
        listed = []
        for file in files:
            loaded_at, rows = self._loaded.get(file, (None, None))
            modified_at = stamps[file].modified / 1e9 if file in stamps else None
            listed.append(FileStatus(file.name, modified_at, loaded_at, rows, error if file in blamed else None))
        self.freshness.files = listed

    def _watch(self) -> None:
        """A file is read once it has stood still between two looks, or has kept changing for a while."""
        last = self._seen
        while not self._stopping.wait(_POLL_SECONDS):
            stamps, now = self._stamps(), time.time()
            if stamps != self._seen or (self._due and self._due <= now):
                self._waiting_since = self._waiting_since or now
                if stamps == last or now - self._waiting_since > _LONGEST_WAIT:
                    self._refresh(stamps, now - self._waiting_since > _OVERDUE)
            else:  # a change may be undone before it is read
                self._waiting_since = None
            last = stamps

    def _refresh(self, stamps: Stamps, is_overdue: bool) -> None:
        log = logging.getLogger("coincide")
        try:
            self._open(stamps)
        except Changed:
            return
        except Exception as error:
            if is_locked(error):  # its writer is not done
                if is_overdue:
                    self._seen = None  # the error must go, even if the writer leaves all as it was
                    self._publish(stamps, "Another program has it open for writing.")
                return
            self._seen, self._due = stamps, None
            if stamps == self._stamps() or is_overdue:  # else it was caught in the middle of a write
                self._publish(stamps, str(error))
                log.warning(f"The file has changed and cannot be read, so the old data stays: {error}")
            else:
                self._seen = None
                return
        else:
            log.info("The file has changed. New queries get its new data.")
        finally:
            gc.collect()
        self._waiting_since = None
