"""The one way kernels are compiled: on first call, free of the GIL, cached on disk where that is possible."""

import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba checks only the file that defines a kernel, so it would keep stale copies of what that kernel calls.
_SOURCE_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: _Function) -> _Function:
    """Compile a function of numbers. Division by zero gives inf or NaN, as in NumPy."""
    function.__qualname__ += f"_{_SOURCE_STAMP:08x}"
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        compiled.enable_caching()
    except RuntimeError:
        logging.getLogger("coincide").debug("No folder can hold compiled kernels; set NUMBA_CACHE_DIR to keep them.")
    return cast(_Function, compiled)


def _bit_count(context: Any, word: Any) -> Any:
    """The ones among the 64 bits of a word, in one instruction. For kernels only."""
    return numba.int64(numba.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


bit_count = cast(Callable[[int], int], intrinsic(_bit_count))


class _CompileNotice(event.Listener):
    """Logs the first compilation of a kernel. numba sends no event when it loads one from its cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith(f"{__package__}."):
            self.given = True
            logging.getLogger("coincide").info("Compiling the numeric kernels (once; a few seconds)")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
