"""The commands that mirror the basket macros."""

from typing import Annotated, Any

import typer

import coincide
from coincide._cli.flags import Command, split_commas, take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._options import DataOptions
from coincide._sql import defaults, identifier

File = Annotated[str, typer.Argument(metavar="FILE", help="The data.", show_default=False)]

STRONGEST_FIRST = "log10_p NULLS LAST, n_ab DESC, item_a, item_b"
# The columns that a narrow terminal keeps.
ESSENTIAL = ("item_a", "item_b", "n_ab", "lift", "alpha", "alpha_low", "alpha_high", "q_value")


def open_baskets(file: str, options: dict[str, Any]) -> coincide.Baskets:
    """Read FILE, using up the options that describe it."""
    if "measures" in options:
        options["measures"] = split_commas(options["measures"])
    return coincide.baskets(file, **take(options, ["basket", "item", *DataOptions.__annotations__]))


def _command(name: str, purpose: str, order: str) -> Command:
    macro = f"coin_{name}"

    @with_flags({**defaults(macro), **OUTPUT_FLAGS})
    def command(file: File, **options: Any) -> None:
        output = Output(**take(options, OUTPUT_FLAGS))
        protect_input(output.output, file)
        baskets = open_baskets(file, options)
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
