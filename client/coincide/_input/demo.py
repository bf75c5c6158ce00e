"""A small synthetic shop, the same on every machine."""

from __future__ import annotations

import random
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

# What a shopper may have in mind. The earlier an item stands, the likelier it is bought for that plan.
_PLANS = (
    ("pasta", "tomato sauce", "parmesan", "basil", "garlic", "olive oil", "red wine"),
    ("tortillas", "salsa", "avocado", "black beans", "limes", "cheddar"),
    ("cereal", "milk", "bananas", "yogurt", "honey", "berries"),
    ("flour", "sugar", "butter", "eggs", "vanilla", "chocolate"),
    ("burgers", "buns", "ketchup", "charcoal", "beer", "cheddar"),
    ("rice", "soy sauce", "ginger", "tofu", "garlic", "limes"),
    ("coffee", "croissants", "jam", "butter", "milk"),
    ("crisps", "beer", "peanuts", "cola", "chocolate"),
    ("brie", "crackers", "red wine", "grapes", "honey"),
)
_STAPLES = ("bread", "milk", "eggs", "bananas", "apples", "soap")


def demo_orders(seed: int = 0) -> pd.DataFrame:
    """Synthetic order lines of a grocery: order_id, store, product and quantity, for 3,000 orders.

    Each order follows one or two meal plans, so products of one plan go together; staples are bought at random.
    """
    import pandas as pd

    chance = random.Random(seed).random  # the one method whose results Python keeps from version to version
    products = sorted({product for plan in _PLANS for product in plan})
    lines = []
    for order in range(1, 3001):
        plans = [_PLANS[int(chance() ** 1.3 * len(_PLANS))] for _ in range(1 + (chance() < 0.25))]
        bought = {product for plan in plans for i, product in enumerate(plan) if chance() < 0.8 - 0.07 * i}
        bought |= {staple for staple in _STAPLES if chance() < 0.12}
        bought.add(products[int(chance() * len(products))])
        store = "north" if chance() < 0.6 else "south"
        lines += [(order, store, product, 1 + int(3 * chance() ** 3)) for product in sorted(bought)]
    return pd.DataFrame(lines, columns=["order_id", "store", "product", "quantity"])
