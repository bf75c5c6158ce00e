"""No argument can crash or hang a UDF. The calls run in another process."""

import os
import subprocess
import sys

import duckdb
import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from coincide_extension import load
from coincide_extension._udfs import UDFS

BASKETS = [[0, 1, 2]] * 30 + [[3]] * 30 + [[0, 3], [1, 3], [2], []]
CELLS = [[basket for basket, items in enumerate(BASKETS) for _ in items], [item for items in BASKETS for item in items]]
PACK = [[*CELLS[0], 64, 64], [*CELLS[1], 4, 5], [64, 1], [4, 2]]
LATTICE = [[[0], [1], [2], [0, 1], [0, 2], [1, 2], [0, 1, 2]], [31, 31, 31, 30, 30, 30, 30], [64] * 4 + [1] * 2]
LABELS = [[basket % kinds for basket in range(64)] + [kinds] for kinds in (1, 2, 9)]
SEARCHED = ["blob", [1] * 6, [1] * 6]
SERIES = [[1, 5, 9], [2, 6], [0], [1023], [1023], [0, 5], [0, 1], 9, 1, 0, 2, 1, 1]
PROFILES = [[0, 1], [7, 7], [[31, 31], *[[64, 64]] * 3]]
# A sound call of each UDF that takes more than numbers and options. "blob" and the tickets are made by other UDFs.
SOUND = {
    "size_model": [[3, 2, 1], [1, 2, 1], [1, 2, 3], [1, 2, 1]],
    "size_classes": [[1, 2, 5], [1500, 20, 2000]],
    "pack": PACK,
    "plan_pairs": [*CELLS, [3], 8],
    "count_pairs": ["plan_pairs", 1, 0],
    "plan_wide": [*CELLS, [(30 * 8192 + 31) * 8192 + 31, 1], 3, 1],
    "wide_tables": ["plan_wide", 0],
    "wide_best": ["plan_wide", 0],
    "plan_amounts": [*CELLS, [2.5] * len(CELLS[0]), [1] * len(CELLS[0]), 1],
    "amounts": ["plan_amounts", 1, 0],
    "plan_screen": [*CELLS, [1] * len(CELLS[0]), *PROFILES, [[0, 1], *[[31, 31]] * 6], [0.5, 1, 1], 1],
    "survey": ["plan_screen", 0],
    "screened": ["plan_screen", 0],
    "plan_profiles": [[0, 0, 1], [5, 7, 7], [[2, 3, 1], [4, 5, 5], [4, 6, 4], [0.1, 0.2, 0.2]], 1],
    "plain_sums": ["plan_profiles", 0, 1],
    "size_sums": ["size_profiles", 0, 1],
    "plan_customers": [*CELLS, list(range(max(CELLS[0]) + 1)), *[[1] * (max(CELLS[0]) + 1)] * 3, 1],
    "customer_sums": ["plan_customers", 1, 0],
    "item_counts": ["blob"],
    "plan": [*SEARCHED, 2],
    "least_count": [*SEARCHED, 1, 9, 5],
    "mine": ["plan", 1, "frequent", 1, 9, 100, 0],
    "rules": [*LATTICE, 0.5, True],
    "productive": [*LATTICE, [4] * 4 + [2] * 2, "blob", *LABELS, 2, 100],
    "shuffled_pairs": ["blob", [0, 1, 4], [1, 2, 5], [30, 30, 1], [0, 7], 0, 0, 2],
    "c_scores": ["blob", 0, 0, 2],
    "seasonal_p": SERIES,
    "surrogates": [*SERIES, "waiting_time", 0, 0, 5],
}
WHOLE = [0, 1, -1, 2, 3, 5, 6, 63, 64, 65, 1000, 2**31 - 1, -(2**31)]
ODD = {
    "INTEGER": st.sampled_from(WHOLE),
    "BIGINT": st.sampled_from([*WHOLE, 2**40, 2**62, 2**63 - 1, -(2**63)]).filter(lambda n: n != 2**31 - 1),
    "DOUBLE": st.sampled_from([0, 1, -1, 0.5, 0.95, 35, 70, 150, 1e6, 1e13, 1e-300, 1e300, np.inf, -np.inf, np.nan]),
    "BOOLEAN": st.booleans(),
}
NAMED = {udf.name.removeprefix("_coin_udf_"): udf for udf in UDFS}


def called(con, name, values):
    casts = ", ".join(f"?::{kind}" for kind in NAMED[name].argument_types)
    return con.execute(f"SELECT {NAMED[name].name}(NULL, {casts})", values).fetchall()[0][0]


