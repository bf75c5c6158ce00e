"""The `network` command, and the delivery of any command's network."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from coincide._analyses import links as selection
from coincide._analyses.baskets import Baskets
from coincide._analyses.counts import Counts
from coincide._analyses.pair_network import DEFAULT_WHERE
from coincide._base.errors import CoincideError
from coincide._base.options import StyleOptions
from coincide._base.sql import defaults
from coincide._cli.baskets import ESSENTIAL, INPUT_FLAGS, File, open_file
from coincide._cli.flag_help import FLAGS
from coincide._cli.flags import split_commas, take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.plots import write_plot
from coincide._cli.terminal import report, with_progress
from coincide._input.source import Source
from coincide._output.network import build
from coincide._output.network.objects import SUFFIXES, Network, Networks

# --shape is that of the input.
_STYLE_FLAGS = ["node_shape" if name == "shape" else name for name in StyleOptions.__annotations__]
NETWORK_FLAGS = {
    **selection.DEFAULTS,
    **build.DEFAULTS,
    **dict.fromkeys(["centrality", "title", "note", "cex", "controls", *_STYLE_FLAGS]),
}
_INTERVAL_FLAGS = {name: defaults("coin_affinity")[name] for name in ("method", "level", "cap")}


@with_flags(
    {
        **defaults("coin_pairs"),
        **INPUT_FLAGS,
        **_INTERVAL_FLAGS,
        **NETWORK_FLAGS,
        **OUTPUT_FLAGS,
        "where": DEFAULT_WHERE,
        "plot": None,
    },
    "coin_pairs",
    "coin_affinity",
    where=FLAGS["where"]._replace(
        panel="Network", help="Link the pairs that meet a condition on any measure or alpha."
    ),
    output=FLAGS["output"]._replace(help="The page (.html), .graphml, Pajek (.net), or the links as any table."),
)
def network(
    file: File,
    shuffled: Annotated[
        bool, typer.Option("--shuffled", help="Put a null model with the same margins beside it.")
    ] = False,
    **options: Any,
) -> None:
    """Draw the pairs that go together as one HTML page, to explore and send on."""
    where, output = options.pop("where"), take(options, OUTPUT_FLAGS)
    plot = options.pop("plot")
    for path in (output["output"], plot):
        protect_input(path, file, options["nodes"], *(options["lookup"] or ()))
    data, baskets = open_file(file, options, output)
    if shuffled and isinstance(baskets, Counts):
        raise CoincideError("--shuffled needs the baskets themselves, and --n-items says that these are counts.")
    if shuffled and data.per({}):
        raise CoincideError("--shuffled compares two networks, and --per makes more. Use one of them.")
    options = network_options(options)

    def make() -> Network | Networks:
        observed: Any = baskets.network(where, **options)
        if not shuffled:
            return observed  # type: ignore[no-any-return]
        null: Any = cast(Baskets, baskets).shuffled(options["seed"]).network(where, **options)
        return Networks({"Observed": observed, "Null model": null}, mode="side", title=options.get("title"))

    deliver(make, output, plot)


def network_options(options: dict[str, Any]) -> dict[str, Any]:
    """Flags as the Python API takes them: one not given is left out, and the word none turns a default off."""
    given = {name: value for name, value in options.items() if value is not None}
    if "node_shape" in given:
        given["shape"] = given.pop("node_shape")
    given |= {name: split_commas(given[name]) for name in ("centrality", "controls") if name in given}
    if given["community"] == build.DEFAULTS["community"]:
        del given["community"]  # so that a community column of --nodes stands
    return given | {name: None for name in ("community", *StyleOptions.__annotations__) if given.get(name) == "none"}


def is_network_file(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in SUFFIXES


def deliver(make: Callable[[], Network | Networks], flags: dict[str, Any], plot: Path | None) -> None:
    """Save the network, or send its links as any other result."""
    import pandas as pd

    output = None if is_network_file(flags["output"]) else Output(**flags)
    result = with_progress(make)
    report("Network", result.summary())
    if plot:
        write_plot(result.plot(), plot)
    if output is None:
        report("Wrote", str(result.save(flags["output"])))
        return
    if isinstance(result, Networks):
        links = pd.concat({name: part.links for name, part in result.items()}, names=["network"]).reset_index(level=0)
    else:
        links = result.links
    source = Source(links)
    output.send(source.db, f"FROM {source.name}", name="links", essential=("network", "source", "target", *ESSENTIAL))
    if not output.output and not plot:
        report("Note", "For the page, add -o network.html")
