"""Reading synthetic files, against DuckDB's reader alone."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import coincide
from benchmarks.measure import Row, alone, best_times, in_new_process, slower, stored
from coincide._input.source import Source

LINES = 10_000_000
COLUMNS = 20_000
LABELS = [
    ("ASCII", "product ", 1.2),
    ("accented", "café ", 1.2),
    ("padded", " product ", None),
    ("Devanagari", "चाय ", 1.2),
]


def run() -> Iterator[Row]:
    con = coincide.connect()
    con.execute("SET enable_progress_bar = false")

    with tempfile.TemporaryDirectory() as folder:
        orders = Path(folder, "orders.csv")
        for labels, stem, at_most in LABELS:
            query = f"SELECT i // 10 AS basket, '{stem}' || hash(i) % 5000 AS item FROM range({LINES}) t(i)"
            con.execute(f"COPY ({query}) TO '{orders}'")
            ours, theirs = best_times(
                lambda: Source(orders).typed(labels=["basket", "item"], required=["basket"]),
                stored(con, f"FROM read_csv('{orders}')"),
                rounds=3,
            )
            yield slower(f"Read a CSV of {LINES:,} lines, {labels} labels", ours, "read_csv alone", theirs, at_most)

        wide = Path(folder, "wide.csv")
        header = ",".join(f"gene{i}" for i in range(COLUMNS))
        wide.write_text(f"cell,{header}\n" + "".join(f"c{i}{',0,1,0,0' * (COLUMNS // 4)}\n" for i in range(200)))
        start = "from coincide._input.source import Source\n"
        yield alone(f"Read a CSV of 200 x {COLUMNS:,}", *in_new_process(f"{start}Source({str(wide)!r}).as_lists()"))

        wide.write_text("a," * 50_000_000)
        refuse = f"{start}import coincide\ntry: Source({str(wide)!r})\nexcept coincide.CoincideError: pass"
        yield alone("Refuse a line of 100 MB", *in_new_process(refuse), under=5)
