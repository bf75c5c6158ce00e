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

_KINDS = (0, 0, 1, 1, 2, 0, 1, 2, 2)  # of customer, for each plan: they cook, bake and breakfast, or entertain
_CUSTOMERS = 200  # of each kind
_CENTS = {
    "bakery": {"bread": 249, "buns": 199, "croissants": 329},
    "dairy": {"brie": 449, "butter": 279, "cheddar": 389, "eggs": 299, "milk": 129, "parmesan": 499, "yogurt": 159},
    "drinks": {"beer": 699, "coffee": 599, "cola": 179, "red wine": 899},
    "fresh": {"apples": 219, "avocado": 149, "bananas": 119, "basil": 169, "berries": 349, "burgers": 549, "garlic": 69,
        "ginger": 89, "grapes": 289, "limes": 99, "tofu": 229},
    "household": {"charcoal": 799, "soap": 189},
    "pantry": {"black beans": 109, "cereal": 319, "flour": 139, "honey": 479, "jam": 239, "ketchup": 209,
        "olive oil": 749, "pasta": 129, "rice": 189, "salsa": 259, "soy sauce": 219, "sugar": 149,
        "tomato sauce": 179, "tortillas": 199, "vanilla": 399},
    "snacks": {"chocolate": 229, "crackers": 189, "crisps": 169, "peanuts": 159},
}  # fmt: skip


def demo_products() -> pd.DataFrame:
    """The synthetic product table of `demo_orders`: product, department and price."""
    import pandas as pd

    rows = [(product, name, cents / 100) for name, prices in _CENTS.items() for product, cents in prices.items()]
    return pd.DataFrame(sorted(rows), columns=["product", "department", "price"])


def demo_orders(seed: int = 0) -> pd.DataFrame:
    """Synthetic order lines of a grocery: order_id, store, product, quantity, customer_id and amount, for 3,000 orders.

    Each order follows one or two meal plans, so products of one plan go together; staples are bought at random. Each
    customer leans to some of the plans.
    """
    import pandas as pd

    chance = random.Random(seed).random  # the one method whose results Python keeps from version to version
    products = sorted({product for plan in _PLANS for product in plan})
    lines, owners, whose = [], {}, random.Random(f"customers {seed}").random
    for order in range(1, 3001):
        plans = [_PLANS[int(chance() ** 1.3 * len(_PLANS))] for _ in range(1 + (chance() < 0.25))]
        bought = {product for plan in plans for i, product in enumerate(plan) if chance() < 0.8 - 0.07 * i}
        bought |= {staple for staple in _STAPLES if chance() < 0.12}
        bought.add(products[int(chance() * len(products))])
        store = "north" if chance() < 0.6 else "south"
        lines += [(order, store, product, 1 + int(3 * chance() ** 3)) for product in sorted(bought)]
        kind = _KINDS[_PLANS.index(plans[0])] if whose() < 0.9 else int(3 * whose())
        owners[order] = f"C{1 + kind + 3 * int(_CUSTOMERS * whose()):03}"
    orders = pd.DataFrame(lines, columns=["order_id", "store", "product", "quantity"])
    prices = orders["product"].map(demo_products().set_index("product")["price"])
    return orders.assign(customer_id=orders["order_id"].map(owners), amount=(prices * orders["quantity"]).round(2))
