"""The commands that mirror the basket macros."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import typer

import coincide
from coincide._analyses.baskets import open_baskets
from coincide._analyses.count_data import CountData
from coincide._analyses.pair_data import STRONGEST_FIRST, BasketData, PairData
from coincide._analyses.pair_methods import PairMethods
from coincide._base.errors import CoincideError
from coincide._base.options import DataOptions, ShapeOptions
from coincide._base.roles import ROLES
from coincide._base.sql import ascending, defaults
from coincide._cli.flags import Command, several, split_commas, take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.plots import plot_baskets, plot_flags, write_plot
from coincide._cli.reading import READ_FLAGS, reading_options
from coincide._cli.terminal import report, with_progress
from coincide._input.datasets import open_data

File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="The data: CSV, Parquet, JSON, Excel, SPSS, Stata, SAS or DuckDB. - is standard input.",
        show_default=False,
    ),
]

# The columns that a narrow terminal keeps.
ESSENTIAL = (
    "item",
    "n_item",
    "amount",
    "amount_excess",
    "item_a",
    "item_b",
    "n_ab",
    "lift",
    "alpha",
    "alpha_low",
    "alpha_high",
    "q_value",
)


# The flags that describe FILE.
INPUT_FLAGS = {
    **dict.fromkeys(ShapeOptions.__annotations__),
    **dict.fromkeys(["transpose", "labels", "fill_down"], False),
    "n_items": None,
    **READ_FLAGS,
}

# The roles that only pairs or tests have.
ROLE_FLAGS = dict.fromkeys(name for name, role in ROLES.items() if role.bears_on != "all")

# All that says which baskets FILE holds.
READING_FLAGS = {
    name: value
    for name, value in {**defaults("coin_items"), **INPUT_FLAGS}.items()
    if name not in ("min_item_count", "max_items", "only_items", "n_items", *ROLE_FLAGS)
}


def basket_options(options: dict[str, Any], table: str | None = None) -> dict[str, Any]:
    """READING_FLAGS as the options of `baskets`."""
    options = options | {"basket": several(options["basket"]), "answers": split_commas(options["answers"])}
    reading = reading_options(options, {"output": None, "table": table})
    return options | reading


class Opened(NamedTuple):
    data: PairData  # for queries
    face: PairMethods  # for networks and plots


def open_file(file: str, options: dict[str, Any], output_flags: dict[str, Any]) -> Opened:
    """Read FILE, using up the options that describe it."""
    options |= {name: split_commas(options[name]) for name in ("measures", "answers") if name in options}
    if len(options.get("groups") or ()) == 1:
        options["groups"] = split_commas(options["groups"])
    options["basket"] = several(options["basket"])
    reading = reading_options(options, output_flags)
    if (n_items := options.pop("n_items")) is not None:
        counts = CountData(open_data(file, None, **reading), n_items, options.pop("per", None))
        _drop_defaults(options, {**defaults("coin_pairs"), **INPUT_FLAGS, "min_count": None})
        return Opened(counts, coincide.Counts(counts))
    roles = (role for role in ROLES if role != "quantity")  # which only `occurrences` reads
    described = take(options, ["basket", "item", *roles, *DataOptions.__annotations__, *ShapeOptions.__annotations__])
    data = open_baskets(file, None, described | reading)
    with_progress(lambda: data.read(take(dict(options), ["quantity"])))
    return Opened(data, coincide.Baskets(data))


def _drop_defaults(options: dict[str, Any], usual: dict[str, Any]) -> None:
    take(options, [name for name, value in options.items() if name in usual and value == usual[name]])


def _emit(name: str, table: str, dialect: str, options: dict[str, Any]) -> None:
    if name not in ("items", "counts", "occurrences", "pairs", "affinity"):
        raise CoincideError(f"{name} needs the baskets in one process, which {dialect} SQL cannot do. Export them.")
    if name == "affinity":
        raise CoincideError(
            f"affinity needs a distribution, which {dialect} SQL cannot express. Emit counts, save their result, and "
            "run: coincide affinity counts.csv --n-items N"
        )
    measures, options["basket"] = split_commas(options.pop("measures", None)), several(options["basket"])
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


def _command(name: str, order: str, essential: Sequence[str] = ESSENTIAL, fit: bool = False) -> Command:
    """The command for the macro coin_NAME. Its help is the first line of the method of that name.

    With `fit`, its table also fits 80 columns where there is no terminal.
    """
    macro = f"coin_{name}"

    @with_flags({**defaults(macro), **INPUT_FLAGS, **OUTPUT_FLAGS, "emit_sql": None, **plot_flags(name)}, macro)
    def command(file: File, **options: Any) -> None:
        plot = take(options, plot_flags(name))
        if dialect := options.pop("emit_sql"):
            _emit(name, file, dialect, options)
            return
        flags = take(options, OUTPUT_FLAGS)
        output = Output(**flags)
        for path in (output.output, plot.get("plot")):
            protect_input(path, file, *(options["lookup"] or ()))
        of_tests = {name: options[name] for name in options if name in ROLES and ROLES[name].bears_on == "tests"}
        data, face = open_file(file, options, flags)
        options |= of_tests  # so that an analysis without a test refuses them
        if plot.get("plot"):
            write_plot(with_progress(lambda: plot_baskets(face, name, plot, options)), plot["plot"])
        needed = {"limit": output.rows_needed, "where": output.where} if isinstance(data, BasketData) else {}
        query = with_progress(lambda: data.query(macro, options, **needed))
        per = data.per(options) if order else None  # the data's own rows keep their order
        if options.get("against"):
            report("Note", f"Side 2 is each {per} in turn, as group, and side 1 is all the others.")
            per = "group"
        elif isinstance(data, BasketData) and "groups" in options:
            sides = with_progress(lambda: data.groups(options))
            report("Note", "; ".join(f"group {i} has {per} = {side}" for i, side in enumerate(sides, 1)) + ".")
            per = None
        output.send(data.engine, query, name=name, order=order, essential=essential, per=per, fit=fit)

    command.__name__, command.__doc__ = (
        name.replace("_", "-"),
        getattr(coincide.Baskets, name).__doc__.partition("\n")[0],
    )
    return command


COMMANDS = [
    _command("items", ascending("n_item DESC", "item")),
    _command("counts", ascending("n_ab DESC", "item_a", "item_b")),
    _command("occurrences", ascending("n_ab DESC", "item_a", "item_b")),
    _command("pairs", STRONGEST_FIRST),
    _command("affinity", STRONGEST_FIRST),
    _command(
        "partners",
        ascending("n_item DESC", "item", "relation DESC", "rank"),
        essential=("item", "relation", "partner", "n_ab", "lift", "q_value", "amount_excess"),
        fit=True,
    ),
    _command(
        "substitutes",
        ascending("max(n_both) OVER (PARTITION BY item) DESC", "item", "rank"),
        essential=("item", "substitute", "n_both", "n_same_trip", "lift", "q_value"),
        fit=True,
    ),
    _command("baskets_with", "", essential=()),
    _command("itemsets", ascending("n_set DESC", "items"), essential=("items", "n_set", "lift")),
    _command(
        "rules",
        ascending("n_ab * improvement DESC", "antecedent", "consequent"),
        essential=("antecedent", "consequent", "n_ab", "confidence", "lift"),
    ),
    _command(
        "compare",
        ascending("log10_p", "item_a", "item_b"),
        essential=("item_a", "item_b", "change", "change_low", "change_high", "q_value"),
    ),
    _command("c_score", ascending("p_value")),
]
