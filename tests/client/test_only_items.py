"""only_items hides items, and keeps every basket with its size."""

import pandas as pd
import pytest
from scipy import stats

import coincide
from support import parse_csv

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")
KEPT = ["basil", "beer", "limes", "pasta"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("items", {}),
        ("metrics", {}),
        ("pairs", {"baseline": "size_class", "customer": "customer_id"}),
        ("affinity", {}),
        ("partners", {"adjust": "none", "top": 99}),
        ("compare", {"per": "store"}),
        ("itemsets", {"min_count": 5}),
        ("rules", {"min_count": 20, "min_confidence": 0.1}),
    ],
)
def test_the_rows_are_those_of_all_items(method, options):
    ask = getattr(coincide.baskets(coincide.demo_orders(), "order_id", "product"), method)
    found, every = (ask(**options, only_items=kept).order("ALL").df() for kept in (KEPT, None))
    names = every.columns.intersection(["item", "item_a", "item_b", "partner", "items", "antecedent", "consequent"])
    wanted = every[[all(set(pd.Series(cell)) <= set(KEPT) for cell in row) for row in every[names].to_numpy()]]
    same = found.columns.difference(["q_value", "rank"])
    pd.testing.assert_frame_equal(found[same], wanted[same].reset_index(drop=True))
    if method == "pairs":
        assert list(found["q_value"]) == pytest.approx(list(stats.false_discovery_control(found["p_value"])))
    assert len(found) > 1


def test_a_file_of_items(cli, orders, tmp_path):
    (listed := tmp_path / "panel.txt").write_bytes("\ufeffpasta\r\n\r\n basil \r\nbasel\r\n".encode())
    result = cli("items", orders, "--only-items", f"@{listed}", "--only-items", "beer", "--format", "csv")
    assert {(row["item"], row["n"]) for row in parse_csv(result.out)} == {
        (item, "3000") for item in ("pasta", "basil", "beer")
    }
    assert "No item is called 'basel'" in result.err
    assert "There is no file" in cli("items", orders, "--only-items", "@absent").err
