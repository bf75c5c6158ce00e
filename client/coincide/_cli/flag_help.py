"""The flags that belong to no SQL macro: those of files, networks, plots and output."""

from pathlib import Path
from typing import Any, NamedTuple

from coincide._base.options import StyleOptions
from coincide._output.graph import CONTROLS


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
        n_items=(int, "N", "FILE holds counts made elsewhere, of this many items."),
        field=(str, "COLUMN", "The column with several items in each cell."),
        sep=(str, "TEXT", "What separates the items of a cell or a line."),
        id=(str, "COLUMN", "The column that names each row's basket; else rows are numbered."),
        transpose=(bool, None, "A matrix has a row an item, and a column a basket."),
        threshold=(float, "X", "A matrix cell above this is present; 0 if not given."),
        answers=(list[str], "VALUES", "Keep only these answers of a survey, with commas between."),
        fields=(list[str], "COLUMNS", "The columns that are items, questions or series: a,b or Q* or FIRST..LAST."),
        ignore=(list[str], "COLUMNS", "Columns that are none, written as for --fields."),
        blank=(str, "LABEL", "Make a blank answer, or a cell without items, a category of this name."),
        labels=(bool, None, "Name a file's columns by their variable labels, as SPSS and Stata have them."),
        bins=(
            list[str],
            "FIELD=N",
            "Cut a survey's number into N classes by quantiles, or at cuts: age=18,30,60. May be repeated.",
        ),
        fill_down=(bool, None, "A blank basket or series repeats the one above."),
        exclude=(list[str], "ITEM", "Leave this item or series out, and keep its baskets. May be repeated."),
        names=(str, "COLUMN", "Show each code by its commonest name in this column."),
        lookup=(
            list[str],
            "FILE",
            "A table of products, customers or stores, whose columns any flag can name. May be repeated.",
        ),
        lookup_key=(
            list[str],
            "OURS=THEIRS",
            "The columns on which a lookup is joined, if not the one that both have.",
        ),
        derive=(
            list[str],
            "NAME=SQL",
            "Add a column that any flag can name: 'late=hour(time) >= 12'. May be repeated.",
        ),
        rows=(str, "SQL", "Keep only the input rows that meet a condition."),
    ),
    **_panel(
        "File (each is detected unless given)",
        from_table=(str, "NAME", "The table of a DuckDB file. --table does the same unless -o is a DuckDB file."),
        sheet=(str, "NAME", "The sheet of a workbook."),
        encoding=(str, "NAME", "The text's encoding, such as cp1252."),
        delimiter=(str, "CHARACTER", "What separates columns; tab for a tab."),
        quote=(str, "CHARACTER", "What holds a cell together; none if quotes are only text."),
        header=(bool, None, "Whether the first line names the columns."),
        skip=(int, "N", "How many lines stand above the header."),
        decimal=(str, "MARK", "The decimal mark: a point or a comma."),
        dates=(str, "ORDER", "How to read 01/02/2024: dmy or mdy."),
        na=(list[str], "LABEL", "A label that means missing, such as NA. May be repeated."),
    ),
    **_panel(
        "Series",
        value=(str, "COLUMN", "A column of measurements to turn into events."),
        quantile=(list[str], "P", "Events lie beyond this quantile (0.9). For one field: FIELD=P. May be repeated."),
        side=(list[str], "SIDE", "higher (the default) or lower. For one field: FIELD=SIDE."),
        strict=(bool, None, "A value equal to the threshold is no event."),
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
        cex=(float, "X", "Scales the labels; 1 if not given."),
        controls=(
            list[str],
            "NAMES",
            f"The page's controls that show, with commas between: none, or {', '.join(CONTROLS)}.",
        ),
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
            if name != "shape"
        },
        node_shape=(str, "COLUMN", "The column that sets each node's shape."),
    ),
    **_panel(
        "Plot",
        plot=(Path, "FILE", "Also draw the result, as .png, .svg or .pdf."),
        plot_series=(Path, "FILE", "Also draw the measured series, with their thresholds and events."),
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
        output=(Path, "FILE", "Write a .csv, .parquet, .json, .xlsx or .duckdb file instead."),
        table=(str, "NAME", "The table to create in a .duckdb file; the command's name if not given."),
        replace=(bool, None, "Replace that table if it exists."),
        emit_sql=(
            str,
            "DIALECT",
            "Print a query for postgres, spark, trino, bigquery or snowflake. FILE names the table.",
        ),
        raw=(bool, None, "Leave CSV text that starts like a formula as it is."),
    ),
    **_panel(
        "Resources",
        memory_limit=(str, "SIZE", "The memory for DuckDB, such as 2GB; 80% of the machine's if not given."),
        threads=(int, "N", "How many threads work; one for each core if not given."),
    ),
}
