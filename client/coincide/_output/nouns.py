"""What a reader calls the baskets and the items."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_BASKETS = "order|invoice|transaction|receipt|ticket|visit|site|plot|sample|island|document|session|genome"


class Nouns(NamedTuple):
    basket: str = "basket"
    item: str = "item"

    def legend(self) -> dict[str, str]:
        """Words for the columns that a map shows unless told."""
        return {
            "n_item": f"{self.basket.title()}s with it",
            "jaccard": "Overlap",
            "community": "Group",
            "lift": "Times chance",
        }


def nouns_for(basket_columns: Iterable[str], shape: str | None) -> Nouns:
    if shape == "survey":
        return Nouns("respondent", "answer")
    named = (found[0] for name in basket_columns if (found := re.match(_BASKETS, name.lower())))
    return Nouns(next(named, "sample" if shape == "matrix" else "basket"))
