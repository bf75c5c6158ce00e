"""The commands that store macros and views in a database file."""

from pathlib import Path
from typing import Annotated

import typer

import coincide
from coincide._cli.terminal import report

Database = Annotated[Path, typer.Argument(metavar="DATABASE", help="A DuckDB file.", show_default=False)]


def install(
    database: Database, remove: Annotated[bool, typer.Option("--remove", help="Take the macros out again.")] = False
) -> None:
    """Store the macros that need no Python in a DuckDB file, for any client to use."""
    names = coincide.install(database, remove=remove)
    if remove:
        report("Removed", f"{len(names)} macros from {database}")
    else:
        report("Stored", f"{len(names)} macros in {database}. Any DuckDB client lists them with: FROM coin_help()")


def view(
    database: Database,
    name: Annotated[str, typer.Argument(metavar="NAME", help="What the view is called.")],
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="A call such as \"coin_pairs('orders')\", or a SELECT.")
    ],
    replace: Annotated[bool, typer.Option("--replace", help="Replace a view of that name.")] = False,
) -> None:
    """Store a view over a coin_ call, so that it shows in a BI tool's list of tables."""
    coincide.create_view(database, name, query, replace=replace)
    report("Stored", f"the view {name} in {database}")
