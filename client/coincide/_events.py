"""Events in time: each method calls a SQL macro."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from coincide._engines import open_source
from coincide._errors import unknown, warn
from coincide._event_input import read_events
from coincide._network.objects import Network, Networks
from coincide._network.select import Candidates, select, take_network_options
from coincide._options import EcaOptions, EventNetworkOptions, WindowOptions
from coincide._source import ReadOptions, Source
from coincide._sql import call, defaults, identifier, literal, texts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_WHERE = "q_precursor <= 0.05 AND q_trigger <= 0.05"
STRONGEST_FIRST = "greatest(p_precursor, p_trigger) NULLS LAST, k_precursor + k_trigger DESC"
# The Poisson test is doubted when a series' windows cover more of the time than this, or when its waiting times
# vary this much more than random ones do, and by more than four standard errors.
_MOST_COVERAGE = 0.2
_MOST_VARIATION = "greatest(1.25, 1 + 4 / sqrt(n_events))"


class Events:
    """Series of events, ready to analyse. Made by `coincide.events`.

    Methods take the options of their SQL macros, run at once, and return DuckDB relations.
    """

    def __init__(self, source: Source, options: Mapping[str, Any]) -> None:
        self._source = source
        self._options = {name: value for name, value in options.items() if value is not None}

    def eca(self, **options: Unpack[EcaOptions]) -> DuckDBPyRelation:
        """For each ordered pair of series, how often events of A follow those of B, with p-values."""
        result: DuckDBPyRelation = self._source.run(self._query("coin_eca", options))
        self._doubt(options)
        return result

    def eca_events(self, series_a: Any, series_b: Any, **options: Unpack[WindowOptions]) -> DuckDBPyRelation:
        """Each event of two series, in order, with whether it coincided."""
        return self._source.run(self._marked(series_a, series_b, options))  # type: ignore[no-any-return]

    def network(self, where: str | None = None, **options: Unpack[EventNetworkOptions]) -> Network | Networks:
        """The directed network of the pairs that meet `where`; an arrow leads from the possible cause, B, to A.

        By default both q-values are at most 0.05. Takes the options of `eca` and of `coincide.network`.
        """
        analysis: dict[str, Any] = dict(options)
        network_options = take_network_options(analysis)
        analysis["seed"] = network_options.get("seed")
        per = self._options.get("per") and identifier(self._options["per"])
        candidates = Candidates(
            source=self._source,
            nodes=f"SELECT {f'grp AS {per}, ' if per else ''}name::VARCHAR AS name, n_events FROM {self._traits({})}",
            links="SELECT series_b::VARCHAR AS source, series_a::VARCHAR AS target, * "
            + self._query("coin_eca", analysis),
            hidden=("series_a", "series_b"),
            strongest=f"{STRONGEST_FIRST}, source, target",
            per=self._options.get("per"),
            directed=True,
            advice="Try another tolerance or lag, more reps, or a looser `where`, such as p_precursor <= 0.05.",
        )
        result = select(candidates, where or DEFAULT_WHERE, network_options)
        self._doubt(analysis)
        return result

    def plot(self, series_a: Any, series_b: Any, **options: Unpack[WindowOptions]) -> Figure:
        """The events of two series along time, with those that coincided in a dark colour."""
        from coincide._plots.events import coincidences

        marked = self._source.fetch(self._marked(series_a, series_b, options))
        return coincidences(marked, str(series_a), str(series_b), self._options.get("per"))

    def __repr__(self) -> str:
        names = self._names()
        shown = ", ".join(map(repr, names[:6])) + (", ..." if len(names) > 6 else "")
        return f"Events: {len(names):,} series of {'time steps' if 'event' in self._options else 'events'} ({shown})"

    def _names(self) -> list[str]:
        column = identifier(self._options["series"])
        query = f"SELECT DISTINCT {column}::VARCHAR FROM query_table({literal(self._source.name)})"
        return sorted(name for (name,) in self._source.rows(query) if name is not None)

    def _query(self, macro: str, options: Mapping[str, Any]) -> str:
        given = {**options, "focus": texts(options.get("focus"))} if "focus" in options else options
        named = [*(given.get("focus") or ()), *(given[key] for key in ("series_a", "series_b") if key in given)]
        if named and (missing := set(named) - set(names := self._names())):
            raise unknown("series", min(missing), names)
        return "FROM " + call(macro, self._source.name, **{**self._options, **given})

    def _marked(self, series_a: Any, series_b: Any, options: Mapping[str, Any]) -> str:
        pair = {"series_a": str(series_a), "series_b": str(series_b)}
        return self._query("coin_eca_events", {**pair, **options}) + " ORDER BY role, time"

    def _traits(self, options: Mapping[str, Any]) -> str:
        given = {**defaults("coin_eca"), **self._options, **{k: v for k, v in options.items() if v is not None}}
        names = "series time event span step tolerance lag centered given given_tolerance given_lag per"
        traits = call("_coin_event_analysis", "traits", "_coin_input", *(given[name] for name in names.split()))
        return f"(WITH _coin_input AS (FROM query_table({literal(self._source.name)})) FROM {traits})"

    def _doubt(self, options: Mapping[str, Any]) -> None:
        """Say so when the Poisson test does not suit the data."""
        if (options.get("test") or "poisson") != "poisson":
            return
        [(clustered, common, pointless)] = self._source.rows(
            f"""
            SELECT list(DISTINCT name::VARCHAR) FILTER (WHERE variation > {_MOST_VARIATION}),
                list(DISTINCT name::VARCHAR) FILTER (WHERE coverage > {_MOST_COVERAGE}), bool_or(width = 0)
            FROM {self._traits(options)}
            """,
        )
        if clustered:
            warn(f"Events cluster in {_listed(clustered)}, so the Poisson test is doubtful. Use the test waiting_time.")
        elif common:
            warn(f"Events are not rare in {_listed(common)}, so the Poisson test is doubtful. Use the test shuffle.")
        if pointless:
            warn("These times have no step, so a window of tolerance 0 has no length and no p-value. Give a tolerance.")


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, sorted(names)[:3])) + (f" and {len(names) - 3:,} more series" if len(names) > 3 else "")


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
    con: DuckDBPyConnection | None = None,
    **reading: Unpack[ReadOptions],
) -> Events:
    """Series of events, from a long table or from one with a column a series.

    Long: rows are events, or time steps when `event` names a 0/1 column or `value` a column of measurements.
    A column a series: `fields` names them; without it and a series column, they are all but `time` and `per`.
    Measurements become events beyond a `quantile` (0.9 for `value`) or a `threshold`; these and `side` may be
    dictionaries by field. With both `series` and `fields`, a series is called "station:field".
    """
    cut = {"quantile": quantile, "threshold": threshold, "side": side, "strict": strict}
    source, options = read_events(open_source(data, con, **reading), series, time, event, value, fields, per, cut)
    return Events(source, {**options, "span": texts(span), "step": step})
