"""Lays findings out as the report's page."""

from collections import Counter
from collections.abc import Iterable
from html import escape
from itertools import accumulate
from typing import Any

import pandas as pd

from coincide._base.version import VERSION
from coincide._output.network.formats import page_data
from coincide._output.page import document
from coincide._output.report import sentences
from coincide._output.report.findings import Findings
from coincide._output.report.objects import Report
from coincide._output.report.sentences import amount, many

_MOST_BARS = 40
_MOST_PARTNERS = 300_000  # rows for the search, which keep the file below 10 MB


def report(found: Findings) -> Report:
    basket, item = found.nouns
    counts = _counts(found)
    tiles = "".join(f'<a href="#{key}"><b>{count:,}</b> {words}</a>' for key, (count, words) in counts.items())
    weighted = ", weighted" * found.is_weighted
    head = (
        f"<header><h1>{escape(found.title)}</h1><p>{many(found.baskets, basket)}{weighted} and "
        f"{many(len(found.items), item)}, from {escape(found.source)}</p></header>"
        + (f'<nav class="tiles">{tiles}</nav>' if any(count for count, _ in counts.values()) else "")
        + f'<p class="chance">{sentences.chance(found)}</p>'
    )
    parts = [_pairs(found, "together"), _pairs(found, "apart"), _bundles(found)]
    if not any(found.found.values()):
        parts[:2] = [_section("nothing", "Nothing stands out from chance", f"<p>{sentences.nothing(found)}</p>")]
    body = [head, *parts, _changes(found), _explore(found), _reading(found), _method(found)]
    html = document("report", found.title, f"<main>{''.join(body)}</main>", _search_data(found), framed=("viewer",))
    return Report(html, "; ".join(f"{count:,} {words}" for count, words in counts.values()) + ".")


def _counts(found: Findings) -> dict[str, tuple[int, str]]:
    def words(count: int, one: str, several: str) -> tuple[int, str]:
        return count, one if count == 1 else several

    counts = {
        "together": words(found.found["together"], "pair goes together", "pairs go together"),
        "apart": words(found.found["apart"], "pair stays apart", "pairs stay apart"),
    }
    if not isinstance(found.bundles, str):
        counts["bundles"] = words(len(found.bundles), "bundle holds", "bundles hold")
    if found.changes and not isinstance(found.changes, str):
        counts["changes"] = words(found.changes.found, "pair changed", "pairs changed")
    return counts


def _section(key: str, title: str, body: str) -> str:
    return f'<section id="{key}"><h2>{title}</h2>{body}</section>'


def _list(rows: Iterable[tuple[str, str, str]], kind: str, otherwise: str) -> str:
    """Each row is a figure, who it is about, and a sentence."""
    lines = "".join(f"<li><em>{figure}</em><h3>{who}</h3><p>{what}</p></li>" for figure, who, what in rows)
    return f'<ol class="findings {kind}">{lines}</ol>' if lines else f"<p>{otherwise}</p>"


def _times(lift: float) -> str:
    return f"{f'{lift:.2f}' if 0 < lift < 1.1 else amount(lift)}\u00d7<small>chance</small>"


def _pairs(found: Findings, relation: str) -> str:
    rows = found.partners[found.partners["relation"] == relation].sort_values(["log10_p", "n_item", "item", "partner"])
    mark = ":" if found.nouns.item == "answer" else "\0"  # of a survey, it is the questions that should vary
    chosen = sentences.varied(rows, lambda row: (row.item.partition(mark)[0], row.partner.partition(mark)[0]))
    figures = ((_times(row.lift), *sentences.pair(row, found.nouns)) for row in chosen)
    title = {"together": "What goes together", "apart": "What stays apart"}[relation]
    return _section(relation, title, _list(figures, relation, "No pair does, by more than chance explains."))


def _bundles(found: Findings) -> str:
    if isinstance(found.bundles, str):
        return _section("bundles", "Which bundles hold", f"<p>{escape(found.bundles)}</p>")
    chosen = sentences.varied(found.bundles, lambda row: row.items)
    figures = ((_times(row.lift), *sentences.bundle(row, found.nouns)) for row in chosen)
    otherwise = f"No set of three or more {found.nouns.item}s is commoner than its parts explain."
    return _section("bundles", "Which bundles hold", _list(figures, "together", otherwise))


