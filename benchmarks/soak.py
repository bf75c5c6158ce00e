"""Ten minutes of 16 clients that query and cancel, while a writer changes and damages the served file."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import psutil

from benchmarks.measure import Row, figure
from tests.support.served import Served, served
from tests.support.soak import ANSWER, Writer, soak

SECONDS, CLIENTS, LINES = int(os.environ.get("COINCIDE_SOAK_SECONDS", "600")), 16, 20_000


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as data, tempfile.TemporaryDirectory() as scratch:
        (writer := Writer(Path(data, "sales.csv"))).rewrite(LINES, in_place=True)
        with patch.dict(os.environ, TMPDIR=scratch), served(writer.path, quiet=True) as server:
            soak(server, writer, SECONDS / 20, CLIENTS, LINES)  # so that all is loaded that ever will be
            before, reading = _at_rest(server, writer, Path(scratch))
            answers, waits = soak(server, writer, SECONDS, CLIENTS, LINES)
            after, _ = _at_rest(server, writer, Path(scratch))
    wrong = sum(not writer.had(answer) for answer in answers)
    yield figure(f"Of {len(answers):,} answers, those of no version that the file had", str(wrong), "0", not wrong)
    work, target = f"The longest of {len(waits)} waits for a good version", f"5 s plus {reading:.1f} s to read it"
    yield figure(work, f"{max(waits):.1f} s", target, max(waits) <= 5 + reading)
    for name, start in before.items():
        is_level = after[name] <= 1.2 * start
        yield figure(
            f"{name} at the end", f"{after[name]:,.0f}", "within 20%", is_level, "at the start", f"{start:,.0f}"
        )


def _at_rest(server: Served, writer: Writer, scratch: Path) -> tuple[dict[str, float], float]:
    """What the server holds with one version of the usual size, and the time that it took to show that."""
    time.sleep(15)  # until the last change has been read
    writer.rewrite(LINES, in_place=False)
    start, process = time.monotonic(), psutil.Process(server.process.pid)
    with server.connect() as con:
        while con.execute(ANSWER).fetchall()[0][0] != writer.era:
            time.sleep(0.1)
    reading = time.monotonic() - start
    time.sleep(5)
    held = {
        "Memory (MB)": process.memory_info().rss / 1e6,
        "Threads": process.num_threads(),
        "Open files": process.num_fds(),
    }
    return held | {"The temporary folder (kB)": sum(path.stat().st_size for path in scratch.rglob("*")) / 1e3}, reading
