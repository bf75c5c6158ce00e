"""What chance means in a report, how sure its findings are, and why there may be none. All of it is HTML."""

from html import escape
from statistics import fmean

from coincide._base.errors import some
from coincide._output.nouns import plural
from coincide._output.report.findings import Findings, Score
from coincide._output.report.parts import amount, many, share

_TESTS = {
    "fisher": "an exact test",
    "haberman": "Haberman's test",
    "cmh": "the test of Cochran, Mantel and Haenszel",
    "kish": "Haberman's test at Kish's effective sample size",
}
_KINDS = {"shop": "A report on baskets", "sites": "A report on sites and samples", "survey": "A report on a survey"}
_SMALL = 500  # baskets


def about(found: Findings) -> str:
    basket, item = found.nouns
    whose = f" of {many(found.customers, 'customer')}" if found.customers else ""
    worth = f", weighted, with an effective sample size of {found.effective_size:,.0f}" if found.is_weighted else ""
    kind = "A report on a table" if found.kind == "sites" and not found.nouns.are_of_nature else _KINDS[found.kind]
    return (
        f"{kind} (kind: {found.kind}). {many(found.baskets, basket)}{whose}{worth}, and "
        f"{many(len(found.items), item)}, from {escape(found.source)}."
    )


def chance(found: Findings) -> str:
    basket, item = found.nouns
    meaning = f"that one {item} tells nothing about another: each keeps only how common it is."
    if found.by_size and found.kind == "sites":
        meaning = (
            f"dealing the {plural(item)} out at random, so that each {basket} keeps its number of them, and each stays "
            f"as common. Rich {basket}s alone therefore make no finding."
        )
    elif found.by_size:
        alike = f" among {basket}s of about the same size" * (found.baseline == "size_class" and found.baskets >= 2000)
        meaning = (
            f"dealing the {plural(item)} out at random{alike}, so that each {basket} keeps its size and each {item} "
            f"stays as common. Large {basket}s alone therefore make no finding."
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


def checked(found: Findings) -> str:
    if not (check := found.check):
        return ""
    among = f" among the {check.most_items:,} commonest {plural(found.nouns.item)}" if check.most_items else ""
    return (
        f"<b>Do they hold?</b> Half of the {'customer' if found.customers else found.nouns.basket}s alone show "
        f"{many(check.found, 'pair')} going together{among}. Of those, <b>{share(check.held / check.found)}</b> are "
        "above chance in the other half too."
    )


def nothing(found: Findings) -> str:
    """Its advice has been tried."""
    (basket, item), count = found.nouns, len(found.items)
    pairs, usual = many(count * (count - 1) // 2, "pair"), found.items["n_item"].median()
    pairs = f"up to {pairs}" if found.across else pairs
    said = f"No pair of {plural(item)} occurs together, or stays apart, by more than chance explains."
    everywhere = found.items.loc[found.items["n_item"] >= found.baskets, "item"]
    if 2 * len(everywhere) >= count and not found.is_weighted:
        said += (
            f" What is in every {basket} cannot stand out, and that is so of {escape(some(list(everywhere)))}. If "
            "these are measurements, <code>--threshold</code> says what counts as present."
        )
    elif found.baskets < _SMALL or usual < 5:
        said += (
            f" The table is too small to show single pairs: it has {pairs} to test, and only "
            f"{many(found.baskets, basket)}, with the usual {item} in {amount(usual)} of them. More {basket}s "
            "would help."
        )
    said += " That does not show that none are related."
    for flag, found_then in found.remedies.items():
        if flag.startswith("--baseline"):
            said += (
                f" A test that ignores the size of each {basket} (<code>{flag}</code>) passes "
                f"{many(found_then, 'pair')}, "
                f"but so it would if large {basket}s merely had more of everything."
            )
        else:
            fewer = f"only the commonest {plural(item)}" if "items" in flag else f"all but the giant {basket}s"
            said += f" Asking about {fewer} (<code>{flag}</code>) gives {many(found_then, 'finding')}."
    return said


def score(found: Findings, scored: Score) -> str:
    items, mean = plural(found.nouns.item), fmean(scored.shuffles)
    higher = sum(value >= scored.observed for value in scored.shuffles)
    verdict = (
        "keep apart more than chance explains" if scored.p_value <= 0.05 else "keep apart no more than chance explains"
    )
    clumps = " Groups that go together raise it too." * bool(scored.p_value <= 0.05 and found.found["together"])
    clumps += f" It is of all {items} in the table, whichever are chosen for pairs." * scored.is_wider
    if found.within:
        clumps += f" It does not allow for {escape(' and '.join(found.within))}, whose differences may raise it."
    return (
        f"Taken as a whole, the {items} <b>{verdict}</b>. Their C-score, which grows as {items} avoid each other, is "
        f"{scored.observed:,.2f}. Shuffled tables give {mean:,.2f} on average, and {higher:,} of "
        f"{len(scored.shuffles):,} reach it (p = {scored.p_value:.2g}).{clumps}"
    )


def method(found: Findings) -> list[str]:
    basket, item = found.nouns
    test = _TESTS[found.test]
    if found.is_weighted and found.test not in ("kish", "cmh"):
        test += f" that takes each weight as that many {basket}s"
    baseline = f"a model that allows for how many {plural(item)} each {basket} has" if found.by_size else "independence"
    across = f" Only {plural(item)} that differ in {escape(found.across)} are paired." if found.across else ""
    if item == "answer" and found.across == "their question":
        across = " Answers to one question are paired only if a respondent could give both."
    steps = [
        f"Each pair is compared with {baseline}, by {test}, once for each direction.{across} A pair is a finding when "
        "its q-value (Benjamini and Hochberg) is at most 0.05, so about one finding in twenty may still be chance. "
        f"The lists show the pairs with the most evidence, with no {item} more than twice.",
        "A finding says that things occur together, and not that one causes the other.",
    ]
    if found.customer:
        steps.append(
            f"One customer's {basket}s are alike, so each pair is tested as if there were fewer {basket}s: fewer by "
            "the factor by which customers repeat it (its design effect)."
        )
    if found.least_count:
        steps.append(
            f"A bundle has 3 to 5 {plural(item)}, is in at least {many(found.least_count, basket)}, and passes a "
            "stricter test however it is split in two (Webb's productive sets)."
        )
    if found.changes and not isinstance(found.changes, str):
        steps.append("Groups are compared by a pair's log odds ratio in each, with Zelen's exact test.")
    return steps
