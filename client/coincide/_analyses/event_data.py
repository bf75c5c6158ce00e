"""Series of events. It builds the queries behind `Events` and the command."""

from collections.abc import Iterable, Mapping
from typing import Any

from coincide._base.errors import CoincideError, some, unknown, warn
from coincide._base.sql import ascending, call, defaults, identifier, literal, step, texts
from coincide._engines.protocol import DataEngine

STRONGEST_FIRST = ascending("greatest(p_precursor, p_trigger)", "k_precursor + k_trigger DESC")
# The Poisson test is doubted when a series' windows cover more of the time than this, or when its waiting times
# vary this much more than random ones do, and by more than four standard errors.
_MOST_COVERAGE = 0.2
_MOST_VARIATION = "greatest(1.25, 1 + 4 / sqrt(n_events))"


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

    def traits(self, options: Mapping[str, Any]) -> str:
        given = {**defaults("coin_eca"), **self.options, **{k: v for k, v in options.items() if v is not None}}
        chosen = {name: given[name] for name in given.keys() - {"focus", "test"}}
        if isinstance(chosen["lag"], Iterable) and not isinstance(chosen["lag"], str):
            chosen["lag"] = next(iter(chosen["lag"]))  # the traits do not depend on it
        traits = step("_coin_event_analysis", "traits", "_coin_input", options=chosen)
        return f"(WITH _coin_input AS (FROM {self._table}) FROM {traits})"

    def doubt(self, options: Mapping[str, Any]) -> None:
        """Say so when the Poisson test does not suit the data."""
        if (options.get("test") or "poisson") != "poisson":
            return
        [(clustered, common, pointless)] = self.engine.rows(
            f"""
            SELECT list(DISTINCT name::VARCHAR) FILTER (WHERE variation > {_MOST_VARIATION}),
                list(DISTINCT name::VARCHAR) FILTER (WHERE coverage > {_MOST_COVERAGE}), bool_or(width = 0)
            FROM {self.traits(options)}
            """,
        )
        if clustered:
            warn(
                f"Events cluster in {some(sorted(clustered))}, so the Poisson test is doubtful. Use the test "
                "waiting_time."
            )
        elif common:
            warn(
                f"Events are not rare in {some(sorted(common))}, so the Poisson test is doubtful. Use the test shuffle."
            )
        if pointless:
            warn("These times have no step, so a window of tolerance 0 has no length and no p-value. Give a tolerance.")
