"""Lays the findings on baskets out as a page."""

from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd

from coincide._base.version import VERSION
from coincide._output.network.formats import page_data
from coincide._output.nouns import plural, without_code
from coincide._output.page import document
from coincide._output.report import explanations, pictures
from coincide._output.report.findings import Changes, Findings, Score
from coincide._output.report.objects import Report
from coincide._output.report.parts import (
    MOST,
    amount,
    joined,
    listing,
    many,
    notes,
    page,
    paragraph,
    section,
    tally,
    varied,
)
from coincide._output.report.sentences import Speaker

_MOST_PARTNERS = 120_000  # rows for the search, which keep the file below 10 MB
_MOST_HEATED = 32
_MOST_LINES = 12  # of a receipt


def report(found: Findings) -> Report:
    say = Speaker(found)
    pairs = [_pairs(found, say, "together"), _receipts(found), _worth(found, say), _across(found, say)]
    body = [*(pairs if len(found.pairs) else [_nothing(found, say)]), _substitutes(found, say)]
    body += [_pairs(found, say, "apart") * bool(len(found.pairs)), _bundles(found, say), _changes(found, say)]
    first, *others = [picture for picture in _pictures(found) if picture] or [""]
    body += [section("pictures", "The whole table", *others) * bool(others), _identical(found), _recodes(found)]
    body += [_search(found) * bool(len(found.pairs)), _reading(found, say), _method(found)]
    table = found.pairs if len(found.pairs) or found.alphas is None else found.alphas[:1000].assign(note="unproven")
    about = " ".join([explanations.about(found), *map(escape, [*_merging(found), *found.taken])])
    return page(found.title, about, _counts(found), _lead(found, say), first, body, table, _search_data(found))


def _counts(found: Findings) -> dict[str, tuple[int, str]]:
    counts = {
        "together": tally(found.found["together"], "pair goes together", "pairs go together"),
        "apart": tally(found.found["apart"], "pair stays apart", "pairs stay apart"),
    }
    if isinstance(found.bundles, pd.DataFrame):
        counts["bundles"] = tally(len(found.bundles), "bundle of three or more", "bundles of three or more")
    if isinstance(found.changes, Changes):
        counts["changes"] = tally(len(found.changes.surest), "difference between groups", "differences between groups")
    return counts


def _lead(found: Findings, say: Speaker) -> str:
    together = found.pairs[found.pairs["relation"] == "together"]
    surest = [say.pair(row).sentence for row in (together if len(together) else found.pairs)[:1].itertuples()]
    first = f"<b>The surest finding.</b> {surest[0]}" if surest else "<b>No single pair stands out from chance.</b>"
    score = explanations.score(found, found.score) if isinstance(found.score, Score) else escape(found.score or "")
    said = [first, score, explanations.checked(found)]
    return "".join(map(paragraph, said)) + f'<p class="chance">{explanations.chance(found)}</p>'


def _pictures(found: Findings) -> Iterable[str]:
    """The one for the first screen comes first."""
    if isinstance(found.score, Score):
        yield pictures.score(found.score)
    if found.kind == "sites" and found.alphas is not None and len(found.alphas) > 2:
        surest = pd.unique(found.alphas[["item_a", "item_b"]].to_numpy().ravel())
        yield pictures.heat_map(found.alphas, list(surest[:_MOST_HEATED]))
    if found.map:
        payload = {"title": None, "mode": "tabs", "framed": True, "networks": [page_data(found.map, "Map")]}
        framed = escape(document("viewer", "Map", "", payload))
        yield f'<div id="map"><iframe title="Map" srcdoc="{framed}"></iframe></div>'
    elif found.kind != "sites" and (rows := _candidates(found)):
        yield pictures.intervals(rows)


def _members(found: Findings, *items: str) -> list[str]:
    """Of a survey it is the questions that should vary, and of products their names."""
    is_survey = found.nouns.item == "answer" and len({found.classes[item] for item in items}) > 1
    return [found.classes[item] for item in items] if is_survey else [*map(without_code, items)]


def _listed(found: Findings, rows: pd.DataFrame) -> list[Any]:
    """With too few questions or names to vary, the items do."""
    first = varied(rows, lambda row: _members(found, row.item, row.partner))
    more = varied(rows, lambda row: (row.item, row.partner))
    return list({row.Index: row for row in (*first, *more)}.values())[:MOST]


def _pairs(found: Findings, say: Speaker, relation: str) -> str:
    entries = map(say.pair, _listed(found, found.pairs[found.pairs["relation"] == relation]))
    title = {"together": "What goes together", "apart": "What stays apart"}[relation]
    return section(relation, title, listing(entries, relation, "No pair does, by more than chance explains."))


