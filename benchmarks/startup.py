"""What a first call costs."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.resources import files

from benchmarks import data
from benchmarks.measure import Row, Work, alone, best_times, in_new_process, slower

IMPORTS = "import duckdb, pandas, pyarrow"
FIRST_CALL = "import coincide; coincide.affinity(35, 50, 70, 150)"


def run() -> Iterator[Row]:
    for package in ("coincide", "coincide_sql", "coincide_extension"):  # as pip does, unless the install is editable
        compileall.compile_dir(str(files(package)), quiet=1)
    yield alone("`import coincide`", min(in_new_process("import coincide")[0] for _ in range(3)), under=0.5)
    with tempfile.TemporaryDirectory() as cache:
        env = {**os.environ, "NUMBA_CACHE_DIR": cache}
        yield alone("the first affinity ever, which compiles the kernels", in_new_process(FIRST_CALL, env)[0], under=15)
        yield alone("the first affinity of a later process", in_new_process(FIRST_CALL, env)[0])
    if data.has_shared("startup"):
        yield from _first_report()
    commands = {"alpha 35 50 70 150": 2.5}
    if data.has_shared("startup"):
        commands = {"counts groceries.csv": 1.5, "pairs groceries.csv": 2, **commands}
    for words, at_most in commands.items():
        ours, theirs = best_times(_process("-m", "coincide", *words.split()), _process("-c", IMPORTS), rounds=9)
        yield slower(f"`coincide {words}`", ours, f"`{IMPORTS}`", theirs, at_most)


def _first_report() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        report = _process("-m", "coincide", "report", "groceries.csv", "-o", f"{cache}/r.html", NUMBA_CACHE_DIR=cache)
        for work in ("the first report of Groceries ever, which compiles", "a later one"):
            yield alone(work, *best_times(report, rounds=1))


def _process(*arguments: str, **variables: str) -> Work:
    folder = data.SHARED if data.SHARED.is_dir() else None
    env = os.environ | variables
    return lambda: subprocess.run([sys.executable, *arguments], cwd=folder, env=env, check=True, capture_output=True)
