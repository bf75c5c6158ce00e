"""One set of awkward synthetic lines and options, for comparing another engine with DuckDB."""

import random

import pandas as pd
import pytest

NAMES = ["tea", "it's", 'a "b"', "back\\slash", "${x}", "Zoë", "007"]
CASES = [
    {},
    {"per": "Store", "min_count": 0, "min_item_count": 0, "present": "qty"},
    {"weight": "w", "present": "qty", "missing": "listwise", "directed": True, "max_items": 5},
    {"focus": NAMES[1:5], "max_basket_size": 3, "min_count": 2, "present": "qty", "missing": "absent"},
]
COLUMNS = {"basket": "Order Id", "item": "select"}


def lines():
    chance, rows = random.Random(0), []
    for basket in [*range(90), None]:
        store, weight = chance.choice(["x", "y", None]), chance.choice([0.1, 0.7, 1.0, 2.5])
        for _ in range(chance.randint(1, 6)):
            rows.append(
                (store, basket, chance.choice([*NAMES, "tea", None]), chance.choice([1, 1, 1, 2, 3, 0, None]), weight)
            )
    frame = pd.DataFrame(rows, columns=["Store", "Order Id", "select", "qty", "w"])
    frame["kind"] = frame["select"].map({name: "xy"[len(name) % 2] for name in NAMES[1:]})
    return frame.astype({"Order Id": "Int64", "qty": "Int64"})


def assert_same(columns, rows, relation):
    """The same columns and rows as a DuckDB relation, in any order."""

    def ordered(rows):
        return sorted(map(tuple, rows), key=lambda row: repr([value for value in row if not isinstance(value, float)]))

    expected = relation.fetchall()
    assert list(columns) == relation.columns
    assert len(rows) == len(expected) > 0
    for found, wanted in zip(ordered(rows), ordered(expected), strict=True):
        assert found == tuple(pytest.approx(v, rel=1e-9, abs=1e-12) if isinstance(v, float) else v for v in wanted)
        assert list(map(type, found)) == list(map(type, wanted))
