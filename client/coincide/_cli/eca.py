"""The `eca` command."""

import inspect
from pathlib import Path
from typing import Any

import coincide
from coincide._cli.baskets import File
from coincide._cli.flags import FLAGS, split_commas, take, with_flags
from coincide._cli.network import NETWORK_FLAGS, deliver, is_network_file, network_options
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.reading import READ_FLAGS, reading_options
from coincide._cli.terminal import report, with_progress
from coincide._connection import rows, temporary_name
from coincide._errors import CoincideError
from coincide._events import STRONGEST_FIRST
from coincide._options import WindowOptions
from coincide._sql import defaults, identifier

_LAYOUT_FLAGS = {
    name: parameter.default
    for name, parameter in inspect.signature(coincide.events).parameters.items()
    if name not in ("data", "con", "reading")
}
_ESSENTIAL = ("series_a", "series_b", "precursor_rate", "trigger_rate", "q_precursor", "q_trigger")


@with_flags(
    {
        **defaults("coin_eca"),
        **_LAYOUT_FLAGS,
        "side": None,
        **READ_FLAGS,
        **OUTPUT_FLAGS,
        "plot": None,
        **NETWORK_FLAGS,
    },
    threshold=FLAGS["quantile"]._replace(
        metavar="X", help="Events lie beyond this value instead. For one field: FIELD=X."
    ),
    test=FLAGS["test"]._replace(help="poisson, shuffle or waiting_time."),
    output=FLAGS["output"]._replace(help="Write a .csv, .parquet, .json or .duckdb file, or the network as .html."),
    plot=FLAGS["plot"]._replace(help="Also draw the events of the first pair, as .png, .svg or .pdf."),
)
def eca(file: File, **options: Any) -> None:
    """Find which events follow which, for every ordered pair of series, the strongest first."""
    flags, plot = take(options, OUTPUT_FLAGS), options.pop("plot")
    for path in (flags["output"], plot):
        protect_input(path, file, options["nodes"])
    layout = take(options, _LAYOUT_FLAGS)
    layout |= {name: _by_field(layout[name]) for name in ("quantile", "threshold", "side")}
    events = coincide.events(
        file, **layout | {"fields": split_commas(layout["fields"])}, **reading_options(options, flags)
    )
    con, per = events._source.con, events._options.get("per")
    if is_network_file(flags["output"]):
        if plot:
            raise CoincideError("--plot draws a pair of the table. Run it apart from the network.")
        deliver(con, lambda: events.network(flags["where"], **network_options(options)), flags)
        return

    output = Output(**flags)
    take(options, NETWORK_FLAGS.keys() - {"seed"})
    result = temporary_name()
    with_progress(con, lambda: rows(con, f"CREATE TEMP TABLE {result} AS {events._query('coin_eca', options)}"))
    with_progress(con, lambda: events._doubt(options))
    order = f"{STRONGEST_FIRST}, series_a, series_b" + (f", {identifier(per)}" if per else "")
    output.send(con, f"FROM {result}", name="eca", order=order, essential=(*_ESSENTIAL, per or ""))
    if plot:
        first = f"SELECT series_a::TEXT, series_b::TEXT FROM {result} WHERE ({output.where or 'true'}\n) ORDER BY {order} LIMIT 1"
        _plot(events, rows(con, first), take(options, WindowOptions.__annotations__), plot)


def _plot(events: coincide.Events, pairs: list[tuple[Any, ...]], window: dict[str, Any], path: Path) -> None:
    from coincide._plots.canvas import save

    if not pairs:
        raise CoincideError("There is no pair to plot. Check the columns and loosen the filters.")
    save(events.plot(*pairs[0], **window), path)
    report("Wrote", str(path))


def _by_field(values: list[str] | None) -> Any:
    """["0.9"] is "0.9", and ["0.9", "rain=0.5"] is {"": "0.9", "rain": "0.5"}."""
    settings = {field: value for field, _, value in (text.rpartition("=") for text in values or ())}
    return settings if any(settings) else settings.get("")
