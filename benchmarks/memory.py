"""Peak memory while every tested pair of a dense synthetic matrix goes to Parquet."""

import tempfile
from collections.abc import Iterator

import duckdb

from benchmarks import data
from benchmarks.measure import Row, figure, in_new_process

# As in a pangenome: a core that every genome has, and many genes that few do.
PANGENOME = """
    SELECT basket, item FROM range(27) AS _(basket), range(18000) AS __(item)
    WHERE item < 2000 OR item % 27 = basket OR hash(basket * 18000 + item) % 1000 < 14
"""
CASES = {"500 genomes x 5,000 genes": data.genomes(500, 5000), "27 genomes x 18,000 genes": PANGENOME}


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        lines, result = f"{folder}/lines.parquet", f"{folder}/pairs.parquet"
        for name, query in CASES.items():
            duckdb.execute(f"COPY ({query}) TO '{lines}'")
            command = ["pairs", lines, "--memory-limit", "2GB", "-o", result]
            seconds, megabytes = in_new_process(
                f"from coincide._cli import main\ntry: main({command!r})\nexcept SystemExit as end: assert not end.code"
            )
            [(pairs,)] = duckdb.execute(f"SELECT count(*) FROM '{result}'").fetchall()
            work = f"`pairs -o pairs.parquet --memory-limit 2GB`, {name}: {pairs:,} pairs"
            yield figure(work, f"{megabytes:,.0f} MB, {seconds:.0f} s", "below 3 GB", megabytes * 2**20 < 3e9)
