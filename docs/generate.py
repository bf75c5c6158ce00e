"""Writes the reference pages from the code: python docs/generate.py"""

import inspect
import re
from pathlib import Path
from typing import Any, get_args, get_type_hints

import typer

import coincide
from coincide._cli import application
from coincide_sql import _Macro, _macros

TOPICS = {
    "baskets": "Baskets",
    "affinity": "Affinity",
    "significance": "Tests",
    "shapes": "Shapes",
    "events": "Events",
    "common": "Help",
}
NOTICE = "<!-- Written by docs/generate.py. Change the code, then run that. -->"


def sql_page() -> str:
    public = [macro for name, macro in sorted(_macros().items()) if not name.startswith("_")]
    lines = [
        "# SQL reference",
        NOTICE,
        "`coincide.connect()`, `coincide sql` and `coincide serve` have every macro. Those marked *needs Python* are "
        "not stored by `coincide install`.",
        "- `source` names a table, view, CTE, registered frame or file. Columns are named by strings, in any letter "
        "case. A name is never read as SQL.\n"
        "- A pair is `(n_ab, n_a, n_b, n)`: baskets with both items, with a, with b, and in all. There is one row a "
        "pair, with `item_a < item_b`.\n"
        "- Undefined is NULL, and NULL in gives NULL out. Impossible counts and unknown options are errors.\n"
        "- The options are explained under [input](input.md), [choosing](choosing.md) and [events](events.md).\n"
        "- DuckDB will not order a window by a scalar macro, since it can raise an error: give it a column first. "
        'On DuckDB 1.5, the option `time` must be written `"time"`.',
        "## Measures",
        "Each is `coin_NAME(n_ab, n_a, n_b, n)`, and a name for the `measures` option.",
        "| Macro | Meaning |\n|---|---|\n"
        + "\n".join(f"| `{m.name}` | {' '.join(m.comment.split())} |" for m in public if m.topic == "measures"),
    ]
    for topic, title in TOPICS.items():
        own = [macro for macro in public if macro.topic == topic]
        lines += [f"## {title}", *map(_macro_entry, own)]
        rows = dict.fromkeys(f"| `{name}` | {text} |" for macro in own for name, (*_, text) in macro.help.items())
        if new := [row for row in rows if row not in "\n".join(lines)]:
            lines.append("| Option | Meaning |\n|---|---|\n" + "\n".join(new))
    return "\n\n".join(lines) + "\n"


def _macro_entry(macro: _Macro) -> str:
    arguments = ", ".join(name + (f" := {default}" if default else "") for name, default in macro.parameters.items())
    python = " *Needs Python.*" if macro.needs_python else ""
    return f"### {macro.name}\n\n`{'FROM ' * macro.is_table}{macro.name}({arguments})`{python}\n\n{macro.description}"


def keywords(function: Any) -> list[str]:
    """The names that a function's `**options` takes, if they are declared."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            holder = type("_", (), {"__annotations__": {"options": parameter.annotation}})
            declared = get_args(get_type_hints(holder, function.__globals__)["options"])
            return list(declared[0].__annotations__) if declared else []
    return []


def callables() -> dict[str, Any]:
    """Every public function, class and method, by its full name."""
    found = {}
    for name in sorted(coincide.__all__, key=lambda name: (name[0].isupper(), name)):
        found[f"coincide.{name}"] = thing = getattr(coincide, name)
        if inspect.isclass(thing):
            ours = [vars(base) for base in reversed(thing.__mro__) if base.__module__.startswith("coincide")]
            methods = {k: v for own in ours for k, v in own.items() if inspect.isfunction(v) and k[0] != "_"}
            found |= {f"{name}.{k}": v for k, v in methods.items() if v not in found.values()}  # shared ones once
    return found


def parameters(thing: Any) -> list[str]:
    """Without annotations. Of the classes, users construct only Networks."""
    if inspect.isclass(thing) and thing is not coincide.Networks:
        return []
    signature = inspect.signature(thing)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return re.split(r", (?=[*\w])", str(inspect.Signature(plain))[1:-1]) if plain else []


def python_page() -> str:
    lines = [
        "# Python reference",
        NOTICE,
        "An option has the name and default of its [SQL macro](sql.md). Errors derive from `coincide.CoincideError`, "
        "and notes are warnings of the class `coincide.CoincideWarning`. A result is computed at once and held in "
        "memory; for one larger than that, call the macro on `coincide.connect()` and store it to a table.",
    ]
    for name, thing in callables().items():
        lines.append(f"{'##' if name.startswith('coincide.') else '###'} {name}")
        if inspect.isfunction(thing) or parameters(thing):
            lines.append(f"`{name}({', '.join(parameters(thing))})`")
        lines.append(inspect.getdoc(thing) or "")
        if inspect.isfunction(thing) and (options := keywords(thing)):
            lines.append("Options: " + ", ".join(f"`{option}`" for option in options) + ".")
    return "\n\n".join(lines) + "\n"


def commands() -> dict[str, Any]:
    return dict(typer.main.get_command(application()).commands)


def cli_page() -> str:
    lines = [
        "# Command reference",
        NOTICE,
        "A flag has the name and default of its option in [SQL](sql.md) and [Python](python.md). `coincide COMMAND "
        "--help` lists them with their defaults. Bad input exits with 2, and Ctrl-C with 130.",
    ]
    groups: dict[str, dict[tuple[str, str], list[str]]] = {}  # for each purpose and flag, the commands that take it
    for name, command in commands().items():
        flags = [p for p in command.params if p.opts[0].startswith("-")]
        arguments = "".join(f" {p.metavar or p.name.upper()}" for p in command.params if p not in flags)
        lines += [f"## coincide {name}{arguments}", inspect.cleandoc(command.help)]
        if own := [p for p in flags if not p.rich_help_panel]:
            lines.append("\n".join(f"- `{p.opts[0]}`: {p.help}" for p in own))
        for p in (p for p in flags if p not in own):
            spelled = " ".join(filter(None, [p.opts[0], p.metavar]))
            groups.setdefault(p.rich_help_panel, {}).setdefault((spelled, p.help), []).append(name)
        if purposes := dict.fromkeys(p.rich_help_panel for p in flags if p not in own):
            lines.append("Flags: " + ", ".join(f"[{purpose}](#{_anchor(purpose)})" for purpose in purposes) + ".")
    for purpose, described in groups.items():
        everyone = list(dict.fromkeys(name for names in described.values() for name in names))
        rows = (
            f"| `{flag}` | {text} | {'' if len(names) == len(everyone) else ', '.join(names)} |"
            for (flag, text), names in described.items()
        )
        table = "| Flag | Meaning | Only for |\n|---|---|---|\n" + "\n".join(rows)
        lines += [f"## {purpose}", f"For {', '.join(everyone)}.", table]
    return "\n\n".join(lines) + "\n"


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


PAGES = {"sql.md": sql_page, "python.md": python_page, "cli.md": cli_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(__file__).with_name(file).write_text(page(), encoding="utf-8")
