"""numba's cache of compiled kernels, made to survive damaged files and to load sooner."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys
from numba.core.serialize import dumps


class KernelCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, and SciPy. Machine code needs only the runtime."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _CheckedFiles:
    """Stands in for a kernel's index and data files. Machine code has a checksum, since LLVM would crash on garbage."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        """None has the kernel compiled again."""
        try:
            if (stored := self._files.load(key)) is None:
                return None
            checksum, content = stored
            if checksum == zlib.crc32(content):
                own_key, data = pickle.loads(content)
                if own_key == key:
                    return data
        except Exception:  # a damaged pickle can raise anything
            pass
        self.flush()
        return None

    def save(self, key: Any, data: Any) -> None:
        content = dumps((key, data))
        with suppress(Exception):  # a full disk, or a damaged index that could not be replaced
            self._files.save(key, (zlib.crc32(content), content))

    def flush(self) -> None:
        with suppress(OSError):
            self._files.flush()
