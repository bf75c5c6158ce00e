"""What a reader calls the baskets and the items."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_BASKETS = "order|invoice|transaction|receipt|ticket|visit|site|plot|sample|island|document|session|genome|strain"
_ITEMS = {"product|sku|stock|article": "product", "species|scientific": "species", "gene|hugo": "gene", "otu": "OTU"}
_OF_NATURE = ("site", "plot", "sample", "island", "genome", "strain", "species", "gene", "OTU")


def plural(noun: str) -> str:
    return noun if noun.endswith("s") else f"{noun}s"


def without_code(item: str) -> str:
    """A name without the code that tells it from others of that name."""
    return re.sub(r"(?<=.) \(\w*\d\w*\)$", "", item)


class Nouns(NamedTuple):
    basket: str = "basket"
    item: str = "item"

    @property
    def are_of_nature(self) -> bool:
        return self.basket in _OF_NATURE or self.item in _OF_NATURE

    def legend(self) -> dict[str, str]:
        """Words for the columns that a map shows unless told."""
        return {
            "n_item": f"{self.basket.title()}s with it",
            "jaccard": "Overlap",
            "community": "Group",
            "lift": "Times chance",
        }


def nouns_for(basket_columns: Iterable[str], item_columns: Iterable[str], shape: str | None) -> Nouns:
    if shape == "survey":
        return Nouns("respondent", "answer")
    named = (found[0] for name in basket_columns if (found := re.match(_BASKETS, name.lower())))
    basket = next(named, "sample" if shape == "matrix" else "basket")
    items = (noun for name in item_columns for start, noun in _ITEMS.items() if re.match(start, name.lower()))
    return Nouns(basket, next(items, "species" if basket in ("site", "plot", "island") else "item"))
