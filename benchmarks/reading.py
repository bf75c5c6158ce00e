"""Reading synthetic files, against DuckDB's reader alone."""

import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import coincide
from benchmarks.measure import Row, alone, best_times, figure, in_new_process, slower, stored
from coincide._analyses.baskets import open_baskets
from coincide._base.errors import quietly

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

    yield known_formats()


def _known_files(n: int) -> dict[str, str]:
    """A file of each format, with `n` baskets of 5 items among 50."""
    baskets = [[(7 * b + 11 * i) % 50 for i in range(5)] for b in range(n)]
    names = [f"g{i}" for i in range(50)]

    def lines(head: str, line: Callable[[int, list[int]], str]) -> str:
        return head + "".join(line(b, items) + "\n" for b, items in enumerate(baskets))

    def marks(items: list[int], between: str) -> str:
        return between.join("01"[i in items] for i in range(50))

    arff = "@relation r\n" + "".join(f"@attribute {name} {{0,1}}\n" for name in names) + "@data\n"
    biom = {
        "matrix_type": "sparse",
        "rows": [{"id": name} for name in names],
        "columns": [{"id": f"s{b}"} for b in range(n)],
        "data": [[i, b, 1] for b, items in enumerate(baskets) for i in items],
    }
    shared, strains = "\t".join(["label", "Group", "numOtus", *names]) + "\n", ",".join(names)
    return {
        "Web of Science": lines("FN x\nVR 1.0\n", lambda _, s: f"PT J\nDE {'; '.join(map(str, s))}\nER"),
        "RIS": lines("", lambda _, s: "TY  - JOUR\n" + "".join(f"KW  - {i}\n" for i in s) + "ER  - "),
        "ARFF": lines(arff, lambda _, s: marks(s, ",")),
        "sparse ARFF": lines(arff, lambda _, s: "{" + ",".join(f"{i} 1" for i in sorted(s)) + "}"),
        "BIOM": json.dumps(biom),
        "mothur": lines(shared, lambda b, s: f"0.03\ts{b}\t50\t" + marks(s, "\t")),
        "SPMF": lines("", lambda _, s: " ".join(map(str, s)) + ":5:1 1 1 1 1"),
        "MAF": lines("Hugo_Symbol\tTumor_Sample_Barcode\n", lambda b, s: "\n".join(f"g{i}\ts{b}" for i in s)),
        "Roary": lines(f"Gene,Non-unique Gene name,{strains}\n", lambda b, s: f"gene{b},,{marks(s, ',')}"),
    }


def known_formats() -> Row:
    """The format whose time grows most."""
    growth = {}
    with tempfile.TemporaryDirectory() as folder, quietly():
        paths, sizes = [Path(folder, "small"), Path(folder, "large")], (_known_files(3_000), _known_files(30_000))
        for name in sizes[0]:
            for path, files in zip(paths, sizes, strict=True):
                path.write_text(files[name])
            small, large = best_times(*(partial(_read, path) for path in paths), rounds=2)
            growth[name] = large / small
    worst = max(growth, key=growth.__getitem__)
    work = "Ten times the input (30,000 records), in each field's own format"
    return figure(work, f"{growth[worst]:.1f} times the time at worst ({worst})", "at most 13", growth[worst] <= 13)


def _read(path: Path) -> None:
    open_baskets(path, None, {}).read({})
