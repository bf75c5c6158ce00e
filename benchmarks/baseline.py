"""What each model of chance costs, and the C-score beside vegan."""

import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterator

import coincide
from benchmarks import data
from benchmarks.measure import Row, best_times, in_new_process, larger, slower, stored
from coincide_extension._chance.curveball import SETTLING_TRADES
from coincide_extension._chance.shuffles import TRADES_BETWEEN

CASES = [
    ("Complete Journey by product", data.BY_PRODUCT, 1.5),
    ("by product type", data.BY_TYPE, 1.5),
    ("500 synthetic genomes x 5,000 genes, half full", data.genomes(500, 5000), 2),
]
QUERIES = ["FROM coin_pairs('sales', baseline := 'basket_size')", "FROM coin_pairs('sales')"]
# The options, and the most time that they may take beside the basket-size baseline.
MODELS = {"baseline := 'size_class'": 1.3, "customer := 'household_id'": 2, "within := 'store_id'": 2}
DRAWS, PLOTS = 5000, 50


def run() -> Iterator[Row]:
    for name, lines, at_most in CASES:
        with coincide.connect() as con:
            stored(con, lines, "sales")()
            ours, plain = best_times(*(stored(con, query) for query in QUERIES), rounds=2)
        yield slower(f"`coin_pairs` with the baseline, {name}", ours, "without it", plain, at_most)
        scripts = (f"CREATE TABLE sales AS {lines}; CREATE TABLE result AS {query}" for query in QUERIES)
        ours, plain = (in_new_process(f"import coincide; coincide.connect().execute({s!r})")[1] for s in scripts)
        yield larger("the same", ours, "without it", plain, at_most)
    yield from _models()
    if not shutil.which("Rscript"):
        print("Left out: the C-score, which needs R and vegan (Debian's r-cran-vegan)", file=sys.stderr)
    elif data.has_shared("baseline"):
        yield _c_score()


def _models() -> Iterator[Row]:
    queries = [f"FROM coin_pairs('sales', min_count := 5, {model})" for model in ("baseline := 'basket_size'", *MODELS)]
    with coincide.connect() as con:
        stored(con, data.WHOLE_JOURNEY, "sales")()
        plain, *times = best_times(*(stored(con, query) for query in queries))
    scripts = (f"CREATE TABLE sales AS {data.WHOLE_JOURNEY}; CREATE TABLE result AS {query}" for query in queries)
    least, *peaks = (in_new_process(f"import coincide; coincide.connect().execute({s!r})")[1] for s in scripts)
    for (model, at_most), ours, peak in zip(MODELS.items(), times, peaks, strict=True):
        yield slower(f"`{model}`, by product at `min_count := 5`", ours, "`basket_size`", plain, at_most)
        yield larger("the same", peak, "`basket_size`", least, 2)


def _c_score() -> Row:
    with warnings.catch_warnings(action="ignore"):
        trees = coincide.baskets(data.SHARED / "bci.csv")
        [ours] = best_times(lambda: trees.c_score(reps=DRAWS), rounds=3)
    settling = DRAWS // 250 * (SETTLING_TRADES * PLOTS + 1000)  # each of our chains settles first
    script = f"""
        suppressMessages(library(vegan)); plots <- (read.csv(commandArgs(TRUE), row.names = 1) > 0) * 1
        cat(system.time(oecosimu(plots, nestedchecker, "curveball", nsimul = {DRAWS}, thin = {TRADES_BETWEEN * PLOTS},
            burnin = {settling}, statistic = "C.score"))[["elapsed"]])
    """
    theirs = float(subprocess.check_output(["Rscript", "-e", script.strip(), data.SHARED / "bci.csv"]))
    return slower(f"`coin_c_score`, BCI, {DRAWS:,} draws", ours, "vegan's `oecosimu`, as many trades", theirs, 0.2)
