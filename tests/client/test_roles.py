"""A column is read as its role asks."""

import pytest

import coincide

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


def test_a_quantity_is_a_number_with_the_files_decimal_mark(tmp_path):
    lines = [(1, "a", 1.5), (1, "b", 2.5), (2, "a", 0.5), (2, "b", 4.25)]
    found = []
    for name, mark in (("point.csv", "."), ("comma.csv", ",")):
        rows = (f"{basket};{item};{str(amount).replace('.', mark)}" for basket, item, amount in lines)
        (tmp_path / name).write_text("\n".join(["basket;item;quantity", *rows]))
        found.append(coincide.baskets(tmp_path / name).occurrences().order("ALL").fetchall())
    assert found[0] == found[1] != []
