"""The `coincide` command."""

import os
import sys
from typing import Annotated

import typer

import coincide
from coincide._cli import alpha, baskets, demo, eca, inspect, network, process, query, report, serve, stored, terminal
from coincide._cli.flags import Command, Repeats, for_typer

_COMMANDS: tuple[Command, ...] = (
    demo.demo,
    report.report,
    inspect.inspect,
    *baskets.COMMANDS,
    alpha.alpha,
    network.network,
    eca.eca,
    query.sql,
    stored.install,
    stored.view,
    serve.serve,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"coincide {coincide.__version__}")
        raise typer.Exit


def _start(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
) -> None:
    terminal.show_notes()


def application(only: str | None = None) -> typer.Typer:
    """With `only` that command, if there is one of the name: building the flags of all takes a tenth of a second."""
    app = typer.Typer(
        help="Find what occurs together, and whether it is more than chance. Start with: coincide demo",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_start)
    for command in [command for command in _COMMANDS if command.__name__ == only] or _COMMANDS:
        app.command(cls=Repeats)(for_typer(command))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input exits with 2, and Ctrl-C with 130."""
    terminal.use_utf8()
    if arguments is None:
        process.hasten(arguments := sys.argv[1:])
    try:
        application("".join(arguments[:1]))(arguments, prog_name="coincide")
    except coincide.CoincideError as error:
        terminal.report("Error", str(error))
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as `head`, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
