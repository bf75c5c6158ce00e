"""The flags that say how to read a file."""

from pathlib import Path
from typing import Any

from coincide._cli.flags import take
from coincide._input.reading.options import ReadOptions

READ_FLAGS = dict.fromkeys(["from_table", *(name for name in ReadOptions.__annotations__ if name != "table")])


def reading_options(options: dict[str, Any], output_flags: dict[str, Any]) -> dict[str, Any]:
    """Use up the reading flags. --table names the input's table, unless a table is being written."""
    given = take(options, READ_FLAGS)
    output: Path | None = output_flags["output"]
    stores = output is not None and output.suffix.lower() == ".duckdb"
    given["table"] = given.pop("from_table") or (None if stores else output_flags["table"])
    if given["delimiter"] in ("tab", r"\t"):
        given["delimiter"] = "\t"
    return {name: value for name, value in given.items() if value is not None}
