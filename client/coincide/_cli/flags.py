"""Flags that several commands share. An option's name and default come from its SQL macro."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from coincide._options import StyleOptions

Command = Callable[..., None]


class Flag(NamedTuple):
    panel: str
    kind: Any
    metavar: str | None
    help: str


def _panel(panel: str, **flags: tuple[Any, str | None, str]) -> dict[str, Flag]:
    return {name: Flag(panel, *flag) for name, flag in flags.items()}


FLAGS = {
    **_panel(
        "Input",
        shape=(str, "NAME", "long, lists, matrix or survey. An obvious one is detected."),
        basket=(str, "COLUMN", "The column that names the basket: an order, a site, a respondent."),
        item=(str, "COLUMN", "The column that names the item."),
        n_items=(int, "N", "FILE holds counts made elsewhere, of this many items."),
        field=(str, "COLUMN", "The column with several items in each cell."),
        sep=(str, "TEXT", "What separates the items of a cell or a line."),
        id=(str, "COLUMN", "The column that names each row's basket; else rows are numbered."),
        transpose=(bool, None, "A matrix has a row an item, and a column a basket."),
        threshold=(float, "X", "A matrix cell above this is present; 0 if not given."),
        answers=(list[str], "VALUES", "Keep only these answers of a survey, with commas between."),
        fields=(list[str], "COLUMNS", "The columns that are items, questions or series, with commas between."),
        per=(str, "COLUMN", "Analyse each value of this column apart."),
        weight=(str, "COLUMN", "Basket weights; counts become sums."),
        present=(str, "COLUMN", "True or above 0 is present, else absent; blank is not observed."),
        missing=(str, "RULE", "For items not observed: pairwise, listwise or absent."),
    ),
    **_panel(
        "File (each is detected unless given)",
        from_table=(str, "NAME", "The table of a DuckDB file. --table does the same unless -o is a DuckDB file."),
        sheet=(str, "NAME", "The sheet of a workbook."),
        encoding=(str, "NAME", "The text's encoding, such as cp1252."),
        delimiter=(str, "CHARACTER", "What separates columns; tab for a tab."),
        header=(bool, None, "Whether the first line names the columns."),
        skip=(int, "N", "How many lines stand above the header."),
        decimal=(str, "MARK", "The decimal mark: a point or a comma."),
        dates=(str, "ORDER", "How to read 01/02/2024: dmy or mdy."),
        na=(list[str], "LABEL", "A label that means missing, such as NA. May be repeated."),
    ),
    **_panel(
        "Selection",
        min_count=(float, "N", "Least number of baskets with both items; 0 adds pairs that never meet."),
        min_item_count=(float, "N", "Keep the items in at least this many baskets."),
        max_items=(int, "N", "Keep only this many of the most frequent items."),
        focus=(list[str], "NAME", "Only the pairs of this one. May be repeated."),
        directed=(bool, None, "Both orders of each pair."),
        max_basket_size=(int, "N", "Leave out baskets with more items."),
        max_pairs=(int, "N", "Refuse when more pairs could result."),
    ),
    **_panel(
        "Statistics",
        measures=(list[str], "NAMES", "Measures to add, with commas between."),
        test=(str, "NAME", "fisher (without weights), haberman (with), blaker or midp."),
        alternative=(str, "SIDE", "greater, less or two-sided."),
        adjust=(str, "NAME", "The correction behind q_value: bh, holm, bonferroni or none."),
        method=(str, "NAME", "The interval of alpha: blaker, cp, midp, midq or median."),
        level=(float, "P", "The confidence level."),
        cap=(float, "X", "Clip alpha to plus or minus this; ln(2 n^2) if not given."),
        all_intervals=(bool, None, "Add all four intervals."),
    ),
    **_panel(
        "Series",
        series=(str, "COLUMN", "The column that names the series."),
        time=(str, "COLUMN", "The column of times: numbers, dates or timestamps."),
        event=(str, "COLUMN", "A 0/1 column. With it rows are time steps; without it they are events."),
        value=(str, "COLUMN", "A column of measurements to turn into events."),
        quantile=(list[str], "P", "Events lie beyond this quantile (0.9). For one field: FIELD=P. May be repeated."),
        side=(list[str], "SIDE", "higher (the default) or lower. For one field: FIELD=SIDE."),
        strict=(bool, None, "A value equal to the threshold is no event."),
        span=(tuple[str, str], "START END", "The observed time, if rows are events; else their range."),
        step=(str, "LENGTH", "The length of a time step, if the data does not show it."),
    ),
    **_panel(
        "Coincidence",
        tolerance=(str, "LENGTH", "How long after B an event of A may come: a number, or such as '2 days'."),
        lag=(str, "LENGTH", "The delay before that window opens."),
        centered=(bool, None, "Let the window reach as far before as after."),
        reps=(int, "N", "How many surrogates the shuffle and waiting_time tests draw."),
        given=(str, "SERIES", "Count only the events of B that one of this series precedes."),
        given_tolerance=(str, "LENGTH", "The tolerance for --given."),
        given_lag=(str, "LENGTH", "The lag for --given."),
    ),
    **_panel(
        "Network",
        max_links=(int, "N", "Keep only this many of the strongest links."),
        isolated=(bool, None, "Show nodes without links. If not given, they show among at most 100 nodes."),
        nodes=(str, "FILE", "Attributes of the nodes, by name; x and y pin them."),
        layout=(str, "NAME", "fr, ka, ge, da, md, dr, lg, re, su, ci, st, gr or ra, or the full name."),
        community=(str, "NAME", "lo, leiden, wa, fa, la, le, sp, ed or op, the full name, or none."),
        centrality=(list[str], "NAMES", "Add closeness, betweenness or eigenvector."),
        seed=(int, "N", "The same seed gives the same random results."),
        mode=(str, "NAME", "Several networks as tabs, or side by side: tabs or side."),
        title=(str, "TEXT", "A title above the network."),
        note=(str, "TEXT", "A note beneath it."),
    ),
    **_panel(
        "Appearance",
        **{
            name: (
                str,
                "COLUMN",
                f"The column that sets each {'link' if '_' in name else 'node'}'s {name.removeprefix('link_')}.",
            )
            for name in StyleOptions.__annotations__
        },
    ),
    **_panel(
        "Plot",
        plot=(Path, "FILE", "Also draw the result, as .png, .svg or .pdf."),
        plot_kind=(str, "NAME", "heatmap, dendrogram or forest."),
        measure=(str, "NAME", "The measure of a heat map or dendrogram."),
        scale=(str, "NAME", "A heat map's colours: balanced on zero, or fitted to the data."),
        values=(bool, None, "Write the numbers into a heat map."),
        mask=(float, "Q", "Blank the pairs of a heat map whose q_value is above this."),
        linkage=(str, "NAME", "How a dendrogram joins clusters: average, complete, single, ward and so on."),
        top=(int, "N", "How many pairs a forest plot shows."),
    ),
    **_panel(
        "Output",
        where=(str, "SQL", "Keep the rows that meet a condition, such as 'q_value <= 0.05'."),
        limit=(int, "N", "At most this many rows. A table on screen shows 20 unless told."),
        format=(str, "NAME", "table, csv or json, on standard output."),
        output=(Path, "FILE", "Write a .csv, .parquet, .json or .duckdb file instead."),
        table=(str, "NAME", "The table to create in a .duckdb file; the command's name if not given."),
        replace=(bool, None, "Replace that table if it exists."),
        emit_sql=(
            str,
            "DIALECT",
            "Print a query for postgres, spark, trino, bigquery or snowflake. FILE names the table.",
        ),
        raw=(bool, None, "Leave CSV text that starts like a formula as it is."),
    ),
}


def with_flags(flags: Mapping[str, Any], **overrides: Flag) -> Callable[[Command], Command]:
    """Give a command's `**options` these flags, by name and default. `overrides` describe flags of its own."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        for name, default in flags.items():
            flag = overrides.get(name) or FLAGS[name]
            dashed = name.replace("_", "-")
            three_way = flag.kind is bool and default is None
            spellings = [f"--{dashed}" + f"/--no-{dashed}" * three_way, *(["-o"] if name == "output" else [])]
            option = typer.Option(*spellings, metavar=flag.metavar, help=flag.help, rich_help_panel=flag.panel)
            annotation: Any = Annotated[flag.kind if default is not None else flag.kind | None, option]
            keyword = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, keyword, default=default, annotation=annotation))
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in parameters}
        return command

    return decorate


def keyword_defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """A function's parameters that have defaults."""
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters if parameter.default is not parameter.empty}


def take(options: dict[str, Any], names: Any) -> dict[str, Any]:
    """Remove the named options from `options`, and return them."""
    return {name: options.pop(name) for name in names if name in options}


def split_commas(values: list[str] | None) -> list[str] | None:
    return values and [part.strip() for value in values for part in value.split(",") if part.strip()]
