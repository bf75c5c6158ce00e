"""Completes the layout of events from the first rows, or proposes commands that run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import call, identifier
from coincide._input.events import EventLayout, read_events
from coincide._input.guessing.columns import Column, columns_of
from coincide._input.layout import chosen_columns
from coincide._input.lines import Lines
from coincide._input.proposals import described, offered, proposal, working
from coincide._input.source import Source


def guessed_events(source: Source, layout: EventLayout) -> Lines:
    lowered = {name.lower() for name in source.columns}
    has_time = layout.time != "time" or "time" in lowered
    has_series = layout.series != "series" or "series" in lowered or bool(layout.fields or layout.event or layout.value)
    if has_time and has_series:
        return read_events(source, layout)

    ignored = chosen_columns(layout.ignore or (), source.columns)
    taken = {name.lower() for name in (layout.per, layout.series, layout.event, layout.value, *ignored) if name}
    columns = columns_of(source, [name for name in source.columns if name.lower() not in taken])
    fields = chosen_columns(layout.fields or (), source.columns)
    times = [source.column(layout.time)] if has_time else _times([c for c in columns if c.name not in fields])
    rest = [column for column in columns if column.name not in times[:1]]
    is_cut = any(layout.cut[name] is not None for name in ("quantile", "threshold"))
    are_steps = all(c.are_binary or (is_cut and c.are_marks) for c in rest if not fields or c.name in fields)

    if not times and are_steps and len(fields or rest) > 1 and (not has_series or fields):
        warn("No column holds times, so each row is one time step, in order. --time names a column.")
        return _by_row_number(source, layout)
    if len(times) == 1:
        if not has_time:
            warn(f"Reading {times[0]!r} as the time. --time chooses another column.")
        layout = replace(layout, time=times[0])
        if has_series or are_steps:
            return read_events(source, layout)
        if len(rest) == 1 and not rest[0].are_marks:
            warn(f"Reading each row as an event of the series that {rest[0].name!r} names (--series).")
            return read_events(source, replace(layout, series=rest[0].name))
    found = working(_candidates(layout, times, columns, has_series), lambda reading: _runs(source, reading[1]))
    offer = offered(((what, proposal(source, "eca", _options(candidate))) for what, candidate in found), source)
    advice = offer or " Name the column of times with --time, and the series with --series or --fields."
    raise CoincideError(f"Cannot tell how the events are laid out. {described(source)}{advice}")


def _times(columns: Sequence[Column]) -> list[str]:
    dates = [column.name for column in columns if column.are_dates]
    numbered = [column for column in columns if column.numbers and not column.are_binary]
    return dates or [column.name for column in numbered if column.is_called("step") or column.counts_up(5)][:1]


def _by_row_number(source: Source, layout: EventLayout) -> Lines:
    table = source.typed(others=source.columns).name
    group = f"PARTITION BY {identifier(source.column(layout.per))}" if layout.per else ""
    numbered = f"(SELECT *, row_number() OVER () AS _row FROM {table})"
    steps = source.derive(
        f"SELECT * EXCLUDE (_row), row_number() OVER ({group} ORDER BY _row ASC) AS time FROM {numbered}"
    )
    return read_events(steps, layout)


def _candidates(
    layout: EventLayout, times: list[str], columns: Sequence[Column], has_series: bool
) -> Iterator[tuple[str, EventLayout]]:
    for time in times[:3]:
        timed = replace(layout, time=time)
        if has_series:
            yield f"{time!r} is the time", timed
            continue
        rest = [column for column in columns if column.name not in times and column.filled]
        numbers = [column for column in rest if column.are_marks]
        labels = sorted((c for c in rest if not c.are_marks and not c.is_unique), key=lambda c: len(c.distinct))
        if len(numbers) > 1:
            measured = not all(column.are_binary for column in numbers) and layout.cut["threshold"] is None
            cut = {**layout.cut, "quantile": layout.cut["quantile"] or 0.9} if measured else layout.cut
            wide = replace(timed, fields=[column.name for column in numbers], cut=cut)
            pers = [layout.per, *(column.name for column in labels[:1] if not layout.per)]
            repeats = any(column.name == time and not column.is_unique for column in columns)
            for per in pers[::-1] if repeats else pers:
                yield "a column a series" + f", for each {per}" * bool(per), replace(wide, per=per)
        for label in labels[:2]:
            for number in numbers if len(numbers) == 1 else ():
                role = {"event" if number.are_binary else "value": number.name}
                yield "a row a time step", replace(timed, series=label.name, **role)  # type: ignore[arg-type]
            yield "a row an event", replace(timed, series=label.name)


def _runs(source: Source, layout: EventLayout) -> bool:
    lines = read_events(source, layout)
    return bool(source.db.rows(f"FROM {call('coin_eca', lines.table, **lines.columns)} LIMIT 1"))


def _options(layout: EventLayout) -> dict[str, object]:
    options = {**vars(layout), "series": None if layout.series == "series" else layout.series, "cut": None}
    if layout.fields and not any("," in name for name in layout.fields):
        options["fields"] = ",".join(layout.fields)
    for name, value in layout.cut.items():
        by_field = [f"{key}={own}" if key else own for key, own in value.items()] if isinstance(value, dict) else value
        options[name] = None if value == "higher" else by_field
    return options
