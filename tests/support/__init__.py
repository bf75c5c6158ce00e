"""What several test files share."""

import csv
import io
import os
import subprocess
import sys

import pyarrow as pa
import pytest

thorough = pytest.mark.skipif(not os.environ.get("CI"), reason="slow; runs with CI=true")


def examples(count):
    """For a property test: all in CI, and else a third."""
    return count if os.environ.get("CI") else max(3, count // 3)


def records(con, query, parameters=None):
    result = con.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def store_baskets(con, name, baskets):
    """A table of basket, item from a list of baskets. An empty basket gets a NULL item."""
    lines = [(number, item) for number, basket in enumerate(baskets) for item in (basket or [None])]
    con.register("new_lines", pa.table(dict(zip(["basket", "item"], zip(*lines, strict=True), strict=True))))
    con.execute(f"CREATE OR REPLACE TABLE {name} AS FROM new_lines")
    con.unregister("new_lines")


def parse_csv(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def start_command(*arguments, **options):
    """The command line in a process of its own."""
    command = [sys.executable, "-m", "coincide", *map(str, arguments)]
    return subprocess.Popen(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options})
