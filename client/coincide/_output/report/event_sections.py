"""Lays the findings on events out as a page."""

from html import escape
from typing import Any

import pandas as pd

from coincide._base.version import VERSION
from coincide._output.report import pictures
from coincide._output.report.findings import EventFindings
from coincide._output.report.objects import Report
from coincide._output.report.parts import Entry, joined, listing, many, notes, page, paragraph, section, share, tally
from coincide._output.report.sentences import group_name

_MOST, _MOST_DRAWN = 12, 12


def report(found: EventFindings) -> Report:
    best = _best_lags(found)
    passing, events = best[best["passes"]], found.events
    shown = list(
        (passing if len(passing) else best[best[["p_precursor", "p_trigger"]].max(axis=1) < 0.2])[:_MOST].itertuples()
    )
    entries = [_entry(found, row) for row in shown]
    if len(passing):
        lead = f"<b>The surest finding.</b> {entries[0].sentence}"
        body = [section("follows", "Which follows which", listing(entries, "together"))]
    else:
        lead = "<b>No series follows another by more than chance explains.</b>"
        caution = "None of these is a finding: among all pairs and lags, chance alone makes some look like this."
        candidates = section(
            "candidates", "The strongest candidates, all unproven", paragraph(caution), listing(entries, "unproven")
        )
        body = [section("nothing", "Why nothing stands out", paragraph(_nothing(found))), candidates * bool(entries)]
    body += [_alike(found), section("reading", "What was read", notes(found.notes)) * bool(found.notes), _method(found)]
    about = (
        f"A report on events (kind: events). {many(len(events), 'event')} in {events['series'].nunique():,} "
        "series, from "
        f"{escape(found.source)}."
    )
    lead = paragraph(lead) + f'<p class="chance"><b>The test.</b> {escape(" ".join(found.reasons))}</p>'
    counts = {"follows": tally(len(passing), "pair of series is linked", "pairs of series are linked")}
    table = found.rows[:20_000].drop(columns="grp").assign(lag=found.rows["lag"].replace("", "0"))
    if found.per:
        table[found.per] = found.rows["grp"]
    return page(found.title, about, counts, lead, _drawn(found, shown), body, table, {"names": []})


def _best_lags(found: EventFindings) -> pd.DataFrame:
    """A row for each pair: its surest lag and direction."""
    rows = found.rows.sort_values("passes", ascending=False, kind="stable")
    ends = zip(rows["grp"].fillna(""), rows["series_a"], rows["series_b"], strict=True)
    return rows[~pd.Series([(group, *sorted(pair)) for group, *pair in ends], rows.index, object).duplicated()]


def _timing(found: EventFindings, lag: str) -> tuple[str, str, str]:
    """The words between two series in a sentence and in a heading, and those for the time."""
    if found.tolerance:
        return "were followed by", ", then", f"within {found.tolerance}" + f", starting {lag} later" * bool(lag)
    if lag:
        return "were followed by", ", then", f"{lag} later"
    same = "on the same day" if "1 day" in found.lags else "in the same year" * ("1 year" in found.lags)
    return "came with", " with", same or "at the same time"


def _entry(found: EventFindings, row: Any) -> Entry:
    first, then = escape(row.series_b), escape(row.series_a)
    verb, link, when = _timing(found, row.lag)
    where = f"where {escape(found.per)} is {escape(group_name(row.grp))}" if found.per else ""
    return Entry(
        share(row.trigger_rate) if row.passes else "Unproven",
        f"<b>{first}</b>{link} <b>{then}</b>" + f" <small>({where})</small>" * bool(where),
        f"Of the {many(row.n_b, 'event')} of {first}{f' {where}' * bool(where)}, {row.k_trigger:,} "
        f"({share(row.trigger_rate)}) "
        f"{verb} {then} {escape(when)}.",
    )


def _drawn(found: EventFindings, shown: list[Any]) -> str:
    """The series of the findings first."""
    events = found.events.assign(grp=found.events["grp"].fillna(""))
    times = dict(list(events.groupby(["grp", "series"])["time"]))
    named = [
        (row.grp if isinstance(row.grp, str) else "", name) for row in shown for name in (row.series_b, row.series_a)
    ]
    keys = sorted(
        [key for key in dict.fromkeys([*named, *times]) if key in times][:_MOST_DRAWN], key=lambda key: key[0]
    )
    return pictures.series([(": ".join(filter(None, key)), times[key]) for key in keys])


def _nothing(found: EventFindings) -> str:
    usual = found.events.groupby(["grp", "series"], dropna=False).size().median()
    few = f"The usual series has only {many(round(usual), 'event')}, so a longer record would help. " * bool(usual < 30)
    if found.rows[["p_precursor", "p_trigger"]].max(axis=1).le(found.least_p * 1.001).any():
        few = (
            "Some pairs beat every shuffle, but with so many pairs and lags the shuffles are too few to prove them. "
            "Fewer series, or one <code>--lag</code>, would help. "
        )
    return (
        f"{few}That does not show that none are related: an effect may take another time than was tried, which "
        "<code>--lag</code> and <code>--tolerance</code> set."
    )


def _alike(found: EventFindings) -> str:
    said = [f"{joined(names)} measure nearly the same thing." for names in found.alike if len(names) > 1]
    return section("alike", "Pairs set aside", notes(said)) * bool(said)


def _method(found: EventFindings) -> str:
    lags = joined(lag or "none" for lag in found.lags)
    return section(
        "method",
        "Method",
        paragraph(
            f"Each series is tried against each other, with these lags: {escape(lags)}. A pair is a finding when both "
            "its shares, of the earlier and of the later events, have a q-value of at most 0.05 over all "
            "pairs and lags. "
            "The list shows each pair once, at its surest lag."
        ),
        paragraph("A finding says that one thing follows another, and not that it is caused by it."),
        f"<p>The options of coin_eca, by Coincide {VERSION}:</p><pre>{escape(found.options)}</pre>",
    )
