"""Makes a process that only runs one command start and end sooner."""

import atexit
import gc
import re
import sys
from typing import Any

_TABLES = "items|counts|occurrences|pairs|affinity|partners|itemsets|rules|compare|c-score"
_WITHOUT_FRAMES = re.compile(rf"(alpha|({_TABLES})\0[^\0]*\.(csv|tsv|txt|dat|parquet))(\0(?!--plot)[^\0]*)*")


def hasten(arguments: list[str]) -> None:
    # Most objects come from imports, and need no looking through.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if _WITHOUT_FRAMES.fullmatch("\0".join(arguments)) and "pandas" not in sys.modules:
        # Arrow imports pandas, once, to ask whether a value is one of its own. That is a quarter of a short command.
        import pyarrow as pa

        sys.meta_path.insert(0, _NoPandas())
        pa.array([])
        del sys.meta_path[0]


class _NoPandas:
    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)
