"""Writes the result of a query as CSV, JSON, Parquet or a workbook, or as a table of a DuckDB file."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from coincide._base.errors import CoincideError
from coincide._base.files import replacing
from coincide._base.sql import identifier, literal, temporary_name
from coincide._engines.connection import STORAGE_VERSION, patiently
from coincide._engines.local import DuckDB

FORMATS = {".csv": "csv", ".json": "json", ".parquet": "parquet", ".xlsx": "xlsx", ".duckdb": "duckdb"}

# Text that a spreadsheet would run. A plain number such as -5 is no formula.
_FORMULA = r"^\s*[=+\-@]|^[\t\r]"
_NUMBER = r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?"


def write_file(db: DuckDB, query: str, path: Path, kind: str, *, raw: bool = False) -> None:
    """Unless `raw`, CSV text that would be a formula gets a leading apostrophe."""
    if kind == "xlsx":
        from coincide._output.workbook import write_workbook

        write_workbook(db, query, path)
        return
    if kind == "csv" and not raw:
        query = _without_formulas(db, query)
    options = {"csv": "FORMAT csv, HEADER", "json": "FORMAT json, ARRAY true", "parquet": "FORMAT parquet"}[kind]
    with replacing(path) as draft:
        db.statement("COPY (", query, f") TO {literal(str(draft))} ({options})")


def write_table(db: DuckDB, query: str, path: Path, table: str, *, replace: bool = False) -> None:
    """Store a result as a table, in one transaction. The file's other contents stay as they are."""
    create = "CREATE OR REPLACE TABLE" if replace else "CREATE TABLE"
    with opened(db, path) as database:
        try:
            db.statement(f"{create} {identifier(database)}.main.{identifier(table)} AS", query)
        except CoincideError as error:
            if "already exists" not in str(error):
                raise
            message = f"{path.name} already has {table!r}. Choose another name with --table, or add --replace."
            raise CoincideError(message) from error


@contextmanager
def opened(db: DuckDB, path: Path) -> Iterator[str]:
    """The name of the file as a database of the engine. A new file appears only when the block has ended well."""
    for name, other in db.rows("SELECT database_name, path FROM duckdb_databases() WHERE path IS NOT NULL"):
        if path.exists() and Path(other).exists() and path.samefile(other):
            yield name
            return
    alias, exists = temporary_name(), path.exists()
    with nullcontext(path) if exists else replacing(path) as file:
        version = "" if exists else f", STORAGE_VERSION '{STORAGE_VERSION}'"
        patiently(lambda: db.statement(f"ATTACH {literal(str(file))} AS {alias} (TYPE duckdb, READ_WRITE{version})"))
        try:
            yield alias
        finally:
            db.statement(f"DETACH {alias}")


def _without_formulas(db: DuckDB, query: str) -> str:
    def guarded(text: str) -> str:
        live = f"regexp_matches({text}, '{_FORMULA}') AND NOT regexp_full_match({text}, '{_NUMBER}')"
        return f"CASE WHEN {live} THEN '''' || {text} ELSE {text} END"

    columns = db.columns(f"FROM ({query})")
    [headers] = db.rows("SELECT " + ", ".join(guarded(literal(name)) for name in columns))
    select = []
    for (name, kind), header in zip(columns.items(), headers, strict=True):
        is_text = kind.startswith(("VARCHAR", "ENUM", "BLOB", "JSON", "UNION", "VARIANT"))
        value = guarded(f"{identifier(name)}::VARCHAR") if is_text else identifier(name)
        select.append(f"{value} AS {identifier(header)}")
    return f"SELECT {', '.join(select)} FROM ({query})"