def _changes(found: Findings) -> str:
    if (changes := found.changes) is None:
        return ""
    if isinstance(changes, str):
        return _section("changes", "What changed", f"<p>{escape(changes)}</p>")
    groups = [f"{changes.column} is {name}" for name in changes.groups]
    chosen = sentences.varied(changes.surest, lambda row: (row.item_a, row.item_b))
    figures = (
        ("\u2191" if row.change > 0 else "\u2193", *sentences.change(row, groups, found.nouns)) for row in chosen
    )
    lead = f"From where {groups[0]} to where {groups[1]}. The findings above are of all groups together."
    if changes.all_groups > 2:
        lead += f" These are two of {changes.all_groups:,} groups: the largest, unless --groups names others."
    otherwise = "No pair differs by more than chance explains. A small change could still have gone unseen."
    return _section("changes", "What changed", f"<p>{escape(lead)}</p>{_list(figures, 'changed', otherwise)}")


def _explore(found: Findings) -> str:
    item = found.nouns.item
    search = (
        f'<div class="search"><input type="search" role="combobox" autocomplete="off" aria-controls="matches" '
        f'aria-label="Find an {item}" placeholder="Type the name of an {item}">'
        '<ul id="matches" role="listbox" hidden></ul></div>'
        '<div id="card" aria-live="polite"></div><noscript>The search and the map need JavaScript.</noscript>'
    )
    sections = _section("find", f"Look up an {item}", search)
    if not found.map:
        return sections
    payload = {"title": None, "mode": "tabs", "framed": True, "networks": [page_data(found.map, "Map")]}
    frame = f'<iframe title="Map" srcdoc="{escape(document("viewer", "Map", "", payload))}"></iframe>'
    return sections + _section("map", "The map", frame)


def _reading(found: Findings) -> str:
    basket, item = found.nouns
    sizes, counts = zip(*found.sizes, strict=True)
    within = {
        share: next(s for s, done in zip(sizes, accumulate(counts), strict=True) if done >= share * found.baskets)
        for share in (0.5, 0.99)
    }
    least, width = sizes[0], max(1, -(-(within[0.99] - sizes[0] + 1) // _MOST_BARS))
    last = (within[0.99] - least) // width
    bars = Counter[int]()
    for size, count in found.sizes:
        bars[min((size - least) // width, last)] += count
    columns = ""
    for bar in range(last + 1):
        label = f"{least + bar * width:,}" + "+" * (bar == last and sizes[-1] > least + bar * width)
        shown = label if bar == last or (bar % (1 + last // 8) == 0 and last - bar > last // 12) else ""
        height = f"height:{100 * bars[bar] / max(bars.values()):.1f}%"
        columns += f'<div title="{label}: {many(bars[bar], basket)}"><i style="{height}"></i><span>{shown}</span></div>'
    commonest = ", ".join(
        f"{sentences.named([row.item])} ({amount(row.n_item)})" for row in found.items[:5].itertuples()
    )
    notes = "".join(f"<li>{escape(note)}</li>" for note in found.notes)
    return _section(
        "reading",
        "What was read",
        f"<p>Half of the {basket}s have at most {many(within[0.5], item)}, and the largest has {sizes[-1]:,}. "
        f"The commonest {item}s are {commonest}.</p>"
        f'<figure><div class="bars">{columns}</div><figcaption>{basket.title()}s by their number of {item}s. '
        f"The tallest bar stands for {max(bars.values()):,}.</figcaption></figure>"
        + (f'<ul class="notes">{notes}</ul>' if notes else ""),
    )


def _method(found: Findings) -> str:
    steps = "".join(f"<p>{step}</p>" for step in sentences.method(found))
    command = f"<p>To make this report again:</p><pre>{escape(found.command)}</pre>" if found.command else ""
    sql = escape("\n".join(found.sql))
    return _section(
        "method", "Method", f"{steps}{command}<p>The findings in SQL, by Coincide {VERSION}:</p><pre>{sql}</pre>"
    )


def _search_data(found: Findings) -> dict[str, Any]:
    """Partners as columns, item after item in order of rank."""
    rows, names = found.partners, pd.Index(found.items["item"])
    top = max(1, int((rows.groupby("rank").size().cumsum() <= _MOST_PARTNERS).sum()))
    rows = rows[rows["rank"] <= top].assign(own=lambda rows: names.get_indexer(rows["item"]))
    rows = rows.sort_values(["own", "rank", "relation"])

    def brief(values: Iterable[float]) -> list[float]:
        return [int(value) if value % 1 == 0 else float(f"{value:.4g}") for value in values]

    return {
        "basket": found.nouns.basket,
        "names": list(names),
        "counts": brief(found.items["n_item"]),
        "own": rows["own"].tolist(),
        "partner": names.get_indexer(rows["partner"]).tolist(),
        "together": brief(rows["n_ab"]),
        "expected": brief(rows["expected"]),
    }