def sound(con, name):
    plain = {"DOUBLE": [35, 50, 70, 150, 0.5, 35, 70, 150], "BIGINT": [1] * 8, "BOOLEAN": [True] * 8}
    values = SOUND.get(name) or [
        kind[0] if isinstance(kind, tuple) else plain[kind][place % 8]
        for place, kind in enumerate(NAMED[name].arguments)
    ]
    if values[0] == "size_profiles":
        return [called(con, "plan_profiles", [[0, 1], [7, 7], [[2, 3]] * 7, 1]), *values[1:]]
    makers = {"blob": "pack", **{plan: plan for plan in NAMED if plan.startswith("plan")}}
    return [called(con, makers[v], sound(con, makers[v])) if str(v) in makers else v for v in values]


def spoiled(draw, kind, value):
    if isinstance(kind, tuple):
        return draw(st.sampled_from([*kind, "other"]))
    if kind == "BLOB":
        numbers = spoiled(draw, "INTEGER[]", np.frombuffer(value[: len(value) // 4 * 4], np.int32).tolist())
        return np.array([n or 0 for n in numbers], np.int32).tobytes() + draw(st.sampled_from([b""] * 7 + [b"x"]))
    if not kind.endswith("[]"):
        return draw(ODD[kind])
    if not value:
        return value
    place = draw(st.integers(0, len(value) - 1))
    before, own, after = value[:place], value[place], value[place + 1 :]
    changed = [*before, None if own is None else spoiled(draw, kind[:-2], own), *after]
    others = [before, before + after, [*value, own], [*before, None, *after], value[::-1]]
    return draw(st.sampled_from([changed] * 5 + others))


def try_all(examples):
    load(con := duckdb.connect(config={"threads": 1}))
    for name, udf in NAMED.items():
        called(con, name, sound(con, name))

        @settings(
            max_examples=examples,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
            phases=[Phase.generate],
        )
        @given(st.data())
        def survives(name, udf, data):
            values = sound(con, name)
            for place in data.draw(st.lists(st.integers(0, len(values) - 1), min_size=1, max_size=3)):
                values[place] = spoiled(data.draw, udf.arguments[place], values[place])
            print(name, values, flush=True)
            try:
                called(con, name, values)
            except duckdb.InvalidInputException as error:
                assert "IndexError" not in str(error) and "numba" not in str(error).splitlines()[0], error

        survives(name, udf)
    print("survived")


@pytest.mark.slow
def test_every_udf_survives_spoiled_arguments(tmp_path):
    """With CI, the kernels are compiled anew to test each index. Otherwise only a crash shows a wrong one."""
    checked = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)} if os.environ.get("CI") else {}
    command = [sys.executable, __file__, "150" if checked else "25"]
    done = subprocess.run(command, env=os.environ | checked, capture_output=True, text=True, timeout=900)
    assert done.stdout.endswith("survived\n"), (done.stdout[-1000:], done.stderr[-2000:])


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("pack", 1, [0], "lists of the same length"),
        ("pack", 2, [2**31 - 1, 1], "sizes of groups"),
        ("plan_pairs", 0, [-5] * len(CELLS[0]), "codes from 0"),
        ("plan_pairs", 3, 2**40, "number of parts"),
        ("count_pairs", 0, 7, "Run it again"),
        ("count_pairs", 2, -1, "a part from 0 to 7"),
        ("item_counts", 0, b"not a blob of it", "a blob of baskets"),
        ("plan", 1, [1, None], "lists without NULL"),
        ("rules", 0, [[0], [1], [2], [0, 1], [0, 2], [1, 3], [0, 1, 2]], "all their subsets"),
        ("shuffled_pairs", 2, [1, 2, 3], "pairs within a group"),
        ("size_model", 3, [1, 1, 1], "margins that some baskets have"),
        ("surrogates", 0, [], "an observed event"),
    ],
)
def test_a_wrong_argument_is_named(con, name, place, value, message):
    values = sound(con, name)
    values[place] = value
    with pytest.raises(duckdb.InvalidInputException, match=message):
        called(con, name, values)


def test_more_sets_than_memory_holds_are_refused(con):
    con.execute("CREATE OR REPLACE TABLE t AS SELECT basket, item FROM range(2) AS b(basket), range(10000) AS i(item)")
    with pytest.raises(duckdb.Error, match="more than this machine has"):  # 50 million sets of 9,998 items
        con.execute("FROM coin_itemsets('t', min_count := 2, min_size := 9998, max_sets := 1000000000)").fetchall()


if __name__ == "__main__":
    try_all(int(sys.argv[1]))
