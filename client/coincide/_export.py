"""Writes the result of a query as CSV, JSON or Parquet, or as a table of a DuckDB file."""

from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from coincide._connection import STORAGE_VERSION, columns_of, rows, temporary_name
from coincide._errors import CoincideError
from coincide._files import replacing
from coincide._sql import identifier, literal

FORMATS = {".csv": "csv", ".json": "json", ".parquet": "parquet", ".duckdb": "duckdb"}

# Text that a spreadsheet would run. A plain number such as -5 is no formula.
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"


def write_file(con: DuckDBPyConnection, query: str, path: Path, kind: str, *, raw: bool = False) -> None:
    """Write CSV, JSON or Parquet. Unless `raw`, CSV text that would be a formula gets a leading apostrophe."""
    if kind == "csv" and not raw:
        query = _without_formulas(con, query)
    options = {"csv": "FORMAT csv, HEADER", "json": "FORMAT json, ARRAY true", "parquet": "FORMAT parquet"}[kind]
    with replacing(path) as draft:
        rows(con, f"COPY ({query}) TO {literal(str(draft))} ({options})")


def write_table(con: DuckDBPyConnection, query: str, path: Path, table: str, *, replace: bool = False) -> None:
    """Store a result as a table, in one transaction. The file's other contents stay as they are."""
    if path.exists():
        _store(con, query, path, table, replace, "")
    else:
        with replacing(path) as draft:
            _store(con, query, draft, table, replace, f", STORAGE_VERSION '{STORAGE_VERSION}'")


def _store(con: DuckDBPyConnection, query: str, path: Path, table: str, replace: bool, settings: str) -> None:
    alias = temporary_name()
    rows(con, f"ATTACH {literal(str(path))} AS {alias} (TYPE duckdb{settings})")
    try:
        rows(con, f"CREATE {'OR REPLACE ' if replace else ''}TABLE {alias}.{identifier(table)} AS {query}")
    except CoincideError as error:
        if "already exists" in str(error):
            message = f"{path.name} already has {table!r}. Choose another name with --table, or add --replace."
            raise CoincideError(message) from error
        raise
    finally:
        with suppress(CoincideError):
            rows(con, f"DETACH {alias}")


def _without_formulas(con: DuckDBPyConnection, query: str) -> str:
    def guarded(text: str) -> str:
        live = f"regexp_matches({text}, '{_FORMULA}') AND NOT regexp_full_match({text}, '{_NUMBER}')"
        return f"CASE WHEN {live} THEN '''' || {text} ELSE {text} END"

    columns = columns_of(con, f"FROM ({query})")
    [headers] = rows(con, "SELECT " + ", ".join(guarded(literal(name)) for name in columns))
    select = []
    for (name, kind), header in zip(columns.items(), headers, strict=True):
        is_text = kind.startswith(("VARCHAR", "ENUM", "BLOB", "JSON", "UNION", "VARIANT"))
        value = guarded(f"{identifier(name)}::VARCHAR") if is_text else identifier(name)
        select.append(f"{value} AS {identifier(header)}")
    return f"SELECT {', '.join(select)} FROM ({query})"
