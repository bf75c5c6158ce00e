"""What a reader calls the baskets and the items."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_BASKETS = "order|invoice|transaction|receipt|ticket|visit|site|plot|sample|island|document|session|genome|strain"
_ITEMS = {
    "product|sku|stock|article": "product",
    "species|scientific": "species",
    "gene(?!r)|hugo": "gene",
    "#?otu": "OTU",
}
_LATIN = re.compile(r"[A-Z][a-z]+[ ._][a-z]{2,}(a|ae|us|um|is|i|ens|ans|es|or)\b")  # a genus and an epithet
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


def nouns_for(
    basket_columns: Iterable[str], item_columns: Iterable[str], shape: str | None, headings: Sequence[str] = ()
) -> Nouns:
    """`headings` are the items of a matrix that has a row for each basket."""
    if shape == "survey":
        return Nouns("respondent", "answer")
    items = (noun for name in item_columns for start, noun in _ITEMS.items() if re.match(start, name.lower()))
    are_latin = sum(bool(_LATIN.match(name)) for name in headings) > max(2, len(headings) / 2)
    item = next(items, "species" if are_latin else "item")
    unnamed = "site" if item == "species" else "sample" if item in _OF_NATURE else "basket"
    if unnamed == "basket" and shape == "matrix":
        unnamed = "row" if headings else "sample"
    basket = next((found[0] for name in basket_columns if (found := re.match(_BASKETS, name.lower()))), unnamed)
    return Nouns(basket, "species" if item == "item" and basket in ("site", "plot", "island") else item)
