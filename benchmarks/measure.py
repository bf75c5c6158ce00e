"""Timing, and the rows of the report."""

import subprocess
import sys
import time
from collections.abc import Callable

from duckdb import DuckDBPyConnection

Row = tuple[str, str, str, str, str, str]
Work = Callable[[], object]


def best_times(*works: Work, rounds: int = 5) -> list[float]:
    """The least time of each work. They take turns, so a busy spell of the machine hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def stored(con: DuckDBPyConnection, query: str, table: str = "result") -> Work:
    """Work that runs a query and stores every row."""
    return lambda: con.execute(f"DROP TABLE IF EXISTS {table}; CREATE TABLE {table} AS {query}")


def command(words: list[str]) -> str:
    """Code that runs `coincide` with these words."""
    return f"from coincide._cli import main\ntry: main({words!r})\nexcept SystemExit as end: assert not end.code"


def in_new_process(code: str, env: dict[str, str] | None = None) -> tuple[float, float]:
    """The seconds that Python code takes in a fresh interpreter, and the peak resident megabytes (Linux)."""
    script = (
        f"import time\n_start = time.perf_counter()\n{code}\n"
        "_peak = [line for line in open('/proc/self/status') if line.startswith('VmHWM')][0].split()[1]\n"
        "print(time.perf_counter() - _start, int(_peak) / 1024)"
    )
    seconds, megabytes = subprocess.check_output([sys.executable, "-c", script], text=True, env=env).split()[-2:]
    return float(seconds), float(megabytes)


def faster(work: str, ours: float, peer: str, theirs: float, at_least: float | None = None) -> Row:
    ratio = theirs / ours
    target = "" if at_least is None else f"{at_least:,g}x" + _verdict(ratio >= at_least)
    return work, _seconds(ours), peer, _seconds(theirs), f"{ratio:,.{0 if ratio > 99 else 2}f}x as fast", target


def slower(work: str, ours: float, peer: str, theirs: float, at_most: float | None = None) -> Row:
    ratio = ours / theirs
    target = "" if at_most is None else f"at most {at_most:g}x" + _verdict(ratio <= at_most)
    return work, _seconds(ours), peer, _seconds(theirs), f"{ratio:.2f}x the time", target


def alone(work: str, seconds: float, megabytes: float | None = None, under: float | None = None) -> Row:
    target = "" if under is None else f"under {under:g} s" + _verdict(seconds < under)
    return work, _seconds(seconds) + (f", {megabytes:,.0f} MB" if megabytes else ""), "", "", "", target


def larger(work: str, ours: float, peer: str, theirs: float, at_most: float) -> Row:
    """Peak memory, in megabytes."""
    target = f"at most {at_most:g}x" + _verdict(ours / theirs <= at_most)
    return work, f"{ours:,.0f} MB", peer, f"{theirs:,.0f} MB", f"{ours / theirs:.2f}x the memory", target


def figure(work: str, ours: str, target: str = "", met: bool = True, peer: str = "", theirs: str = "") -> Row:
    """A result that is no time."""
    return work, ours, peer, theirs, "", target + _verdict(met)


def _seconds(seconds: float) -> str:
    return f"{seconds:,.0f} s" if seconds >= 100 else f"{seconds:.3g} s"


def _verdict(met: bool) -> str:
    return "" if met else " **missed**"
