"""Findings as sentences of HTML. Whatever comes from the data is escaped here."""

from collections import Counter
from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd

from coincide._output.nouns import Nouns
from coincide._output.report.findings import Findings

MOST = 8  # findings of a kind
_TESTS = {
    "fisher": "an exact test",
    "haberman": "Haberman's test",
    "cmh": "the test of Cochran, Mantel and Haenszel",
    "kish": "Haberman's test at Kish's effective sample size",
}


def amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 or value % 1 == 0 else f"{value:.2g}" if value >= 0.01 else "under 0.01"


def many(count: float, noun: str) -> str:
    return f"{amount(count)} {escape(noun)}{'s' * (count != 1)}"


def _share(share: float) -> str:
    return f"{share:.0%}" if share >= 0.02 or not share else f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def named(items: Iterable[Any]) -> str:
    *others, last = (f'<a href="#find" class="item">{escape(str(item))}</a>' for item in items)
    return f"{', '.join(others)} and {last}" if others else last


def varied(rows: pd.DataFrame, members: Any) -> list[Any]:
    """The first few rows, with no set of items twice, and no item more than twice."""
    chosen, seen = dict[frozenset[Any], Any](), Counter[Any]()
    for row in rows.itertuples():
        if (own := frozenset(members(row))) not in chosen and all(seen[item] < 2 for item in own):
            chosen[own] = row
            seen.update(own)
            if len(chosen) == MOST:
                break
    return list(chosen.values())


def pair(row: Any, nouns: Nouns) -> tuple[str, str]:
    """Who, and by how much."""
    met = f"Together in {many(row.n_ab, nouns.basket)}" if row.n_ab else "Never together"
    met += f" of {many(row.n_customers, 'customer')}" if row.n_ab and hasattr(row, "n_customers") else ""
    chance = f"{met}, where chance would give {amount(row.expected)}."
    share = f" Of the {many(row.n_item, nouns.basket)} with the first, {_share(row.share)} have the second."
    return named([row.item, row.partner]), chance + share * bool(row.n_ab)


def bundle(row: Any, nouns: Nouns) -> tuple[str, str]:
    return named(row.items), (
        f"All {row.size} together in {many(row.n_set, nouns.basket)}: at least {amount(row.lift)} times what "
        "any split into two parts would explain."
    )


def change(row: Any, groups: list[str], nouns: Nouns) -> tuple[str, str]:
    def side(group: str, both: int, first: int, second: int) -> str:
        either = many(first + second - both, nouns.basket)
        return f"where {escape(group)} (together in {amount(both)} of the {either} with either)"

    sides = side(groups[0], row.n_ab_1, row.n_a_1, row.n_b_1), side(groups[1], row.n_ab_2, row.n_a_2, row.n_b_2)
    low, high = sides if row.change > 0 else sides[::-1]
    return named([row.item_a, row.item_b]), f"More closely tied, against chance, {high} than {low}."


def chance(found: Findings) -> str:
    basket, item = found.nouns
    meaning = f"that one {item} tells nothing about another: each keeps only its popularity."
    if found.by_size:
        alike = f" among {basket}s of about the same size" * (found.baseline == "size_class")
        meaning = (
            f"dealing the {item}s out at random{alike}, so that each {basket} keeps its size and each {item} its "
            f"popularity. Large {basket}s alone therefore make no finding."
        )
    if found.within:
        columns = escape(" and ".join(found.within))
        meaning += f" Chance is worked out for each {columns} apart, so differences between those make none."
    if found.is_dominated:
        meaning += (
            f" One customer ({escape(str(found.customer))}) has most of the {basket}s, so a finding may be only "
            "their habit."
        )
    elif found.customer:
        meaning += f" The habit of a few customers ({escape(found.customer)}) does not count as a finding."
    return f"<b>Chance</b> here means {meaning}"


def nothing(found: Findings) -> str:
    basket, item = found.nouns
    largest, mean = found.sizes[-1][0], sum(size * count for size, count in found.sizes) / found.baskets
    giants = (
        f" A few very large {basket}s (up to {many(largest, item)}) also make the test cautious: try "
        f"<code>--max-basket-size {round(3 * mean)}</code>."
    )
    return (
        f"No pair of {item}s occurs together, or stays apart, by more than chance explains. That does not show that "
        f"none are related: with {many(found.baskets, basket)} and {many(len(found.items), item)}, only a strong tie "
        f"would stand out among so many pairs. More {basket}s would help, and so would asking about fewer {item}s "
        "(<code>--max-items 30</code>)."
    ) + giants * (found.by_size and largest > 10 * mean)


def method(found: Findings) -> list[str]:
    test = _TESTS[found.test]
    if found.is_weighted and found.test not in ("kish", "cmh"):
        test += f" that takes each weight as that many {found.nouns.basket}s"
    baseline = f"a model that allows for {found.nouns.basket} sizes" if found.by_size else "independence"
    across = f" Only {found.nouns.item}s that differ in {escape(found.across)} are paired." if found.across else ""
    steps = [
        f"Each pair is compared with {baseline} by {test}, once for each direction.{across} A pair is a finding when "
        "its q-value (Benjamini and Hochberg) is at most 0.05, so about one finding in twenty may still be chance. "
        f"The lists show the pairs with the most evidence, with no {found.nouns.item} more than twice.",
        "A finding says that things occur together, and not that one causes the other.",
    ]
    if found.customer:
        steps.append(
            f"One customer's {found.nouns.basket}s are alike, so each pair is tested as if there were fewer "
            f"{found.nouns.basket}s: fewer by the factor by which customers repeat it (its design effect)."
        )
    if found.least_count:
        steps.append(
            f"A bundle has 3 to 5 {found.nouns.item}s, is in at least "
            f"{many(found.least_count, found.nouns.basket)}, and passes a stricter test however it is split in two "
            "(Webb's productive sets)."
        )
    if found.changes and not isinstance(found.changes, str):
        steps.append("A change is a difference in a pair's log odds ratio between two groups, by Zelen's exact test.")
    return steps
