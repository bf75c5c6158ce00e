"""Makes a process that only runs one command start and end sooner."""

import atexit
import gc
import os
import re
import subprocess
import sys
from contextlib import suppress
from typing import Any

_TABLES = "items|counts|occurrences|pairs|affinity|partners|itemsets|rules|compare|c-score"
_WITHOUT_FRAMES = re.compile(rf"(alpha|({_TABLES})\0[^\0]*\.(csv|tsv|txt|dat|parquet))(\0(?!--plot)[^\0]*)*")
_BUNDLES = """
import gc, coincide
gc.set_threshold(200_000)
coincide.connect().execute('''
    WITH lines AS (FROM range(400) AS _(basket), range(8) AS __(item) WHERE hash(basket, item // 3) % 3 = 0)
    FROM coin_itemsets('lines', kind := 'productive', min_count := 5)
''').fetchall()
"""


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
    if arguments[:1] in (["report"], ["demo"]) and not {"-h", "--help"} & {*arguments} and (os.cpu_count() or 1) > 1:
        _compile_bundles()


def _compile_bundles() -> None:
    """They are half of what a first report compiles, and come last. Another process fills the cache meanwhile."""
    from coincide_extension._base.jit import awaits_compiling
    from coincide_extension._sets.holders import holding

    if awaits_compiling(holding):
        nowhere: dict[str, Any] = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
        with suppress(OSError):
            atexit.register(subprocess.Popen([sys.executable, "-P", "-c", _BUNDLES], **nowhere).kill)


class _NoPandas:
    def find_spec(self, name: str, *_: Any, **__: Any) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)
