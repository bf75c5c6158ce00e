"""Asking the macros for their finds, and the row for repeated trials that should give none."""

import numpy as np
from duckdb import DuckDBPyConnection

from benchmarks.measure import Row, figure
from coincide._base.sql import literal

TRIALS = 10


def call(macro: str, source: str, **options: object) -> str:
    return f"{macro}('{source}'{''.join(f', {name} := {literal(value)}' for name, value in options.items())})"


def finds(con: DuckDBPyConnection, source: str, **options: object) -> list[int]:
    """How many pairs go together, and how many apart."""
    partners = call("coin_partners", source, top=None, **options)
    found = dict(con.sql(f"SELECT relation, count(*) // 2 FROM {partners} GROUP BY relation").fetchall())
    return [found.get("together", 0), found.get("apart", 0)]


def rarely(work: str, found: list[list[int]], peer: str, theirs: list[int]) -> Row:
    """`found` has each trial's finds, of each kind. `theirs` are the peer's in the first trial."""
    with_finds = np.count_nonzero(found, axis=0)
    ours, beside = f"{' / '.join(map(str, with_finds))} of {len(found)}", " / ".join(f"{n:,}" for n in theirs)
    return figure(work, ours, "at most 1", with_finds.max() <= 1, peer, f"{beside} finds in the first")
