"""Events in time: each method calls a SQL macro."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._analyses.event_data import STRONGEST_FIRST, EventData
from coincide._analyses.links import Candidates, select, take_network_options
from coincide._analyses.reports.events import event_report
from coincide._base.options import EcaOptions, EventNetworkOptions, EventReportOptions, WindowOptions
from coincide._base.sql import ascending, identifier, texts
from coincide._input.datasets import open_data
from coincide._input.events import EventLayout
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.plain import event_table
from coincide._output.graph import Manner
from coincide._output.network.objects import Network, Networks
from coincide._output.report.objects import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_WHERE = "q_precursor <= 0.05 AND q_trigger <= 0.05"
_BEYOND_CHANCE = "more often than chance (q \u2264 0.05)"
_WORDS = {"n_events": "Events", "precursor_rate": "Share that follow", "community": "Group"}


class Events:
    """Series of events, ready to analyse. Made by `coincide.events`.

    Methods take the options of their SQL macros, run at once, and return DuckDB relations.
    """

    def __init__(self, data: EventData) -> None:
        self._data = data

    def eca(self, **options: Unpack[EcaOptions]) -> DuckDBPyRelation:
        """For each ordered pair of series, how often events of A follow those of B, with p-values."""
        result: DuckDBPyRelation = self._data.engine.run(self._data.query("coin_eca", options))
        self._data.doubt(options)
        return result

    def eca_events(self, series_a: Any, series_b: Any, **options: Unpack[WindowOptions]) -> DuckDBPyRelation:
        """Each event of two series, in order, with whether it coincided."""
        return self._data.engine.run(self._data.marked(series_a, series_b, options))  # type: ignore[no-any-return]

    def network(self, where: str | None = None, **options: Unpack[EventNetworkOptions]) -> Network | Networks:
        """The directed network of the pairs that meet `where`; an arrow leads from the possible cause, B, to A.

        By default both q-values are at most 0.05. Takes the options of `eca` and of `coincide.network`.
        """
        analysis: dict[str, Any] = dict(options)
        network_options = take_network_options(analysis)
        analysis["seed"] = network_options.get("seed")
        group = f"grp AS {identifier(self._data.per)}, " if self._data.per else ""
        rule = f"An arrow leads to the series whose events follow, {f'where {where}' if where else _BEYOND_CHANCE}."
        candidates = Candidates(
            engine=self._data.engine,
            nodes=f"SELECT {group}name::VARCHAR AS name, n_events FROM {self._data.traits({})}",
            links="SELECT series_b::VARCHAR AS source, series_a::VARCHAR AS target, * "
            + self._data.query("coin_eca", analysis),
            hidden=("series_a", "series_b"),
            strongest=f"{STRONGEST_FIRST}, {ascending('source', 'target')}",
            per=self._data.per,
            directed=True,
            advice="Try another tolerance or lag, more reps, or a looser `where`, such as p_precursor <= 0.05.",
            manner=Manner("Which events follow which", rule, _WORDS),
        )
        result = select(candidates, where or DEFAULT_WHERE, network_options)
        self._data.doubt(analysis)
        return result

    def report(self, **options: Unpack[EventReportOptions]) -> Report:
        """Which events follow which, in plain words and a picture, as one page to send on.

        Unless told, it tries a few lags, and chooses the test and the season that suit the series.
        """
        return event_report(self._data, options)

    def plot(self, series_a: Any, series_b: Any, **options: Unpack[WindowOptions]) -> Figure:
        """The events of two series along time, with those that coincided in a dark colour."""
        from coincide._output.plots.events import coincidences

        marked = self._data.engine.fetch(self._data.marked(series_a, series_b, options))
        return coincidences(marked, str(series_a), str(series_b), self._data.per)

    def plot_series(self, *series: Any) -> Figure:
        """Measured series along time, each with its threshold and the events beyond it. All, unless some are named."""
        from coincide._output.plots.events import measurements

        return measurements(self._data.engine.fetch(self._data.measured(texts(series) or [])), self._data.per)

    def __repr__(self) -> str:
        names = self._data.names()
        shown = ", ".join(map(repr, names[:6])) + (", ..." if len(names) > 6 else "")
        return (
            f"Events: {len(names):,} series of {'time steps' if 'event' in self._data.options else 'events'} ({shown})"
        )


def events(
    data: Any,
    series: str = "series",
    time: str = "time",
    event: str | None = None,
    *,
    value: str | None = None,
    fields: Iterable[str] | None = None,
    quantile: float | Mapping[str, float] | None = None,
    threshold: float | Mapping[str, float] | None = None,
    side: str | Mapping[str, str] = "higher",
    strict: bool = False,
    span: Sequence[Any] | None = None,
    step: Any = None,
    per: str | None = None,
    ignore: Iterable[str] | None = None,
    fill_down: bool = False,
    exclude: Iterable[Any] | None = None,
    names: str | None = None,
    con: DuckDBPyConnection | None = None,
    quantile_season: str | int | Iterable[str] | None = None,
    **reading: Unpack[ReadOptions],
) -> Events:
    """Series of events, from a long table or from one with a column a series.

    Long: rows are events, or time steps when `event` names a 0/1 column or `value` a column of measurements.
    A column a series: `fields` names them; without it and a series column, they are all but `time` and `per`.
    Measurements become events beyond a `quantile` (0.9 for `value`) or a `threshold`; these and `side` may be
    dictionaries by field. With both `series` and `fields`, a series is called "station:field". The one column of
    dates is the time unless told; without any, each row of 0/1 columns is a time step. `data` may also be a
    dictionary of each series' times. `quantile_season` takes the quantile in each part of a cycle, such as "month".
    """
    options = {name: value for name, value in locals().items() if name not in ("data", "con", "reading")}
    return Events(open_events(data, con, options, reading))


def open_events(
    data: Any, con: DuckDBPyConnection | None, options: Mapping[str, Any], reading: Mapping[str, Any]
) -> EventData:
    """What `events` holds."""
    columns = {name: options[name] for name in ("series", "time", "event", "value", "per", "fill_down", "names")}
    columns |= {name: texts(options[name]) for name in ("fields", "ignore", "exclude")}
    cut = {name: options[name] for name in ("quantile", "threshold", "side", "strict")}
    cut["season"] = texts(options["quantile_season"])
    dataset = open_data(event_table(data, options["time"]), con, **reading)
    lines = dataset.events(EventLayout(**columns, cut=cut))
    axis = {"span": texts(options["span"]), "step": options["step"]}
    return EventData(dataset.engine, lines.table, {**lines.columns, **axis}, lines.traits)
