"""Coincide's SQL macros, read from the `.sql` files beside this one.

A file holds `CREATE MACRO` statements, each under the `--` lines that describe it. Those lines become the
macro's `COMMENT`. They also hold the help of each option, beside the SQL that uses it:

    -- Selection:
    --   max_items N: Keep only this many of the most frequent items.

A macro that only passes an option on has the help of the macro that it calls. This package serves the other two;
none of its names is a public interface.
"""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

_DEFINITION = re.compile(r"((?:^--.*\n)+)^CREATE MACRO ((\w+)\((?s:.*?));$", re.MULTILINE)
_PARAMETER = re.compile(r"""(\w+)"?(?: [A-Z]+)?(?: := ((?:\[.*?\]|'.*?'|[^,])+))?""", re.DOTALL)
_AS = re.compile(r"\)\s+AS(?: TABLE)?\b")
_CALL = re.compile(r"\b(_?coin_\w+)['(]")
_SECTION = re.compile(r"^([A-Z][\w ]*):((?:\n  .*)+)", re.MULTILINE)
_OPTION = re.compile(r"^  (\w+)(?: ([A-Z ]+))?: (.*(?:\n    .*)*)", re.MULTILINE)
_UDF_PREFIX = "_coin_udf_"
_TOKEN_VARIABLE = "_coin_token"  # tells a kernel whose query it serves, so that it can be stopped


class _Help(NamedTuple):
    purpose: str  # the heading that the option stands under
    metavar: str | None
    text: str


@dataclass(frozen=True)
class _Macro:
    name: str
    topic: str
    comment: str
    definition: str  # everything after CREATE MACRO

    @property
    def is_table(self) -> bool:
        return re.search(r"\)\s+AS TABLE\b", self.definition) is not None

    @property
    def signature(self) -> str:
        return _AS.split(self.definition.partition("(")[2], maxsplit=1)[0]

    @property
    def body(self) -> str:
        return _AS.split(self.definition, maxsplit=1)[1]

    @property
    def description(self) -> str:
        """The comment without the help of the options."""
        return _SECTION.sub("", self.comment).strip()

    @cached_property
    def help(self) -> dict[str, _Help]:
        """The help of each parameter that has any, from this comment or else from the nearest macro that it calls."""
        found: dict[str, _Help] = {}
        for macro in self.reach:
            for purpose, section in _SECTION.findall(macro.comment):
                for name, metavar, text in _OPTION.findall(section):
                    found.setdefault(name, _Help(purpose, metavar or None, " ".join(text.split())))
        return {name: found[name] for name in self.parameters if name in found}

    @cached_property
    def parameters(self) -> dict[str, str | None]:
        """Each parameter's default as SQL text, or None when it has none."""
        return {name: default.strip() or None for name, default in _PARAMETER.findall(self.signature)}

    @cached_property
    def calls(self) -> list[str]:
        """The macros and UDFs that the definition names."""
        return sorted(set(_CALL.findall(re.sub(r"--.*", "", self.definition))) - {self.name})

    @cached_property
    def reach(self) -> list["_Macro"]:
        """This macro and all that it calls, directly or not, the nearest first."""
        names = [self.name]
        for name in names:
            names += [called for called in _macros()[name].calls if called in _macros() and called not in names]
        return [_macros()[name] for name in names]

    @property
    def needs_python(self) -> bool:
        return any(name.startswith(_UDF_PREFIX) for macro in self.reach for name in macro.calls)

    def statements(self, *, temporary: bool, schema: str = "", stored: bool = False) -> str:
        """The SQL that creates or replaces the macro and sets its comment, which a private one needs only if `stored`.

        `schema` ends in a dot. Each call of a UDF gets the connection's token before its own arguments.
        """
        text, kind = self.comment.replace("'", "''"), "TABLE " if self.is_table else ""
        described = (
            f"COMMENT ON MACRO {kind}{schema}{self.name} IS '{text}';\n" if stored or self.name[0] != "_" else ""
        )
        token = f"system.main.getvariable('{_TOKEN_VARIABLE}')::BIGINT"
        definition = re.sub(rf"\b{_UDF_PREFIX}\w+\(", rf"\g<0>{token}, ", self.definition)
        return f"CREATE OR REPLACE {'TEMP ' if temporary else ''}MACRO {schema}{definition};\n{described}"


def _parse(path: Path) -> dict[str, _Macro]:
    found = _DEFINITION.findall(text := path.read_text(encoding="utf-8"))
    assert len(found) == text.count("\nCREATE MACRO "), f"{path.name} has a macro without a comment"
    return {
        name: _Macro(name, path.parent.name, "\n".join(line[3:] for line in header.splitlines()), definition)
        for header, definition, name in found
    }


@cache
def _macros() -> dict[str, _Macro]:
    """Every macro by name, each after those it calls."""
    found: dict[str, _Macro] = {}
    for path in sorted(Path(__file__).parent.glob("*/*.sql")):
        macros = _parse(path)
        assert not found.keys() & macros.keys(), f"{path.name} defines a macro again"
        found |= macros
    order = TopologicalSorter({name: macro.calls for name, macro in found.items()}).static_order()
    return {name: found[name] for name in order if name in found}
