"""Findings as sentences of HTML. Whatever comes from the data is escaped here."""

from collections.abc import Iterable
from html import escape
from typing import Any

from coincide._output.nouns import plural
from coincide._output.report.findings import Changes, Findings
from coincide._output.report.parts import Entry, amount, joined, many, share, times


def money(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:,.2f}"


def group_name(group: Any) -> str:
    return group if isinstance(group, str) else "blank"


class Speaker:
    """It names items as their field does: an answer goes with its question."""

    def __init__(self, found: Findings) -> None:
        self._found, (self._basket, self._item) = found, found.nouns

    def _answer(self, item: str) -> tuple[str, str]:
        question = self._found.classes[item]
        return escape(question), escape(item[len(question) + 1 :])

    def name(self, item: str) -> str:
        return "{}: {}".format(*self._answer(item)) if self._item == "answer" else escape(item)

    def named(self, items: Iterable[str]) -> str:
        return joined(f'<a href="#find" class="item" data-name="{escape(i)}">{self.name(i)}</a>' for i in items)

    def pair(self, row: Any) -> Entry:
        said = self._of_answers(row) if self._item == "answer" else self._of_items(row)
        return Entry(times(row.lift), self.named([row.item, row.partner]), said)

    def _of_answers(self, row: Any) -> str:
        (question, answer), (other, theirs) = self._answer(row.item), self._answer(row.partner)
        return (
            f"Of those who answered \u201c{answer}\u201d to \u201c{question}\u201d, {share(row.share)} answered "
            f"\u201c{theirs}\u201d to \u201c{other}\u201d. Chance would give {share(row.expected / row.n_item)}."
        )

    def _of_items(self, row: Any) -> str:
        item, partner, chance = escape(row.item), escape(row.partner), amount(row.expected)
        if not row.n_ab:
            return f"No {self._basket} has both {item} and {partner}, where chance would give {chance}."
        by = f" They come from {many(row.n_customers, 'customer')}." if hasattr(row, "n_customers") else ""
        if self._found.is_weighted:
            return (
                f"By weight, {share(row.share)} of the {plural(self._basket)} with {item} also have {partner}, where "
                f"chance would give {share(row.expected / row.n_item)}.{by}"
            )
        return (
            f"Of the {many(row.n_item, self._basket)} with {item}, {amount(row.n_ab)} ({share(row.share)}) also "
            f"{'has' if row.n_ab == 1 else 'have'} {partner}, where chance would give {chance}.{by * (row.n_ab != 1)}"
        )

    def across(self, row: Any) -> Entry:
        homes = (escape(self._found.classes[item]) for item in (row.item, row.partner))
        return (entry := self.pair(row))._replace(who=f"{entry.who} <small>({joined(homes)})</small>")

    def worth(self, row: Any) -> Entry:
        by = f" from {many(row.n_customers, 'customer')}" if hasattr(row, "n_customers") else ""
        return Entry(
            f"{money(row.amount_excess)}<small>over chance</small>",
            self.named([row.item, row.partner]),
            f"{escape(row.item)} and {escape(row.partner)} sold for {money(row.amount_pair)} in the "
            f"{many(row.n_ab, self._basket)}{by} that have both. Those {plural(self._basket)} came to "
            f"{money(row.amount_baskets)} in all.",
        )

    def substitute(self, row: Any) -> Entry:
        same = f"Only {amount(row.n_same_trip)} of them" if row.n_same_trip else "None of them"
        return Entry(
            times(row.lift),
            self.named([row.item, row.substitute]),
            f"{many(row.n_both, 'customer')} bought both {escape(row.item)} and {escape(row.substitute)}, where chance "
            f"would give {amount(row.expected)}. {same} ever had both in one {self._basket}.",
        )

    def bundle(self, row: Any) -> Entry:
        by = f" of {many(row.n_customers, 'customer')}" if hasattr(row, "n_customers") else ""
        return Entry(
            times(row.lift),
            self.named(row.items),
            f"{joined(map(self.name, row.items))} are together in {many(row.n_set, self._basket)}{by}, more than any "
            "smaller set of them explains.",
        )

    def candidate(self, row: Any) -> Entry:
        interval = f"between {row.alpha_low:z.1f} and {row.alpha_high:z.1f}"
        if row.alpha_capped:
            interval = f"at least {row.alpha_low:z.1f}" if row.alpha > 0 else f"at most {row.alpha_high:z.1f}"
        shared = many(row.n_ab, self._basket) if row.n_ab else f"no {self._basket}"
        return Entry(
            "Unproven",
            self.named([row.item_a, row.item_b]),
            f"{self.name(row.item_a)} and {self.name(row.item_b)} share {shared}, where chance "
            f"would give {amount(row.expected)}. Their log odds ratio (alpha) is probably {interval}.",
        )

    def change(self, row: Any, changes: Changes) -> Entry:
        def overlap(both: float, first: float, second: float) -> str:
            return share(both / (first + second - both)) if first + second else "none"

        def where(group: Any) -> str:
            return f"where {escape(changes.column)} is {escape(group_name(group))}"

        own, other = (
            (where(changes.groups[1]), where(changes.groups[0])) if changes.groups else (where(row.group), "elsewhere")
        )
        word = "More" if row.change > 0 else "Less"
        return Entry(
            f"{word}<small>together</small>",
            f"{self.named([row.item_a, row.item_b])} <small>({own})</small>",
            f"{self.name(row.item_a)} and {self.name(row.item_b)} go together {word.lower()} {own} than "
            f"{other}. Of the "
            f"{plural(self._basket)} with either, {overlap(row.n_ab_2, row.n_a_2, row.n_b_2)} have both there, against "
            f"{overlap(row.n_ab_1, row.n_a_1, row.n_b_1)}.",
        )
