"""Makes a user's data readable by name on a connection."""

import os
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection

from coincide._connection import columns_of, ensure_loaded, rows, temporary_name
from coincide._errors import CoincideError, translated, unknown
from coincide._sql import literal


class Source:
    """A table that macros can name. What it adds to the connection goes when it does."""

    def __init__(self, data: Any, con: DuckDBPyConnection | None) -> None:
        self.con = ensure_loaded(con)
        self.name = temporary_name()
        if isinstance(data, str) and con is not None and not Path(data).is_file():
            self.name = data
        elif isinstance(data, str | os.PathLike):
            rows(self.con, f"CREATE TEMP VIEW {self.name} AS {_file_query(Path(data))}")
            weakref.finalize(self, _drop, self.con, f"VIEW {self.name}")
        else:
            with translated():
                self.con.register(self.name, data.to_arrow_table() if isinstance(data, duckdb.DuckDBPyRelation) else data)
            weakref.finalize(self, _drop, self.con, f"VIEW {self.name}")
        self.columns = columns_of(self.con, f"FROM query_table({literal(self.name)})")

    def column(self, name: str) -> str:
        """The column that `name` means, in any letter case."""
        for column in self.columns:
            if column.lower() == str(name).lower():
                return column
        raise unknown("column", name, self.columns)


def _file_query(path: Path) -> str:
    if not path.is_file():
        raise CoincideError(f"There is no file {str(path)!r}. For a table, give its connection too: con=...")
    if path.suffix.lower() in (".parquet", ".json", ".jsonl"):
        return f"FROM query_table({literal(str(path))})"
    return f"FROM read_csv({literal(str(path))}, header = true, all_varchar = true)"


def _drop(con: DuckDBPyConnection, what: str) -> None:
    with suppress(duckdb.Error):
        con.execute(f"DROP {what}")
