"""The one way kernels are compiled: on first call, free of the GIL, cached on disk where that is possible."""

import logging
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic
from numpy.typing import NDArray

from coincide_extension._base.cache import KernelCache
from coincide_extension._base.stopping import check, current

Stop = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_ROOT = Path(__file__).parents[1]
_STARTED = time.time()

# numba checks only the file that defines a kernel, so it would keep stale copies of what that kernel calls.
_SOURCE_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in sorted(_ROOT.rglob("*.py"))))


def kernel(function: _Function) -> _Function:
    """Compile a function of numbers. Division by zero gives inf or NaN, as in NumPy."""
    function.__qualname__ += f"_{_SOURCE_STAMP:08x}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    try:
        compiled._cache = KernelCache(function)
    except RuntimeError:
        logging.getLogger("coincide").debug("No folder can hold compiled kernels; set NUMBA_CACHE_DIR to keep them.")
    return cast(_Function, compiled)


def awaits_compiling(function: Any) -> bool:
    """Whether a kernel could be kept on disk, and is not there yet."""
    folder = function.stats.cache_path
    return bool(folder) and not any(Path(folder).glob(f"*.{function.py_func.__qualname__}-*.nbi"))


def inlined(function: _Function) -> _Function:
    """A part of other kernels. A call would count references to its arrays, which is slow and makes threads wait."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def long_kernel(function: Callable[Concatenate[Stop, _Arguments], _Result]) -> Callable[_Arguments, _Result]:
    """A kernel that can be stopped. It takes `stop` first, which Python's callers leave out.

    It returns anything as soon as `stopped(stop)`, and the caller gets KeyboardInterrupt. It must not raise that
    itself: numba would then never free its arrays.
    """
    compiled = kernel(function)

    @wraps(function)
    def run(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        result = compiled(np.frombuffer(current().flag, np.uint8), *arguments, **named)
        check()
        return result

    return run


def _stopped(context: Any, stop: Any) -> Any:
    """Whether to give up. It reads one byte, in a way that the compiler cannot lift out of a loop. For kernels only."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return cgutils.is_not_null(builder, builder.load_atomic(data, "monotonic", 1))

    return numba.boolean(stop), emit


stopped = cast(Callable[[Stop], bool], intrinsic(_stopped))


def _bit_count(context: Any, word: Any) -> Any:
    """The ones among the 64 bits of a word, in one instruction. For kernels only."""
    return numba.int64(numba.int64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


bit_count = cast(Callable[[int], int], intrinsic(_bit_count))


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    """Ask the processor for an element that will soon be read. For kernels only."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # to read, to keep, and as data
        return context.get_dummy_value()

    return numba.void(array, numba.int64), emit


prefetch = cast(Callable[[Any, int], None], intrinsic(_prefetch))


def _has_kernels(folder: Path) -> bool:
    """Whether any were there before this process: another may be compiling beside it.

    Each of our folders has a cache folder: within it, or side by side under NUMBA_CACHE_DIR.
    """
    pattern = f"*_{_SOURCE_STAMP:08x}*.nbi"
    root, within = (_ROOT, "*/__pycache__") if folder.name == "__pycache__" else (folder.parent, "*")
    with suppress(OSError):
        return any(index.stat().st_mtime < _STARTED for index in root.glob(f"{within}/{pattern}"))
    return False


class _CompileNotice(event.Listener):
    """Logs the first compilation in an install's life. numba sends no event when it loads a kernel from its cache."""

    given = False

    def on_start(self, started: Any) -> None:
        compiling = started.data["dispatcher"]
        if not self.given and compiling.py_func.__module__.startswith("coincide_extension."):
            self.given, folder = True, compiling.stats.cache_path
            if not (folder and _has_kernels(Path(folder))):
                logging.getLogger("coincide").info(
                    "Compiling the numeric kernels. Each kind of analysis takes a few seconds longer the first time."
                )

    def on_end(self, ended: Any) -> None:
        pass


class _CompileStop(event.Listener):
    """Lets a query be stopped between two passes of the compiler."""

    def on_start(self, started: Any) -> None:
        check()

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
event.register("numba:run_pass", _CompileStop())
