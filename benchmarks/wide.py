"""Synthetic pangenomes: very many genes in few strains."""

import tempfile
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Row, command, figure, in_new_process

# Strains, genes, and distinct patterns of presence.
CASES = [(30, 20_000, 800), (500, 10_000, 10_000)]
CLADES = 5


def pangenome(strains: int, genes: int, patterns: int) -> pd.DataFrame:
    """A row a gene. Each pattern has its own rate in each clade, and some patterns are far commoner than others."""
    random = np.random.default_rng(0)
    cells = (
        random.random((patterns, strains)) < random.beta(0.5, 0.5, (patterns, CLADES))[:, np.arange(strains) % CLADES]
    )
    more = (patterns * random.random(genes - patterns) ** 3).astype(np.int64)
    table = pd.DataFrame(cells[[*range(patterns), *more]].astype(np.int8)).add_prefix("strain")
    return table.rename("gene{}".format).rename_axis("gene")


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for strains, genes, patterns in CASES:
            pangenome(strains, genes, patterns).to_csv(path := f"{folder}/genes.csv")
            case = f"{genes:,} genes of {patterns:,} patterns in {strains} strains"
            for name, *flags in (["pairs", "--limit", "5"], ["partners"], ["report", "-o", f"{folder}/report.html"]):
                seconds, megabytes = in_new_process(command([name, path, "--transpose", *flags]))
                is_timed = name == "pairs"
                is_met = megabytes * 2**20 < 2e9 and (seconds <= 30 or not is_timed)
                work, target = f"`{name}{' --limit 5' * is_timed}`, {case}", "2 GB" + " and 30 s" * is_timed
                yield figure(work, f"{megabytes:,.0f} MB, {seconds:.0f} s", target, is_met)
