"""Brings events in any layout to the long form that the macros take."""

from collections.abc import Iterable, Mapping
from typing import Any

from coincide._errors import CoincideError, warn
from coincide._source import Source
from coincide._sql import call, identifier, literal, texts


def read_events(
    source: Source,
    series: str | None,
    time: str,
    event: str | None,
    value: str | None,
    fields: Iterable[str] | None,
    per: str | None,
    cut: Mapping[str, Any],
) -> tuple[Source, dict[str, Any]]:
    """The long table, and the options that name its columns. `cut` holds the options of coin_binarize."""
    if sum(given is not None for given in (event, value, fields)) > 1:
        raise CoincideError(
            "Give only one of event (a 0/1 column), value (measurements) and fields (a column a series)."
        )
    if series == "series" and not (event or value or "series" in map(str.lower, source.columns)):
        series = None  # a column a series
    series, per, event, value = (name and source.column(name) for name in (series, per, event, value))
    time = source.column(time)
    keys = [name for name in (series, per) if name]
    columns = {"series": series, "time": time, "per": per}
    thresholded = cut["quantile"] is not None or cut["threshold"] is not None
    if (
        cut["quantile"] is not None
        and cut["threshold"] is not None
        and not any(isinstance(v, Mapping) for v in cut.values())
    ):
        raise CoincideError("Give a quantile or a threshold, not both.")

    if series and fields is None and not value:
        if thresholded:
            raise CoincideError(
                "A quantile or threshold needs measurements. Name their column with value, or several with fields."
            )
        typed = source.typed(labels=keys, times=[time], flags=[event] if event else [], required=[series])
        if not event:
            _note_repeats(typed, time)
        return typed, columns | {"event": event}

    names = [value] if value else [source.column(name) for name in texts(fields) or ()]
    if not names:
        names = [name for name in source.columns if name not in (time, per)]
        warn(
            f"Taking each of the {len(names):,} other columns as a series. If one names the series, give it as series."
        )
    _check_fields(cut, names)
    typed = source.typed(labels=keys, times=[time], flags=names, required=[*keys[:1], time] if series else [time])
    alike: dict[str, list[str]] = {}
    for name in names:
        own = {key: _for_field(setting, name) for key, setting in cut.items()}
        measured = value or own["quantile"] is not None or own["threshold"] is not None
        if measured and own["side"] == "lower" and own["quantile"] is None and own["threshold"] is None:
            warn("With side lower and the default quantile of 0.9, nine values in ten are events. Try quantile 0.1.")
        alike.setdefault(
            call("coin_binarize", "steps", "value", ["series", "grp"], **own) if measured else "", []
        ).append(name)
    parts = [
        f"(WITH steps AS ({_melted(typed, group, series, time, per, bool(value))}) "
        f"SELECT series, time, grp, {f'event FROM {binarize}' if binarize else 'value AS event FROM steps'})"
        for binarize, group in alike.items()
    ]
    group = f", grp AS {identifier(per)}" if per else ""
    long = typed.derive(f"SELECT series, time, event{group} FROM ({' UNION ALL '.join(parts)})")
    return long, {"series": "series", "time": "time", "event": "event", "per": per}


def _note_repeats(typed: Source, time: str) -> None:
    timed = f"FROM query_table({literal(typed.name)}) WHERE {identifier(time)} IS NOT NULL"
    [(total, distinct)] = typed.rows(f"SELECT count(*), (SELECT count(*) FROM (SELECT DISTINCT * {timed})) {timed}")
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
