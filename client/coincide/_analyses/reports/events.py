"""The report on events: it chooses the lags and the test, and says why."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from coincide._analyses.event_data import STRONGEST_FIRST, EventData, Traits, in_words, seasonal
from coincide._base.errors import CoincideError, quietly, some, unknown
from coincide._base.options import EventReportOptions
from coincide._base.sql import ascending, identifier, literal, texts
from coincide._output.report.findings import EventFindings
from coincide._output.report.objects import Report

if TYPE_CHECKING:
    import pandas as pd

LAGS, FEW_LAGS, FEW_EVENTS = 4, 2, 20  # steps that are tried; and where series have fewer events than this
ALIKE = 0.85  # the correlation of two measured series that are one thing
MOST_DRAWS, REPS = 2_000_000, (199, 4999)  # over all tests, and the bounds for one
_LENGTHS = [1, 10, 60, 600, 3600, 6 * 3600, 86_400, 7 * 86_400, 30 * 86_400]  # seconds


def event_report(
    data: EventData, options: Mapping[str, Any], source: str | None = None, notes: Sequence[str] = ()
) -> Report:
    from coincide._output.report import event_sections

    for name in options.keys() - EventReportOptions.__annotations__.keys():
        raise unknown("option", name, EventReportOptions.__annotations__)
    asked = {name: value for name, value in options.items() if value is not None and name != "title"}
    events = data.engine.fetch(f"{data.occurrences()} ORDER BY {ascending('grp', 'series', 'time')}")
    if events["series"].nunique() < 2:
        raise CoincideError("A report on events needs two series with events. Name the column of series with --series.")
    window, lags = _window(data, events, asked)
    series = data.series(window)
    chosen, reasons = _test(series, asked)
    tests = events.groupby("grp", dropna=False)["series"].nunique().pow(2).sum() * len(lags)
    chosen |= window | {"reps": int(min(max(MOST_DRAWS // tests, REPS[0]), REPS[1]))}
    with quietly():
        query = data.query("coin_eca", chosen)
    group = f"{identifier(data.per) if data.per else 'NULL'}::VARCHAR AS grp"
    names = "series_a::VARCHAR AS series_a, series_b::VARCHAR AS series_b, lag::VARCHAR AS lag"
    order = f"{STRONGEST_FIRST}, {ascending('series_a', 'series_b', 'lag')}"
    rows = data.engine.fetch(f"SELECT * REPLACE ({names}), {group} {query} WHERE k_precursor > 0 ORDER BY {order}")
    alike = _alike(data)
    rows = (
        rows[[frozenset(pair) not in alike for pair in zip(rows["series_a"], rows["series_b"], strict=True)]]
        if alike
        else rows
    )
    if set(events["series"]) == {"true", "false"}:
        words = {"true": data.options["series"], "false": f"not {data.options['series']}"}
        events, rows = events.replace({"series": words}), rows.replace({"series_a": words, "series_b": words})
        reasons = [re.sub("(?<=')(true|false)(?=')", lambda name: words[name[0]], reason) for reason in reasons]
    found = EventFindings(
        title=options.get("title") or f"Which events follow which in {source or 'these series'}",
        source=source or "a table",
        notes=list(dict.fromkeys(notes)),
        per=data.per,
        events=events,
        rows=rows.assign(lag=rows["lag"].map(lags), passes=(rows["q_precursor"] <= 0.05) & (rows["q_trigger"] <= 0.05)),
        lags=list(lags.values()),
        tolerance=_worded(window["tolerance"], events),
        reasons=reasons,
        alike=sorted({tuple(sorted({re.sub("^(high|low) ", "", name) for name in pair})) for pair in alike}),
        options=", ".join(f"{name} := {literal(value)}" for name, value in chosen.items()),
        least_p=0 if chosen["test"] == "poisson" else 1 / (chosen["reps"] + 1),
    )
    return event_sections.report(found)


def _worded(length: Any, events: pd.DataFrame) -> str:
    """A length of time, or "" for none."""
    if not re.fullmatch(r"-?[\d.]+", text := str(length)):
        return "" if re.match(r"0 ", text) else text
    unit = "step" if events["time"].dtype.kind in "iuf" else "day"
    if unit == "step" and events["time"].between(1500, 2200).all():
        unit = "year"
    return f"{float(text):g} {unit}{'s' * (float(text) != 1)}" if float(text) else ""


def _window(data: EventData, events: pd.DataFrame, asked: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """The tolerance and the lags; and each lag in words. Times without a step get one short window."""
    tolerance, lags = asked.get("tolerance"), texts(asked.get("lag"))
    if tolerance is None and lags is None:
        count = LAGS if events.groupby("series").size().median() >= FEW_EVENTS else FEW_LAGS
        if step := _step(data):
            number, _, unit = step.partition(" ")
            lags = [
                f"{float(number) * times:.12g} {unit and unit.rstrip('s') + 's' * (float(number) * times != 1)}".strip()
                for times in range(count)
            ]
        else:
            tolerance = _short_wait(events)
    return {"tolerance": tolerance or 0, "lag": lags or ["0"]}, {lag: _worded(lag, events) for lag in lags or ["0"]}


def _step(data: EventData) -> str | None:
    series = data.series({})
    if found := [in_words(one.step, one.unit) for one in series if one.step]:
        return found[0]
    return "1" if all(one.width for one in series) else None


def _short_wait(events: pd.DataFrame) -> str:
    wait = events.groupby(["grp", "series"], dropna=False)["time"].diff().median()
    if events["time"].dtype.kind in "iuf":
        return f"{10 ** math.floor(math.log10(wait / 5)) if wait > 0 else 1:g}"
    return in_words(max((length for length in _LENGTHS if length <= wait.total_seconds() / 5), default=1), "seconds")


def _test(series: list[Traits], asked: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    def names(chosen: Any) -> str:
        return some(sorted({one.name for one in chosen}))

    if test := asked.get("test"):
        why = f"The test {test} was asked for."
    elif clustered := names(one for one in series if one.clusters):
        test, why = "waiting_time", f"Events of {clustered} come in spells, so chance keeps the waits between events."
    elif common := names(one for one in series if one.is_common):
        test, why = "shuffle", f"Events of {common} are not rare, so chance is found by moving events at random."
    else:
        test, why = "poisson", "The events are rare and come in no spells, so chance is that of events at an even rate."
    shared = seasonal(series, [])
    season = texts(asked.get("season")) or sorted({str(one.cycle) for one in shared})
    cycles = " and ".join(season)
    if asked.get("season"):
        return {"test": test, "season": season}, [
            why,
            f"Each part of the cycle {cycles} has its own rate, as was asked.",
        ]
    if shared:
        follow = f"Events of {names(shared)} rise and fall with the {cycles}, so each {cycles} has its own rate."
        return {"test": test, "season": season}, [why, f"{follow} A shared season alone then makes no finding."]
    return {"test": test}, [why, "No two series follow the same month, weekday or hour, so no season is allowed for."]


def _alike(data: EventData) -> set[frozenset[str]]:
    """The pairs of measured series that are nearly one measurement."""
    if not data.is_measured:
        return set()
    pairs = data.engine.rows(f"""
        WITH steps AS ({data.measured([])})
        SELECT a.series, b.series FROM steps AS a JOIN steps AS b
            ON a.grp IS NOT DISTINCT FROM b.grp AND a.time = b.time AND a.series < b.series
        GROUP BY ALL HAVING abs(corr(a.value, b.value)) BETWEEN {ALIKE} AND 2
    """)
    return set(map(frozenset, pairs))
