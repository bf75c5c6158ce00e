"""Runs the benchmarks and prints a Markdown table for each suite: python -m benchmarks [SUITE ...]"""

import importlib
import os
import platform
import sys

import duckdb

SUITES = [
    "counting",
    "statistics",
    "baseline",
    "calibration",
    "holding",
    "questions",
    "shop",
    "memory",
    "wide",
    "startup",
    "viewer",
    "events",
    "seasons",
    "reading",
    "server",
    "soak",
    "spark",
    "scale",
]

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, DuckDB {duckdb.__version__}")
for suite in sys.argv[1:] or SUITES:
    print(f"\n## {suite}\n\n| Work | Ours | Beside | Theirs | Ratio | Target |\n|---|---|---|---|---|---|", flush=True)
    for row in importlib.import_module(f"benchmarks.{suite}").run():
        print(f"| {' | '.join(row)} |", flush=True)
