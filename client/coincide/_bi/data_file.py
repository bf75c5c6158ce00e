"""A data file as a database to serve: its lines as a table, and ready views."""

import glob
from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from coincide._analyses.baskets import open_baskets
from coincide._base.sql import call, identifier, taken_by
from coincide._engines.connection import connect
from coincide._engines.local import DuckDB
from coincide._output.export import write_table

_VIEWS = ("items", "pairs", "partners")


class DataFile:
    """`options` are those of `baskets`, with `baseline` and `test`."""

    def __init__(self, file: str, options: Mapping[str, Any]) -> None:
        self._file, self._options = file, dict(options)

    def files(self) -> list[Path]:
        path = Path(self._file).expanduser()
        return [path] if path.exists() else sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207

    def prepare(self, folder: Path) -> Path:
        options = dict(self._options)
        chance = {name: options.pop(name, None) for name in ("baseline", "test")}
        data = open_baskets(self._file, None, options)
        data.read({}).require_pairs()
        chosen = data.with_plain_customer(data.across_questions({}))
        lines, given = data.lines(chosen)
        model = data.model("coin_partners", chosen | chance)
        given |= {"baseline": model.baseline, "test": model.test}
        table, path = data.table_name, folder / f"{data.table_name}.duckdb"
        write_table(cast(DuckDB, data.engine), f"FROM {lines}", path, table)
        with connect(path) as con:
            for view in _VIEWS:
                query = call(f"coin_{view}", identifier(table), **taken_by(f"coin_{view}", given))
                con.execute(f"CREATE VIEW {view} AS FROM {query}")
        return path
