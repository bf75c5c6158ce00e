"""Makes a user's data readable by name on a connection."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb
from duckdb import DuckDBPyConnection

from coincide._connection import columns_of, ensure_loaded, rows, run, temporary_name
from coincide._errors import CoincideError, translated, unknown
from coincide._sql import identifier, literal

if TYPE_CHECKING:
    import pandas as pd

_PLAIN_NUMBER = r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?"


class Source:
    """A table that macros can name."""

    def __init__(self, data: Any, con: DuckDBPyConnection | None) -> None:
        self.con = ensure_loaded(con)
        self.name = temporary_name()
        self.folder = Path()
        if isinstance(data, str) and con is not None and not Path(data).is_file():
            self.name = data
        elif isinstance(data, str | os.PathLike):
            self.folder = Path(data).parent
            rows(self.con, f"CREATE TEMP VIEW {self.name} AS {_file_query(Path(data))}")
        else:
            with translated():
                self.con.register(
                    self.name, data.to_arrow_table() if isinstance(data, duckdb.DuckDBPyRelation) else data
                )
        self.columns = columns_of(self.con, f"FROM query_table({literal(self.name)})")

    def column(self, name: str) -> str:
        """The column that `name` means, in any letter case."""
        for column in self.columns:
            if column.lower() == str(name).lower():
                return column
        raise unknown("column", name, self.columns)

    def frame(self, labels: list[str]) -> pd.DataFrame:
        """The whole table. The `labels` columns are text; other text that is all plain numbers becomes numbers."""
        table = f"query_table({literal(self.name)})"
        select = []
        for name, kind in self.columns.items():
            column = identifier(name)
            plain = f"SELECT bool_and(regexp_full_match({column}, '{_PLAIN_NUMBER}')) FROM {table}"
            numeric = kind == "VARCHAR" and name not in labels and rows(self.con, plain)[0][0]
            select.append(f"{column}{'::VARCHAR' if name in labels else '::DOUBLE' if numeric else ''} AS {column}")
        return run(self.con, f"SELECT {', '.join(select)} FROM {table}").df()


def _file_query(path: Path) -> str:
    if not path.is_file():
        raise CoincideError(f"There is no file {str(path)!r}. For a table, give its connection too: con=...")
    if path.suffix.lower() in (".parquet", ".json", ".jsonl"):
        return f"FROM query_table({literal(str(path))})"
    return f"FROM read_csv({literal(str(path))}, header = true, all_varchar = true)"
