"""Makes flags. An option of a macro has its name, default and help from the macro, and its type from `options`."""

import inspect
from collections import ChainMap, Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, wraps
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin, is_typeddict

import typer
from typer.core import TyperCommand

from coincide._base import options as declared
from coincide._base.errors import CoincideError
from coincide._cli.flag_help import FLAGS, Flag
from coincide._cli.terminal import report
from coincide._engines.connection import limited
from coincide._input.reading.encoding import Decoder
from coincide_sql import _macros

Command = Callable[..., None]
_BETWEEN = "\0"  # no argument can hold it
_DECLARED: dict[Command, Callable[[], Iterable[inspect.Parameter]]] = {}  # built only for the command that runs


@cache
def flags_of(macro: str) -> dict[str, Flag]:
    """A flag for each option of a macro."""
    return {
        name: Flag(purpose, _kind(name, metavar), metavar, text)
        for name, (purpose, metavar, text) in _macros()[macro].help.items()
    }


def _kind(name: str, metavar: str | None) -> Any:
    """The type of an option, as far as a command line can tell types apart."""
    if metavar is None or " " in metavar:
        return tuple[str, str] if metavar else bool
    kinds = (group.__annotations__.get(name) for group in vars(declared).values() if is_typeddict(group))
    annotation = next(filter(None, kinds), str)
    choices = (annotation, *get_args(annotation))
    if Iterable in map(get_origin, choices):
        return list[str]
    return next((kind for kind in (float, int) if kind in choices), str)


def with_flags(flags: Mapping[str, Any], *macros: str, **own: Flag) -> Callable[[Command], Command]:
    """Give a command's `**options` these flags, by name and default.

    Each is described by `own`, else by the first of the `macros` that has it, else by FLAGS.
    """

    def decorate(command: Command) -> Command:
        _DECLARED[command] = lambda: _parameters(flags, ChainMap(own, *map(flags_of, macros), FLAGS))
        return command

    return decorate


def _parameters(flags: Mapping[str, Any], described: Mapping[str, Flag]) -> Iterator[inspect.Parameter]:
    for name, default in flags.items():
        flag, dashed = described[name], name.replace("_", "-")
        three_way = flag.kind is bool and default is None
        spellings = [f"--{dashed}" + f"/--no-{dashed}" * three_way, *(["-o"] if name == "output" else [])]
        option = typer.Option(*spellings, metavar=flag.metavar, help=flag.help, rich_help_panel=flag.panel)
        annotation: Any = Annotated[flag.kind if default is not None else flag.kind | None, option]
        yield inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def for_typer(command: Command) -> Command:
    """The command with its flags as parameters, and with --memory-limit and --threads."""

    @wraps(command)
    def limited_command(*arguments: Any, memory_limit: str | None, threads: int | None, **options: Any) -> None:
        if threads is not None and not 1 <= threads <= 1024:
            raise CoincideError(f"--threads cannot be {threads}. Use 1 to 1,024.")
        if options.get("only_items"):
            options["only_items"] = [item for given in options["only_items"] for item in _listed(given)]
        with limited(memory_limit=memory_limit, threads=threads):
            command(*arguments, **options)

    parameters = [
        *(p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD),
        *_DECLARED.get(command, tuple)(),
        *_parameters({"memory_limit": None, "threads": None}, FLAGS),
    ]
    limited_command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    limited_command.__annotations__ = {p.name: p.annotation for p in parameters}
    return limited_command


def _listed(given: str) -> list[str]:
    """@FILE stands for its lines, and @@ for an @."""
    if given.startswith("@@") or not given.startswith("@"):
        return [given.removeprefix("@")]
    if not (path := Path(given[1:]).expanduser()).is_file():
        raise CoincideError(f"There is no file {given[1:]!r} for --only-items. If that is an item, write @{given}")
    if not (items := [line.strip() for line in Decoder(path, None).lines() if line.strip()]):
        raise CoincideError(f"{given[1:]!r} is empty. --only-items takes a file with one item a line.")
    return items


class Repeats(TyperCommand):
    """A flag that takes one value would silently keep its last. --basket keeps them all, and the others get a note."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, order = self.make_parser(ctx).parse_args(list(args))
        for parameter, count in Counter(order).items():
            if count > 1 and not parameter.multiple and not getattr(parameter, "is_flag", False):
                if parameter.name == "basket":
                    names = [
                        after if word == "--basket" else word[9:]
                        for word, after in pairwise([*args, ""])
                        if word.partition("=")[0] == "--basket"
                    ]
                    args = [*args, "--basket", _BETWEEN.join(names)]
                else:
                    report(
                        "Note",
                        f"{parameter.opts[0]} is given {count} times, and only the last counts: "
                        f"{values[parameter.name]}",
                    )
        return super().parse_args(ctx, args)


def several(value: str) -> str | list[str]:
    """The values of a flag that `Repeats` has joined."""
    return value.split(_BETWEEN) if _BETWEEN in value else value


def keyword_defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """A function's parameters that have defaults."""
    parameters = inspect.signature(function).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters if parameter.default is not parameter.empty}


def take(options: dict[str, Any], names: Any) -> dict[str, Any]:
    """Remove the named options from `options`, and return them."""
    return {name: options.pop(name) for name in names if name in options}


def split_commas(values: list[str] | None) -> list[str] | None:
    return values and [part.strip() for value in values for part in value.split(",") if part.strip()]