def _candidates(found: Findings) -> list[Any]:
    if found.alphas is None or len(found.pairs):
        return []
    return varied(found.alphas[found.alphas["log10_p"] < -1], lambda row: (row.item_a, row.item_b))


def _nothing(found: Findings, say: Speaker) -> str:
    rows, why = _candidates(found), section("nothing", "Why no pair stands out", paragraph(explanations.nothing(found)))
    if not rows:
        return why
    caution = "None of these is a finding: among so many pairs, chance alone makes some look like this."
    drawn = pictures.intervals(rows) if found.kind == "sites" else ""
    entries = listing(map(say.candidate, rows), "unproven")
    return why + section("candidates", "The strongest candidates, all unproven", paragraph(caution), drawn, entries)


def _receipts(found: Findings) -> str:
    if not found.receipts:
        return ""
    pair = list(found.pairs.loc[found.pairs["relation"] == "together", ["item", "partner"]].iloc[0])
    cards = ""
    for items in found.receipts:
        others = [item for item in items if item not in pair]
        lines = [*(f"<b>{escape(item)}</b>" for item in pair), *map(escape, others[:_MOST_LINES])]
        lines += [f"and {len(others) - _MOST_LINES:,} more"] * (len(others) > _MOST_LINES)
        cards += f"<ul>{''.join(f'<li>{line}</li>' for line in lines)}</ul>"
    lead = paragraph(f"Some of the {found.nouns.basket}s that have both {joined(map(escape, pair))}.")
    return section("receipts", "Behind the surest finding", lead, f'<div class="receipts">{cards}</div>')


def _worth(found: Findings, say: Speaker) -> str:
    if "amount_excess" not in found.pairs:
        return ""
    rows = found.pairs.query("relation == 'together' and amount_excess > 0").sort_values(
        "amount_excess", ascending=False, kind="stable"
    )
    lead = "The figure is the part of a pair's sales beyond chance. It does not say what a promotion would earn."
    lead += " Sales and counts are weighted." * found.is_weighted
    return section(
        "worth", "The pairs worth most", paragraph(lead), listing(map(say.worth, _listed(found, rows)), "together")
    ) * bool(len(rows))


def _across(found: Findings, say: Speaker) -> str:
    if found.kind != "shop" or found.nouns.item == "answer" or not found.class_name or found.across:
        return ""
    rows = found.pairs[found.pairs["relation"] == "together"]
    first, second = (rows[end].map(found.classes) for end in ("item", "partner"))
    entries = map(say.across, _listed(found, rows[(first != second) & first.notna() & second.notna()]))
    name = escape(found.class_name)
    return section(
        "across",
        f"From one {name} to another",
        listing(entries, "together", f"No pair above is known to join one {name} to another."),
    )


def _substitutes(found: Findings, say: Speaker) -> str:
    if found.substitutes is None or (found.substitutes.empty and found.pairs.empty):
        return ""
    entries = map(say.substitute, varied(found.substitutes, lambda row: (row.item, row.substitute)))
    lead = (
        "The same customers buy both, but on different trips. One may stand in for the other, or they may just "
        "share a taste."
    )
    otherwise = "No two are bought by the same customers on different trips, by more than chance explains."
    return section(
        "substitutes",
        "What may replace what",
        paragraph(lead) * bool(len(found.substitutes)),
        listing(entries, "together", otherwise),
    )


def _bundles(found: Findings, say: Speaker) -> str:
    title = "Bundles of three or more"
    if isinstance(found.bundles, str):
        return section("bundles", title, paragraph(escape(found.bundles)))
    if found.bundles is None or (found.bundles.empty and found.pairs.empty):
        return ""
    otherwise = f"No set of three or more {plural(found.nouns.item)} is commoner than its parts explain."
    return section(
        "bundles", title, listing(map(say.bundle, varied(found.bundles, lambda row: row.items)), "together", otherwise)
    )


def _changes(found: Findings, say: Speaker) -> str:
    if not isinstance(changes := found.changes, Changes):
        return section("changes", "How the groups differ", paragraph(escape(changes))) if changes else ""
    lead = f"Each of the {changes.all_groups:,} values of {changes.column} is compared with all the others."
    if changes.groups:
        lead = f"This compares two values of {changes.column}: {joined(changes.groups)}."
    lead += (
        f" Only the {changes.most_items} commonest {plural(found.nouns.item)} take part." if changes.most_items else ""
    )
    chosen = varied(changes.surest, lambda row: _members(found, row.item_a, row.item_b))
    otherwise = "No pair differs by more than chance explains. A small difference could still have gone unseen."
    entries = listing((say.change(row, changes) for row in chosen), "changed", otherwise)
    return section(
        "changes",
        "How the groups differ",
        paragraph(escape(lead), "The findings above are of all groups together."),
        entries,
    )


