"""Reading synthetic files, against DuckDB's reader alone."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import coincide
from benchmarks.measure import Row, alone, best_times, figure, in_new_process, slower, stored
from coincide._analyses.baskets import open_baskets

LINES = 10_000_000
COLUMNS = 20_000
LABELS = {"ASCII": "product ", "accented": "café ", "Devanagari": "चाय ", "padded": " product "}


def run() -> Iterator[Row]:
    con = coincide.connect()
    con.execute("SET enable_progress_bar = false")

    with tempfile.TemporaryDirectory() as folder:
        orders = Path(folder, "orders.csv")
        for labels, stem in LABELS.items():
            query = f"SELECT i // 10 AS basket, '{stem}' || hash(i) % 5000 AS item FROM range({LINES}) t(i)"
            con.execute(f"COPY ({query}) TO '{orders}'")
            ours, theirs = best_times(
                lambda: open_baskets(orders, None, {}).read({}),
                stored(con, f"FROM read_csv('{orders}')"),
                rounds=3,
            )
            yield slower(f"Read a CSV of {LINES:,} lines, {labels} labels", ours, "read_csv alone", theirs, 1.5)

        wide = Path(folder, "wide.csv")
        header = ",".join(f"gene{i}" for i in range(COLUMNS))
        wide.write_text(f"cell,{header}\n" + "".join(f"c{i}{',0,1,0,0' * (COLUMNS // 4)}\n" for i in range(200)))
        start = "import coincide, numpy, pyarrow.compute; coincide.baskets([['a', 'b']]).items()\n"
        items = f"{start}coincide.baskets({str(wide)!r}).items()"
        yield alone(f"The items of a CSV of 200 x {COLUMNS:,}", *in_new_process(items))

        cells = np.random.default_rng(0).integers(0, 2, (10_000, 500))
        np.savetxt(wide, cells, "%d", ",", header=",".join(f"gene{i}" for i in range(500)), comments="")
        seconds, peak = in_new_process(f"{start}coincide.baskets({str(wide)!r}).counts()")
        each = (peak - in_new_process(start)[1]) * 2**20 / cells.size
        work = f"`counts` of a CSV of 10,000 x 500, half full, in {seconds:.1f} s"
        yield figure(work, f"{each:.0f} bytes a cell beyond start-up", "at most 50", each <= 50)

        wide.write_text("a," * 50_000_000)
        refuse = f"import coincide\ntry: coincide.baskets({str(wide)!r})\nexcept coincide.CoincideError: pass"
        yield alone("Refuse a line of 100 MB", *in_new_process(refuse), under=5)
