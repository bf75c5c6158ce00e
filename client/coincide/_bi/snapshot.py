"""Files as they are at one moment, so that they can be read while a writer goes on."""

import codecs
import os
import re
import shutil
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coincide._input.reading.encoding import is_gzipped
from coincide._input.reading.options import MAX_LINE
from coincide._input.reading.signatures import format_of

PATIENCE = 10  # seconds, after which a new file without a last line end is taken to be whole
_CHUNK = 1 << 20
_TAIL = 1 << 12
# A quote that starts a cell, with only doubled ones after it. One before a separator could also end a cell.
_OPEN_CELL = re.compile(rb'(?<=[,;\t|\n])"(?:"")*+[^",;\t|\r\n](?:[^"]|"")*+\Z')


class Changed(Exception):
    """A file was rewritten while it was read. The next try may succeed."""


class Stamp(NamedTuple):
    inode: int
    size: int
    modified: int
    changed: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        found = path.stat()
        return cls(found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)


class _Habit(NamedTuple):
    inode: int
    size: int
    ends_its_lines: bool


class Snapshots:
    """A last line without a line end may be half written, or its writer may never end it. Earlier versions tell."""

    def __init__(self) -> None:
        self._habits: dict[Path, _Habit] | None = None  # until the first files have been seen
        self.cut: list[Path] = []  # the files whose last line was left out
        self.due: float | None = None  # when one of those will count as whole
        self._linked: dict[Path, Stamp] = {}

    def take(self, groups: Sequence[Sequence[Path]], folder: Path) -> list[list[Path]]:
        """Each group in a folder of its number. A file keeps its name, and folders that name a partition: year=2024."""
        self.cut, self.due, self._linked = [], None, {}
        habits, copies = {}, [list[Path]() for _ in groups]
        for number, files in enumerate(groups):
            for place, file in enumerate(files):
                partitions = (part for part in file.parent.parts if "=" in part)
                copies[number].append(copy := folder.joinpath(str(number), f"{place:07}", *partitions, file.name))
                copy.parent.mkdir(parents=True)
                habits[file] = self._taken(file, copy)
        self._habits = habits
        return copies

    def _taken(self, file: Path, copy: Path) -> _Habit:
        stamp = Stamp.of(file)
        if time.time() - stamp.changed / 1e9 > PATIENCE and _whole_size(file) == stamp.size and _linked(file, copy):
            self._linked[file] = stamp
            return _Habit(stamp.inode, stamp.size, True)
        return self._copy(file, copy, stamp)

    def confirm(self) -> None:
        """Raises if a file that was at rest, and so not copied, has changed since."""
        if any(not file.exists() or Stamp.of(file) != stamp for file, stamp in self._linked.items()):
            raise Changed

    def _copy(self, file: Path, copy: Path, stamp: Stamp) -> _Habit:
        shutil.copyfile(file, copy)
        if Stamp.of(file) != stamp and not _starts_with(file, copy):
            raise Changed
        size, whole = copy.stat().st_size, _whole_size(copy)
        closed = _closed_size(copy, whole)
        if closed == size or self._is_finished(file, stamp, may_be_text=whole == size):
            return _Habit(stamp.inode, size, whole == size)
        os.truncate(copy, closed)
        self.cut.append(file)
        return (self._habits or {}).get(file) or _Habit(stamp.inode, -1, False)

    def _is_finished(self, file: Path, stamp: Stamp, may_be_text: bool) -> bool:
        """`may_be_text`: all that is open is a quote, which need never be closed."""
        before = (self._habits or {}).get(file)
        is_replaced = bool(before and before.inode != stamp.inode)
        if self._habits is None or (stamp.changed > stamp.modified and (is_replaced or not before)):
            return True  # it was there at the start, or was renamed into place since its last write
        if before and before.ends_its_lines and not is_replaced and not may_be_text:
            return False
        due = stamp.changed / 1e9 + PATIENCE / (3 if is_replaced else 1)
        if (before and before.size == stamp.size and not is_replaced) or due <= time.time():
            return True
        self.due = min(due, self.due or due)
        return False


def _linked(file: Path, link: Path) -> bool:
    try:
        link.symlink_to(file.absolute())
    except OSError:
        return False
    return True


def _starts_with(file: Path, start: Path) -> bool:
    with file.open("rb") as whole, start.open("rb") as part:
        while chunk := part.read(_CHUNK):
            if whole.read(len(chunk)) != chunk:
                return False
    return True


def _closed_size(path: Path, size: int) -> int:
    """Of so many bytes of whole lines, those before a last row that stops within a quoted cell."""
    if is_gzipped(path) or format_of(path, path.suffix.lower()) != "text":
        return size
    with path.open("rb") as file:
        start = file.seek(max(0, size - _TAIL))
        tail = file.read(size - start)
    while (found := _OPEN_CELL.search(tail)) and (end := tail.rfind(b"\n", 0, found.start()) + 1):
        tail = tail[:end]
    return start + len(tail)


def _whole_size(path: Path) -> int:
    """The bytes up to the last line end, if it is a file of lines."""
    size, suffix = path.stat().st_size, path.suffix.lower()
    if is_gzipped(path) or (format_of(path, suffix) != "text" and suffix not in (".jsonl", ".ndjson")):
        return size
    with path.open("rb") as file:
        pad = b"\0" * (file.read(2) == codecs.BOM_UTF16_LE)
        for room in (_TAIL, 4 * MAX_LINE):
            start = file.seek(max(0, size - room))
            tail = file.read(size - start)
            if (end := max(tail.rfind(b"\n" + pad), tail.rfind(b"\r" + pad))) >= 0:
                return start + end + 1 + len(pad)
    return 0
