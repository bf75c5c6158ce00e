"""What the pages of all kinds are built from. Arguments are HTML, unless they are said to be text."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from html import escape
from typing import Any, NamedTuple

import pandas as pd

from coincide._output.nouns import plural
from coincide._output.page import document
from coincide._output.report.objects import Report

MOST = 8  # findings of a kind


class Entry(NamedTuple):
    figure: str
    who: str
    sentence: str


def amount(value: float) -> str:
    if value >= 10 or value % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:.2g}" if value >= 0.01 else "under 0.01"


def many(count: float, noun: str) -> str:
    return f"{amount(count)} {escape(noun if count == 1 else plural(noun))}"


def share(part: float) -> str:
    return f"{part:.0%}" if part >= 0.02 or not part else f"{part:.1%}" if part >= 0.001 else "under 0.1%"


def times(lift: float) -> str:
    if lift < 0.01:
        return "Never" if not lift else "Rarely"
    return f"{f'{lift:.2f}' if lift < 1.1 else f'{lift:.1f}' if lift < 10 else amount(lift)}\u00d7<small>chance</small>"


def joined(parts: Iterable[str]) -> str:
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last


def varied(rows: pd.DataFrame, members: Callable[[Any], Iterable[Any]], most: int = MOST) -> list[Any]:
    """The first few rows, with no set of members twice, and no member more than twice."""
    chosen, seen = dict[frozenset[Any], Any](), Counter[Any]()
    for row in rows.itertuples():
        if (own := frozenset(members(row))) not in chosen and all(seen[item] < 2 for item in own):
            chosen[own] = row
            seen.update(members(row))
            if len(chosen) == most:
                break
    return list(chosen.values())


def section(key: str, title: str, *body: str) -> str:
    return f'<section id="{key}"><h2>{title}</h2>{"".join(body)}</section>'


def paragraph(*sentences: str) -> str:
    return f"<p>{' '.join(filter(None, sentences))}</p>" if any(sentences) else ""


def listing(entries: Iterable[Entry], kind: str, otherwise: str = "") -> str:
    lines = "".join(f"<li><em>{figure}</em><h3>{who}</h3><p>{what}</p></li>" for figure, who, what in entries)
    return f'<ol class="findings {kind}">{lines}</ol>' if lines else paragraph(otherwise)


def notes(texts: Iterable[str]) -> str:
    lines = "".join(f"<li>{escape(text)}</li>" for text in texts)
    return f'<ul class="notes">{lines}</ul>' if lines else ""


def tally(count: int, one: str, several: str) -> tuple[int, str]:
    return count, one if count == 1 else several


def page(
    title: str,
    about: str,
    counts: Mapping[str, tuple[int, str]],
    lead: str,
    picture: str,
    body: Iterable[str],
    table: pd.DataFrame,
    data: Mapping[str, Any],
) -> Report:
    """The first screen has the `lead` beside the `picture`. `title` is text, and `table` is what downloads."""
    tiles = "".join(f'<a href="#{key}"><b>{count:,}</b> {words}</a>' for key, (count, words) in counts.items() if count)
    download = '<button type="button" id="download" hidden>Download as CSV</button>' * bool(len(table))
    head = (
        f"<header><h1>{escape(title)}</h1><p>{about}</p></header>"
        f'<div class="top{" alone" * (not picture)}"><div class="lead"><nav '
        f'class="tiles">{tiles}</nav>{lead}{download}</div>{picture}</div>'
    )
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = [
        [float(f"{cell:.6g}") if isinstance(cell, float) and abs(cell) < 1e3 else cell for cell in row] for row in cells
    ]
    payload = {**data, "table": [list(table.columns), *rows]}
    html = document("report", title, f"<main>{head}{''.join(body)}</main>", payload, framed=("viewer",))
    return Report(html, "; ".join(f"{count:,} {words}" for count, words in counts.values()) + ".")
