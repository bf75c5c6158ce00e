"""The commands that mirror the basket macros."""

from typing import Annotated, Any

import typer

import coincide
from coincide._cli.flags import Command, split_commas, take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.reading import READ_FLAGS, reading_options
from coincide._cli.terminal import with_progress
from coincide._options import DataOptions, ShapeOptions
from coincide._sql import defaults, identifier

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="The data: CSV, Parquet, JSON, Excel, SPSS, Stata or DuckDB. - is standard input.",
        show_default=False,
    ),
]

STRONGEST_FIRST = "log10_p NULLS LAST, n_ab DESC, item_a, item_b"
# The columns that a narrow terminal keeps.
ESSENTIAL = ("item_a", "item_b", "n_ab", "lift", "alpha", "alpha_low", "alpha_high", "q_value")


# The flags that describe FILE.
INPUT_FLAGS = {**dict.fromkeys(ShapeOptions.__annotations__), "transpose": False, **READ_FLAGS}


def open_baskets(file: str, options: dict[str, Any], output_flags: dict[str, Any]) -> coincide.Baskets:
    """Read FILE, using up the options that describe it."""
    options |= {name: split_commas(options[name]) for name in ("measures", "fields", "answers") if name in options}
    described = take(options, ["basket", "item", *DataOptions.__annotations__, *ShapeOptions.__annotations__])
    baskets = coincide.baskets(file, **described, **reading_options(options, output_flags))
    with_progress(baskets._source.con, lambda: baskets._lines({}))
    return baskets


def _command(name: str, purpose: str, order: str) -> Command:
    macro = f"coin_{name}"

    @with_flags({**defaults(macro), **INPUT_FLAGS, **OUTPUT_FLAGS})
    def command(file: File, **options: Any) -> None:
        flags = take(options, OUTPUT_FLAGS)
        output = Output(**flags)
        protect_input(output.output, file)
        baskets = open_baskets(file, options, flags)
        per = baskets._options.get("per")
        output.send(
            baskets._source.con,
            baskets._query(macro, options),
            name=name,
            order=f"{order}, {identifier(per)}" if per else order,
            essential=(*ESSENTIAL, per or ""),
        )

    command.__name__, command.__doc__ = name, purpose
    return command


COMMANDS = [
    _command("items", "Count each item, the most frequent first.", "n_item DESC, item"),
    _command("counts", "Count each pair of items, the most frequent first.", "n_ab DESC, item_a, item_b"),
    _command("pairs", "Measure and test each pair of items, the strongest first.", STRONGEST_FIRST),
    _command("affinity", "Estimate each pair's affinity with exact intervals, the strongest first.", STRONGEST_FIRST),
]
