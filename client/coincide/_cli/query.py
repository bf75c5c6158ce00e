"""The `sql` command."""

import codecs
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import duckdb
import typer

import coincide
from coincide._base.errors import CoincideError, translated
from coincide._base.sql import temporary_name
from coincide._cli.flags import take, with_flags
from coincide._cli.output import OUTPUT_FLAGS, Output, protect_input
from coincide._cli.terminal import with_progress
from coincide._engines.borrowed import Borrowed
from coincide._engines.connection import NO_DOWNLOADS


@contextmanager
def _naming_the_flag() -> Iterator[None]:
    try:
        yield
    except CoincideError as error:
        if "read-only mode" not in str(error):
            raise
        raise CoincideError(f"{error} To change the file, add --write.") from error


def _piped() -> str:
    """Standard input. PowerShell may send it in UTF-16."""
    data = sys.stdin.buffer.read()
    try:
        return data.decode("utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeError:
        raise CoincideError("The query on standard input is not UTF-8. Save it in that encoding.") from None


@with_flags({name: default for name, default in OUTPUT_FLAGS.items() if name != "where"})
def sql(
    words: Annotated[list[str], typer.Argument(metavar="[DATABASE] QUERY", help="A QUERY of - is standard input.")],
    write: Annotated[bool, typer.Option("--write", help="Let the query change DATABASE, or create it.")] = False,
    **options: Any,
) -> None:
    """Run SQL with every coin_ function. Try: coincide sql "FROM coin_help()" """
    if len(words) > 2:
        raise CoincideError('Put the query in quotes: coincide sql shop.duckdb "FROM coin_help()"')
    output = Output(**take(options, OUTPUT_FLAGS))
    database, text = (words[0] if len(words) == 2 else None), words[-1]
    if not database and text.lower().endswith((".duckdb", ".db")):
        raise CoincideError(f'The query is missing. Try: coincide sql {shlex.quote(text)} "SHOW TABLES"')
    if database and not write and not Path(database).expanduser().is_file():
        raise CoincideError(f"There is no file {database!r}. To create it, add --write.")
    script = _piped() if text == "-" else text
    protect_input(output.output, database, *script.replace('"', "'").split("'")[1::2])
    stores = output.output is not None and output.output.suffix.lower() == ".duckdb"
    con = coincide.connect(
        database or ":memory:", read_only=bool(database) and not write and not stores, config=NO_DOWNLOADS
    )
    with con, _naming_the_flag():
        with translated(script):
            statements = con.extract_statements(script)
        if not statements:
            raise CoincideError('The query is empty. Try: coincide sql "FROM coin_help()"')
        if database and stores and not write and any(s.type != duckdb.StatementType.SELECT for s in statements):
            raise CoincideError("With -o to a DuckDB file, only SELECT statements run. For others, add --write.")
        con.execute("SET enable_progress_bar = false")
        db = Borrowed(con)
        earlier = [statement.query for statement in statements[:-1]]
        last = statements[-1]
        with_progress(lambda: [db.statement(query) for query in earlier])
        if last.type == duckdb.StatementType.SELECT:
            result = temporary_name()
            with translated(last.query):
                con.register(result, con.sql(last.query))
            output.send(db, f"FROM {result}", name="result")
        else:
            found = with_progress(lambda: db.statement(last.query))
            if last.type == duckdb.StatementType.EXPLAIN:
                print(*(plan for _, plan in found), sep="\n")
