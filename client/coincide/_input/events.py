"""Brings events in any layout to the long form that the macros take."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import defaults, identifier, literal, step, taken_by
from coincide._engines.protocol import DataEngine
from coincide._input import relabel
from coincide._input.layout import chosen_columns
from coincide._input.lines import Lines
from coincide._input.source import Source

_STEPS = {"value": "value", "series": ["series", "grp"]}
_NO_QUANTILE = "quantile_season needs measurements and a quantile. To allow for a season in the tests, give season."


@dataclass(frozen=True)
class EventLayout:
    """What the user says about a table of events. `cut` holds the options of coin_binarize."""

    series: str | None
    time: str
    event: str | None
    value: str | None
    fields: list[str] | None
    per: str | None
    cut: Mapping[str, Any]
    ignore: list[str] | None = None
    fill_down: bool = False
    exclude: list[str] | None = None
    names: str | None = None

    def resolved(self, columns: Collection[str], column: Callable[[str], str]) -> "EventLayout":
        """Checked, with the columns as the table spells them."""
        if sum(given is not None for given in (self.event, self.value, self.fields)) > 1:
            raise CoincideError(
                "Give only one of event (a 0/1 column), value (measurements) and fields (a column a series)."
            )
        cuts = [self.cut[name] for name in ("quantile", "threshold") if self.cut[name] is not None]
        if len(cuts) == 2 and not any(isinstance(setting, Mapping) for setting in self.cut.values()):
            raise CoincideError("Give a quantile or a threshold, not both.")
        is_wide = self.series == "series" and not (self.event or self.value or "series" in map(str.lower, columns))
        given = {"series": None if is_wide else self.series, "per": self.per, "event": self.event, "value": self.value}
        named: dict[str, Any] = {role: name and column(name) for role, name in given.items()}
        found = replace(self, **named, time=column(self.time))
        if found.is_long and cuts:
            raise CoincideError(
                "A quantile or threshold needs measurements. Name their column with value, or several with fields."
            )
        if found.is_long and self.cut.get("season"):
            raise CoincideError(_NO_QUANTILE)
        return found

    @property
    def is_long(self) -> bool:
        """Whether the macros take the table as it is."""
        return bool(self.series) and self.fields is None and not self.value


def long_events(engine: DataEngine, table: str, layout: EventLayout) -> Lines:
    if not layout.event:
        _note_repeats(engine, table, layout)
    return Lines(table, {name: getattr(layout, name) for name in ("series", "time", "per", "event")})


def read_events(source: Source, layout: EventLayout) -> Lines:
    layout = layout.resolved(source.columns, source.column)
    lines = _long(source, layout) if layout.is_long else _wide(source, layout)
    table, series = lines.table, lines.columns["series"]
    if layout.names:
        table = relabel.named(source.db, table, series, source.column(layout.names))
    if layout.exclude:
        table = relabel.excluded(source.db, table, series, layout.exclude)
    return replace(lines, table=table)


def _keyed(table: Source, layout: EventLayout, needed: list[str]) -> Source:
    if layout.fill_down and (keys := [name for name in (layout.series, layout.per) if name]):
        table = table.filled_down(keys)
    return table.without_blanks(needed, " If a blank repeats the cell above, give --fill-down" * bool(layout.series))


def _long(source: Source, layout: EventLayout) -> Lines:
    typed = source.typed(
        labels=filter(None, [layout.series, layout.per]),
        times=[layout.time],
        flags=filter(None, [layout.event]),
        others=filter(None, [layout.names]),
    )
    return long_events(source.db, _keyed(typed, layout, [str(layout.series)]).name, layout)


def _wide(source: Source, layout: EventLayout) -> Lines:
    series, time, value, per, cut = layout.series, layout.time, layout.value, layout.per, layout.cut
    if layout.names:
        raise CoincideError("--names needs a row an event or a time step. Use --derive to rename measured series.")
    ignored = chosen_columns(layout.ignore or (), source.columns)
    names = [value] if value else chosen_columns(layout.fields or ["*"], source.columns)
    names = [name for name in names if name not in (time, per, series, *ignored)]
    if not names:
        raise CoincideError(
            f"The table has times ({time!r}) and no series. Events are compared between series: add a column "
            "that names each event's series, or a 0/1 column for each series."
        )
    if not value and not layout.fields:
        warn(
            f"Taking each of the {len(names):,} other columns as a series. If one names the series, give it as series."
        )
    _check_fields(cut, names)
    typed = source.typed(labels=filter(None, [series, per]), times=[time], flags=names)
    typed = _keyed(typed, layout, [series, time] if series else [time])
    alike: dict[str, list[str]] = {}
    for name in names:
        own = {key: _for_field(setting, name) for key, setting in cut.items()}
        measured = value or own["quantile"] is not None or own["threshold"] is not None
        if measured and own["side"] == "lower" and own["quantile"] is None and own["threshold"] is None:
            warn("With side lower and the default quantile of 0.9, nine values in ten are events. Try quantile 0.1.")
        alike.setdefault(
            step(
                "_coin_beyond",
                "steps",
                options={**defaults("coin_binarize"), **taken_by("coin_binarize", own), **_STEPS},
            )
            if measured
            else "",
            [],
        ).append(name)
    if cut.get("season") and not any(alike):
        raise CoincideError(_NO_QUANTILE)
    parts = [
        f"(WITH steps AS ({_melted(typed, group, series, time, per, bool(value))}) "
        f"SELECT series, time, grp, value AS _coin_value, "
        f"{f'event, _coin_cut FROM {binarize}' if binarize else 'value AS event, NULL AS _coin_cut FROM steps'})"
        for binarize, group in alike.items()
    ]
    group = f", grp AS {identifier(per)}" if per else ""
    long = typed.derive(f"SELECT series, time, event, _coin_value, _coin_cut{group} FROM ({' UNION ALL '.join(parts)})")
    traits = {"value": "_coin_value", "threshold": "_coin_cut"} if any(alike) else {}
    return Lines(long.name, {"series": "series", "time": "time", "event": "event", "per": per}, traits)


def _note_repeats(engine: DataEngine, table: str, layout: EventLayout) -> None:
    keys = ", ".join(identifier(name) for name in (layout.series, layout.time, layout.per) if name)
    timed = f"FROM {table} WHERE {identifier(layout.time)} IS NOT NULL"
    query = f"SELECT count(*), (SELECT count(*) FROM (SELECT DISTINCT {keys} {timed})) {timed}"
    [(total, distinct)] = engine.rows(query)
    if total > distinct:
        warn(f"Of {total:,} events, {total - distinct:,} repeat a time of their series. A series has one event a time.")


def _melted(typed: Source, fields: list[str], series: str | None, time: str, per: str | None, alone: bool) -> str:
    name = f"unnest({literal(fields)})"
    if series:
        name = identifier(series) + ("" if alone else f" || ':' || {name}")
    return (
        f"SELECT {name} AS series, {identifier(time)} AS time, {identifier(per) if per else 'true'} AS grp, "
        f"unnest([{', '.join(map(identifier, fields))}]) AS value FROM query_table({literal(typed.name)})"
    )


def _for_field(setting: Any, field: str) -> Any:
    """A setting is one value, or a dictionary by field, where the key "" stands for the other fields."""
    if not isinstance(setting, Mapping):
        return setting
    return {key.lower(): value for key, value in setting.items()}.get(field.lower(), setting.get(""))


def _check_fields(cut: Mapping[str, Any], fields: list[str]) -> None:
    for option, setting in cut.items():
        for key in setting if isinstance(setting, Mapping) else ():
            if key and key.lower() not in map(str.lower, fields):
                raise CoincideError(f"{option} names {key!r}, which is not among the fields: {', '.join(fields)}.")
