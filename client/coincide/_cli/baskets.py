"""The commands that mirror the basket macros."""

from typing import Annotated, Any

import typer

import coincide
from coincide._cli.flags import Command, split_commas, take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.plots import plot_baskets, plot_flags, write_plot
from coincide._cli.reading import READ_FLAGS, reading_options
from coincide._cli.terminal import report, with_progress
from coincide._errors import CoincideError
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
ESSENTIAL = ("item", "n_item", "item_a", "item_b", "n_ab", "lift", "alpha", "alpha_low", "alpha_high", "q_value")


# The flags that describe FILE.
INPUT_FLAGS = {**dict.fromkeys(ShapeOptions.__annotations__), "transpose": False, "n_items": None, **READ_FLAGS}


def open_baskets(file: str, options: dict[str, Any], output_flags: dict[str, Any]) -> coincide.Baskets:
    """Read FILE, using up the options that describe it."""
    options |= {name: split_commas(options[name]) for name in ("measures", "fields", "answers") if name in options}
    if (n_items := options.pop("n_items")) is not None:
        reading, per = reading_options(options, output_flags), options.pop("per")
        _drop_defaults(options, {**defaults("coin_pairs"), **INPUT_FLAGS, "min_count": None})
        return coincide.from_counts(file, n_items, per=per, **reading)
    described = take(options, ["basket", "item", *DataOptions.__annotations__, *ShapeOptions.__annotations__])
    baskets = coincide.baskets(file, **described, **reading_options(options, output_flags))
    with_progress(baskets._source.con, lambda: baskets._lines({}))
    return baskets


def _drop_defaults(options: dict[str, Any], usual: dict[str, Any]) -> None:
    take(options, [name for name, value in options.items() if name in usual and value == usual[name]])


def _emit(name: str, table: str, dialect: str, options: dict[str, Any]) -> None:
    if name == "affinity":
        raise CoincideError(
            f"affinity needs a distribution, which {dialect} SQL cannot express. Emit counts, save their result, and "
            "run: coincide affinity counts.csv --n-items N"
        )
    measures = split_commas(options.pop("measures", None))
    _drop_defaults(options, {**defaults(f"coin_{name}"), **INPUT_FLAGS, **OUTPUT_FLAGS})
    for flag in options.keys() & {*INPUT_FLAGS, *OUTPUT_FLAGS}:
        raise CoincideError(
            f"--{flag.replace('_', '-')} does not go with --emit-sql, which prints a query on order lines."
        )
    print(
        coincide.to_sql(
            table, dialect=dialect, analysis="counts" if name == "pairs" else name, measures=measures, **options
        ),
        end="",
    )
    if name == "pairs":
        report(
            "Note",
            "The query has no p-values. For those, save its result and run: coincide pairs counts.csv --n-items N",
        )


def _command(name: str, purpose: str, order: str) -> Command:
    macro = f"coin_{name}"

    @with_flags({**defaults(macro), **INPUT_FLAGS, **OUTPUT_FLAGS, "emit_sql": None, **plot_flags(name)})
    def command(file: File, **options: Any) -> None:
        plot = take(options, plot_flags(name))
        if dialect := options.pop("emit_sql"):
            _emit(name, file, dialect, options)
            return
        flags = take(options, OUTPUT_FLAGS)
        output = Output(**flags)
        for path in (output.output, plot.get("plot")):
            protect_input(path, file)
        baskets = open_baskets(file, options, flags)
        if plot.get("plot"):
            figure = with_progress(baskets._source.con, lambda: plot_baskets(baskets, name, plot, options))
            write_plot(figure, plot["plot"])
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
