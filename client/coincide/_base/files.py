"""Files that are written whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from coincide._base.errors import CoincideError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to. It takes the place of `path` only if the block ends without an error."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise CoincideError(f"Cannot write {os.fspath(path)!r}: it is not an ordinary file. Give a file's name.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".coincide-") as folder:
            draft = Path(folder, target.name)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise CoincideError(
            f"Cannot write {os.fspath(path)!r}: {error.strerror}. Check that its folder exists and has room."
        ) from error
