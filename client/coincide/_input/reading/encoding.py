"""Turns a file's bytes into lines of text."""

import atexit
import codecs
import gzip
import io
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from shutil import rmtree
from typing import IO, cast
from unicodedata import normalize

from coincide._base.errors import CoincideError, warn
from coincide._input.reading.code_pages import code_page
from coincide._input.reading.options import MAX_LINE

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_HEAD = 1 << 18
_BINARY = re.compile("[\0\ud800-\udfff]")


@cache
def scratch_folder() -> Path:
    """A private folder that is removed at exit."""
    folder = Path(tempfile.mkdtemp(prefix="coincide-"))
    atexit.register(rmtree, folder, ignore_errors=True)
    return folder


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """The bytes of a file, unpacked if it is gzipped."""
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as file:
            yield cast(IO[bytes], file)
    except (OSError, EOFError, zlib.error) as error:
        raise CoincideError(f"Cannot read {path.name!r}: {error}. Check that it is whole and readable.") from error


class Decoder:
    """The lines of a file, in the encoding that it marks, that the user gave, or that fits."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        with opened(path) as file:
            head = file.read(1 << 16)
        marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
        self.encoding = marked or encoding or _wide_encoding(head) or "utf-8"
        self._settled = bool(marked or encoding) or self.encoding != "utf-8"

    def head(self) -> list[str]:
        """The first lines that are not blank, to tell a format by. Bad bytes are replaced, and the last may be cut."""
        with opened(self.path) as file:
            data = file.read(_HEAD)
        try:
            text = data.decode(self.encoding, "replace")
        except UnicodeError:  # a few codecs replace nothing
            return []
        lines = re.split(r"\r\n?|\n", text.lstrip("\ufeff"))
        return [line for line in (lines[:-1] if len(data) == _HEAD and lines[2:] else lines) if line.strip()]

    def lines(self, any_length: bool = False) -> Iterator[str]:
        number, ascii_only = 0, True
        with opened(self.path) as file:
            # Escaping bad bytes lets us name their line, and change the encoding at a late first accent.
            reading = self.encoding
            text = io.TextIOWrapper(file, reading, "surrogateescape", newline=None)
            try:
                while line := text.readline(MAX_LINE + 1):
                    number += 1
                    if len(line) > MAX_LINE and not any_length:
                        raise CoincideError(
                            f"Line {number:,} is longer than the limit of {MAX_LINE:,} characters. "
                            "Save the data with a row for each basket and item, or as Parquet."
                        )
                    if not line.isascii() or "\0" in line:
                        if not self._settled and ascii_only and "\0" not in line and _BINARY.search(line):
                            self._choose_code_page(number)
                        if reading != self.encoding:
                            line = line.encode(reading, "surrogateescape").decode(self.encoding, "surrogateescape")
                        if _BINARY.search(line):
                            raise self._not_text(number)
                        ascii_only, line = False, normalize("NFC", line.lstrip("\ufeff"))
                    if line != "\x1a":  # the end-of-file mark of DOS
                        yield line
            except UnicodeError:
                raise self._not_text(number + 1) from None

    def _not_text(self, line: int) -> CoincideError:
        return CoincideError(
            f"Line {line:,} is not {self.encoding} text. If this is a text file, give its --encoding, such as cp1252. "
            "If not, save it as CSV, Parquet, JSON, Excel, SPSS, Stata or SAS."
        )

    def _choose_code_page(self, number: int) -> None:
        found = b""
        with opened(self.path) as file:
            while len(found) < 1 << 16 and (line := file.readline(1 << 16)):
                found += b"" if line.isascii() else line
        wide = [char for char in found.decode("utf-8", "replace") if not char.isascii()]
        if wide.count("\ufffd") * 2 <= len(wide) > 1:
            raise self._not_text(number)  # mostly UTF-8, with stray bytes: a code page would garble the rest
        self.encoding, self._settled = code_page(found), True
        word = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", found.decode(self.encoding, "replace"))
        warn(
            f"The file is not UTF-8, so it was read as {self.encoding}, which gives {word[0] if word else ''!r}. "
            "If that is wrong, give --encoding."
        )


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 without a mark shows as a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
