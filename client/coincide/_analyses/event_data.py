"""Series of events. It builds the queries behind `Events` and the command."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from coincide._base.errors import CoincideError, some, unknown, warn
from coincide._base.sql import ascending, call, defaults, identifier, literal, step, texts
from coincide._engines.protocol import DataEngine

STRONGEST_FIRST = ascending("greatest(p_precursor, p_trigger)", "k_precursor + k_trigger DESC")
# The Poisson test is doubted when a series' windows cover more of the time than this, or when its waiting times
# vary this much more than random ones do, and by more than four standard errors.
_MOST_COVERAGE = 0.2
_MOST_VARIATION = "greatest(1.25, 1 + 4 / sqrt(n_events))"
# A cycle is shared when two series of a group follow it, and this share of them: among very many, two would by luck.
_LEAST_SHARING = 0.02
_TRAITS = (
    f"grp::VARCHAR, name::VARCHAR, variation > {_MOST_VARIATION}, coverage > {_MOST_COVERAGE}, "
    "width, found_step, unit, strays, cycle, beat"
)
_SECONDS = {"year": 31_556_952, "month": 2_629_746, "day": 86_400, "hour": 3_600, "minute": 60, "second": 1}
_ROUNDS = {"month": _SECONDS["year"], "weekday": 7 * _SECONDS["day"], "hour": _SECONDS["day"]}


class Traits(NamedTuple):
    """What the notes need to know of a series. `step` is that of the grid that was found, in `unit`.

    `beat` is in seconds, or for numbers in their unit. A series has a row for each cycle that it follows, or else one.
    """

    grp: str | None
    name: str
    clusters: bool | None
    is_common: bool | None
    width: int | None
    step: float | None
    unit: str
    strays: int | None
    cycle: str | None
    beat: float | None


class EventData:
    """`options` name the table's columns, and hold for every query."""

    def __init__(self, engine: DataEngine, table: str, options: Mapping[str, Any], traits: Mapping[str, str]) -> None:
        self.engine, self._table, self._traits = engine, table, traits
        self.options = {name: value for name, value in options.items() if value is not None}
        self.per: str | None = self.options.get("per")

    def names(self) -> list[str]:
        column = identifier(self.options["series"])
        query = f"SELECT DISTINCT {column}::VARCHAR FROM {self._table}"
        return sorted(name for (name,) in self.engine.rows(query) if name is not None)

    def query(self, macro: str, options: Mapping[str, Any]) -> str:
        given = {**options, "focus": texts(options.get("focus"))} if "focus" in options else options
        if "season" in given:
            given = {**given, "season": texts(given["season"])}
        named = [*(given.get("focus") or ()), *(given[key] for key in ("series_a", "series_b") if key in given)]
        if named and (missing := set(named) - set(names := self.names())):
            raise unknown("series", min(missing), names)
        return "FROM " + call(macro, self._table, **{**self.options, **given})

    def marked(self, series_a: Any, series_b: Any, options: Mapping[str, Any]) -> str:
        pair = {"series_a": str(series_a), "series_b": str(series_b)}
        return self.query("coin_eca_events", {**pair, **options}) + " ORDER BY role ASC, time ASC"

    def measured(self, series: list[str]) -> str:
        """Each step's value, with its series' threshold."""
        if not self._traits:
            raise CoincideError(
                "These are events, with no measurements. Give value or fields, with a quantile or threshold."
            )
        for name in set(series) - set(names := self.names()):
            raise unknown("series", name, names)
        group, columns = (
            identifier(self.per) if self.per else "''",
            ", ".join(f"{v} AS {k}" for k, v in self._traits.items()),
        )
        chosen = f"list_contains({literal(series or names)}, series)"
        return (
            f"SELECT {group} AS grp, series, time, event, {columns} FROM {self._table} WHERE {chosen} ORDER BY time ASC"
        )

    def traits(self, options: Mapping[str, Any], wanted: str = "traits") -> str:
        given = {**defaults("coin_eca"), **self.options, **{k: v for k, v in options.items() if v is not None}}
        chosen = {name: given[name] for name in given.keys() - {"focus", "test", "season"}}
        if isinstance(chosen["lag"], Iterable) and not isinstance(chosen["lag"], str):
            chosen["lag"] = next(iter(chosen["lag"]))  # the traits do not depend on it
        traits = step("_coin_event_analysis", wanted, "_coin_input", options=chosen)
        return f"(WITH _coin_input AS (FROM {self._table}) FROM {traits})"

    def series(self, options: Mapping[str, Any]) -> list[Traits]:
        return [Traits(*row) for row in self.engine.rows(f"SELECT {_TRAITS} FROM {self.traits(options, 'cycles')}")]

    def occurrences(self) -> str:
        """A query of each event's grp, series and time."""
        series, time, event = (identifier(self.options.get(name, "")) for name in ("series", "time", "event"))
        happened = f" AND _coin_is_present({event})" if "event" in self.options else ""
        columns = (
            f"{identifier(self.per) if self.per else 'NULL'}::VARCHAR AS grp, {series}::VARCHAR AS series, {time} "
            "AS time"
        )
        return (
            f"SELECT DISTINCT {columns} FROM {self._table} WHERE {series} IS NOT NULL AND {time} IS NOT NULL{happened}"
        )

    @property
    def is_measured(self) -> bool:
        return bool(self._traits)

    def doubt(self, options: Mapping[str, Any]) -> None:
        """Say which step the times showed, and when the test does not suit the data."""
        is_poisson = (options.get("test") or "poisson") == "poisson"
        series = self.series(options)
        if is_poisson or not self.options.keys() & {"event", "step"}:
            _note_step(series)
        _note_cycles(series, texts(options.get("season")) or [])
        if is_poisson:
            _doubt_poisson(series)


