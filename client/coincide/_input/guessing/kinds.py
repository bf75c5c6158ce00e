"""What a table that holds no baskets may be instead, for a report without flags."""

from typing import Any

from coincide._base.sql import identifier
from coincide._input.guessing.columns import MOST_ANSWERS, Column
from coincide._input.guessing.evidence import Sample

EXTREME = 0.1  # the share of a measured series at either end that are events
MOSTLY = 2 / 3


def as_survey(sample: Sample) -> bool:
    """Whether most columns, but for ids and weights, are questions, and two at least have worded answers."""
    rest = [
        c
        for c in sample.columns
        if not (c.is_unique and (c.is_called("row") or c.are_dates)) and not c.is_called("weight")
    ]
    worded = sum(column.is_question and not column.is_unique and not column.are_figures for column in rest)
    numbers = sum(column.are_marks and not column.is_question for column in rest)
    asked = sum(column.name.rstrip().endswith("?") for column in rest)
    if asked > 1 or sum(column.is_called("survey tool's own") for column in sample.columns) > 3:
        return True  # a form, whatever its time stamps
    if all(any(column.is_called(role) for column in rest) for role in ("of an item", "of a line")):
        return False
    is_dated = any(column.are_dates for column in rest)
    return worded > 1 and sum(column.is_question for column in rest) + numbers >= MOSTLY * len(rest) and not is_dated


def is_diary(sample: Sample) -> bool:
    """Whether each row is one time, and all other columns say what happened then."""
    rest = [column for column in sample.columns if not column.are_binary]
    is_time = len(rest) == 1 and (rest[0].are_dates or (rest[0].is_called("step") and bool(rest[0].numbers)))
    return is_time and rest[0].is_unique and len(sample.columns) > 2


def as_events(sample: Sample) -> dict[str, Any] | None:
    """The options of `events` for a table with a time. A measurement gives two series: its highs and its lows."""
    columns = sample.columns
    times = [c for c in columns if c.are_dates] or [c for c in columns if c.is_called("step") and c.numbers]
    if not times:
        return None
    time, rest = times[0], [column for column in columns if column not in times and column.filled]
    measured = [c.name for c in rest if c.are_marks and len(c.distinct) >= MOST_ANSWERS and not _is_place(c)]
    labels = [column for column in rest if column.are_words and len(column.distinct) <= len(column.filled) / 2]
    labels = [column for column in labels if not column.is_called("customer")]
    groups = [c.name for c in labels if len(set(zip(time.values, c.values, strict=True))) == len(time.values)]
    is_alone = time.is_unique and not (labels and labels[0].is_called("place") and labels[0].name in groups)
    if len(measured) > 1 and (is_alone or groups):
        ends = {f"{end} {name}": (name, end) for name in measured for end in ("high", "low")}
        return {
            "time": time.name,
            "per": None if is_alone else groups[0],
            "derive": {series: identifier(name) for series, (name, _) in ends.items()},
            "fields": list(ends),
            "quantile": {series: 1 - EXTREME if end == "high" else EXTREME for series, (_, end) in ends.items()},
            "side": {series: "higher" if end == "high" else "lower" for series, (_, end) in ends.items()},
            "strict": True,
        }
    return {"time": time.name} | ({"series": labels[0].name} if labels else {})


def _is_place(column: Column) -> bool:
    return column.name.lower().startswith(("lat", "lon")) and column.is_called("trait")
