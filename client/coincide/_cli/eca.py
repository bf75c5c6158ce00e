"""The `eca` command."""

from typing import Any, cast

import coincide
from coincide._analyses.event_data import STRONGEST_FIRST
from coincide._analyses.events import open_events
from coincide._base.errors import CoincideError
from coincide._base.options import WindowOptions
from coincide._base.sql import ascending, defaults
from coincide._cli.baskets import File
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import keyword_defaults, split_commas, take, with_flags
from coincide._cli.network import NETWORK_FLAGS, deliver, is_network_file, network_options
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.plots import write_plot
from coincide._cli.reading import READ_FLAGS, reading_options
from coincide._cli.terminal import with_progress
from coincide._engines.local import DuckDB

_LAYOUT_FLAGS = {name: default for name, default in keyword_defaults(coincide.events).items() if name != "con"}
_ESSENTIAL = ("series_a", "series_b", "precursor_rate", "trigger_rate", "q_precursor", "q_trigger", "lag")


@with_flags(
    {
        **defaults("coin_eca"),
        **_LAYOUT_FLAGS,
        "side": None,
        **READ_FLAGS,
        **OUTPUT_FLAGS,
        "plot": None,
        "plot_series": None,
        **NETWORK_FLAGS,
        "shape": None,
    },
    "coin_eca",
    shape=FLAGS["node_shape"]._replace(help="The same as --node-shape."),
    threshold=FLAGS["quantile"]._replace(metavar="X", help="Events lie beyond this value. For one field: FIELD=X."),
    quantile_season=FLAGS["quantile"]._replace(
        metavar="CYCLE", help="Take the quantile in each part of this cycle, such as month."
    ),
    output=FLAGS["output"]._replace(
        help="Write a .csv, .parquet, .json, .xlsx or .duckdb file, or the network as .html."
    ),
    plot=FLAGS["plot"]._replace(help="Also draw the first pair's events, or the network, as .png, .svg or .pdf."),
)
def eca(file: File, **options: Any) -> None:
    """Find which events follow which, for every ordered pair of series, the strongest first."""
    flags, plot, series_plot = take(options, OUTPUT_FLAGS), options.pop("plot"), options.pop("plot_series")
    for path in (flags["output"], plot, series_plot):
        protect_input(path, file, options["nodes"], *(options["lookup"] or ()))
    layout = take(options, _LAYOUT_FLAGS)
    layout.update({name: by_field(layout[name]) for name in ("quantile", "threshold", "side")})
    layout["quantile_season"] = split_commas(layout["quantile_season"])
    options["season"] = split_commas(options["season"])
    if "," in options["lag"]:
        options["lag"] = split_commas([options["lag"]])
    data = open_events(file, None, layout, reading_options(options, flags))
    events = coincide.Events(data)
    if series_plot:
        write_plot(events.plot_series(), series_plot)
    if is_network_file(flags["output"]):
        deliver(lambda: events.network(flags["where"], **network_options(options)), flags, plot)
        return

    output = Output(**flags)
    take(options, {*NETWORK_FLAGS, "shape"} - {"seed"})
    result = with_progress(lambda: cast(DuckDB, data.engine).keep(data.query("coin_eca", options)))
    with_progress(lambda: data.doubt(options))
    order = f"{STRONGEST_FIRST}, {ascending('series_a', 'series_b', *['lag'] * isinstance(options['lag'], list))}"
    output.send(data.engine, f"FROM {result}", name="eca", order=order, essential=_ESSENTIAL, per=data.per)
    if plot:
        shown = f"FROM {result} WHERE ({output.where or 'true'}\n) ORDER BY {order}"
        first = data.engine.rows(f"SELECT series_a::VARCHAR, series_b::VARCHAR, * {shown} LIMIT 1")
        if not first:
            raise CoincideError("There is no pair to plot. Check the columns and loosen the filters.")
        if isinstance(options["lag"], list):
            options["lag"] = first[0][-1]
        write_plot(events.plot(*first[0][:2], **take(options, WindowOptions.__annotations__)), plot)


def by_field(values: list[str] | None) -> Any:
    """["0.9"] is "0.9", and ["0.9", "rain=0.5"] is {"": "0.9", "rain": "0.5"}."""
    settings = {field: value for field, _, value in (text.rpartition("=") for text in values or ())}
    return settings if any(settings) else settings.get("")