def _merging(found: Findings) -> list[str]:
    more = sum(len(own) - 1 for own in found.identical.values())
    return [f"{more:,} more are identical to one of those, and count with it."] * bool(more)


def _identical(found: Findings) -> str:
    if not found.identical:
        return ""
    (basket, item), groups = found.nouns, list(found.identical.values())
    lead = (
        f"{many(len(groups), 'group')} of identical {plural(item)} hold {sum(map(len, groups)):,} in all. The members "
        f"of each are in exactly the same {basket}s, so this page tests and counts them as one. The largest are:"
    )
    listed = (
        f"{len(own):,}: {', '.join(own[:_MOST_LINES])}{', ...' * (len(own) > _MOST_LINES)}" for own in groups[:20]
    )
    return section("identical", f"Identical {plural(item)}", paragraph(lead), notes(listed))


def _recodes(found: Findings) -> str:
    said = (f"\u201c{recode}\u201d follows from \u201c{question}\u201d." for recode, question in found.recodes.items())
    lead = paragraph("Each of these only repeats another question, so it is left out.")
    return section("recodes", "Questions set aside", lead, notes(said)) * bool(found.recodes)


def _search(found: Findings) -> str:
    one = f"{'an' if found.nouns.item[0] in 'aeiO' else 'a'} {found.nouns.item}"
    return section(
        "find",
        f"Look up {one}",
        '<div class="search"><input type="search" role="combobox" autocomplete="off" aria-controls="matches" '
        f'aria-label="Find {one}" placeholder="Type the name of {one}"><ul id="matches" role="listbox" '
        "hidden></ul></div>"
        '<div id="card" aria-live="polite"></div><noscript>The search and the map need JavaScript.</noscript>',
    )


def _reading(found: Findings, say: Speaker) -> str:
    basket, item = found.nouns
    commonest = ", ".join(f"{say.name(row.item)} ({amount(row.n_item)})" for row in found.items[:5].itertuples())
    sizes = (
        f"Half of the {basket}s have at most {many(pictures.size_at(found.sizes, 0.5), item)}, and the largest has "
        f"{found.sizes[-1][0]:,}. The commonest {plural(item)} are {commonest}."
    )
    drawn = paragraph(sizes) + pictures.basket_sizes(found.sizes, basket, plural(item))
    body = drawn * (found.kind != "survey") + notes(found.notes)
    return section("reading", "What was read", body) * bool(body)


def _method(found: Findings) -> str:
    command = f"<p>To make this report again:</p><pre>{escape(found.command)}</pre>" if found.command else ""
    sql = escape("\n".join(found.sql))
    apart = f"The SQL tests each identical {found.nouns.item} by itself, so it has more pairs and other q-values."
    steps = map(paragraph, [*explanations.method(found), *[escape(apart)] * bool(found.identical)])
    return section(
        "method", "Method", *steps, command, f"<p>The findings in SQL, by Coincide {VERSION}:</p><pre>{sql}</pre>"
    )


def _search_data(found: Findings) -> dict[str, Any]:
    """Partners as columns, item after item in order of rank. Numbers are rounded as the sentences round them."""
    rows = found.partners
    names = pd.Index(found.items["item"] if len(rows) else [])
    top = max(1, int((rows.groupby("rank").size().cumsum() <= _MOST_PARTNERS).sum()))
    rows = rows[rows["rank"] <= top].assign(own=lambda rows: names.get_indexer(rows["item"]))
    rows = rows.sort_values(["own", "rank", "relation"])

    def brief(values: Iterable[float]) -> list[float]:
        return [round(value) if value >= 10 or value % 1 == 0 else float(f"{value:.2g}") for value in values]

    return {
        "basket": found.nouns.basket,
        "names": list(names),
        "members": {place: found.identical[name] for place, name in enumerate(names) if name in found.identical},
        "counts": brief(found.items["n_item"][: len(names)]),
        "own": rows["own"].tolist(),
        "partner": names.get_indexer(rows["partner"]).tolist(),
        "together": brief(rows["n_ab"]),
        "expected": brief(rows["expected"]),
        "lift": [float(f"{lift:.4g}") for lift in rows["lift"]],
        "above": (rows["relation"] == "together").astype(int).tolist(),
    }