def _note_step(series: list[Traits]) -> None:
    found = sorted({(one.step, one.unit) for one in series if one.step})
    if found:
        steps = " or ".join(dict.fromkeys(in_words(*step) for step in found))
        strays = sum({one.grp: one.strays or 0 for one in series}.values())
        moved = f" Times between its points ({strays:,}) count at the point before." if strays else ""
        warn(f"The times lie on a grid of {steps}, which is taken as the step.{moved} `step` gives another.")
    if beats := {one.beat: "real" if one.unit in ("whole", "real") else "seconds" for one in series if one.beat}:
        warn(
            f"Events of {some(sorted({one.name for one in series if one.beat}))} keep a beat of "
            f"{' or '.join(in_words(*beat) for beat in sorted(beats.items()))}. A pair that shares it is tested with "
            "it as the step, which is cautious. `step` gives another."
        )


def seasonal(series: list[Traits], allowed_for: list[str]) -> list[Traits]:
    """The series that follow a cycle which others of their group share."""
    sizes = Counter(grp for grp, _ in {(one.grp, one.name) for one in series})
    series = [one for one in series if (one.beat or 0) < _ROUNDS.get(one.cycle or "", 0)]  # a beat is allowed for
    following = Counter((one.grp, one.cycle) for one in series if one.cycle not in allowed_for)
    return [one for one in series if following[one.grp, one.cycle] >= max(2, _LEAST_SHARING * sizes[one.grp])]


def _note_cycles(series: list[Traits], allowed_for: list[str]) -> None:
    if shared := seasonal(series, allowed_for):
        cycles = sorted({str(one.cycle) for one in shared})
        warn(
            f"Events of {some(sorted({one.name for one in shared}))} rise and fall with the "
            f"{' and the '.join(cycles)}, which alone can make them meet. "
            f"To allow for that, give `season`: {', '.join([*allowed_for, *cycles])}."
        )


def in_words(length: float, unit: str) -> str:
    if unit in ("whole", "real"):
        return f"{length:.12g}"
    seconds = length * _SECONDS.get(unit.removesuffix("s"), 1e-6)
    counts = ((round(seconds / size, 6), word) for word, size in _SECONDS.items())
    count, word = next((each for each in counts if each[0] >= 1 and each[0] % 1 == 0), (seconds, "second"))
    return f"{count:.12g} {word}{'s' * (count != 1)}"


def _doubt_poisson(series: list[Traits]) -> None:
    if clustered := sorted({one.name for one in series if one.clusters}):
        warn(f"Events cluster in {some(clustered)}, so the Poisson test is doubtful. Use the test waiting_time.")
    elif common := sorted({one.name for one in series if one.is_common}):
        warn(f"Events are not rare in {some(common)}, so the Poisson test is doubtful. Use the test shuffle.")
    if any(one.width == 0 and one.step for one in series):
        warn("The window lies between two steps, so it holds no time and has no p-value. Give the lag in whole steps.")
    elif any(one.width == 0 for one in series):
        warn("These times have no step, so a window of tolerance 0 has no length and no p-value. Give a tolerance.")
