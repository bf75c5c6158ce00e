"""Coincide's SQL macros, read from the `.sql` files beside this one.

A file holds `CREATE MACRO` statements, each under the `--` lines that describe it. Those lines become the
macro's `COMMENT`. This package serves the other two; none of its names is a public interface.
"""

import re
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

_DEFINITION = re.compile(r"((?:^--.*\n)+)^CREATE MACRO ((\w+)\((?s:.*?));$", re.MULTILINE)
_PARAMETER = re.compile(r"""(\w+)"?(?: [A-Z]+)?(?: := ((?:\[.*?\]|'.*?'|[^,])+))?""", re.DOTALL)
_CALL = re.compile(r"\b(_?coin_\w+)\(")
_UDF_PREFIX = "_coin_udf_"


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
    def parameters(self) -> dict[str, str | None]:
        """Each parameter's default as SQL text, or None when it has none."""
        signature = re.split(r"\)\s+AS\b", self.definition.partition("(")[2], maxsplit=1)[0]
        return {name: default.strip() or None for name, default in _PARAMETER.findall(signature)}

    @property
    def calls(self) -> list[str]:
        """The macros and UDFs that the definition names."""
        return sorted(set(_CALL.findall(re.sub(r"--.*", "", self.definition))) - {self.name})

    @property
    def needs_python(self) -> bool:
        return any(name.startswith(_UDF_PREFIX) or _macros()[name].needs_python for name in self.calls)

    def statements(self, *, temporary: bool) -> str:
        """The SQL that creates or replaces the macro and sets its comment."""
        comment = self.comment.replace("'", "''")
        return (
            f"CREATE OR REPLACE {'TEMP ' if temporary else ''}MACRO {self.definition};\n"
            f"COMMENT ON MACRO {'TABLE ' if self.is_table else ''}{self.name} IS '{comment}';\n"
        )


@cache
def _macros() -> dict[str, _Macro]:
    """Every macro by name, each after those it calls."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("*/*.sql")):
        for header, definition, name in _DEFINITION.findall(path.read_text(encoding="utf-8")):
            comment = "\n".join(line[3:] for line in header.splitlines())
            assert name not in found, f"{name} is defined twice"
            found[name] = _Macro(name, path.parent.name, comment, definition)
    order = TopologicalSorter({name: macro.calls for name, macro in found.items()}).static_order()
    return {name: found[name] for name in order if name in found}
