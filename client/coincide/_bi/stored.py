"""Stores macros and views in a database file.

What was installed is recorded in the macro `_coin_installed()`, as JSON: `format` (1), the `version` of Coincide, and
`macros`, each name with the MD5 of its comment. Replacing a macro drops its comment, so that tells ours from a user's.
"""

import hashlib
import json
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from coincide._base.errors import CoincideError, translated, warn
from coincide._base.sql import identifier, literal
from coincide._base.version import VERSION
from coincide._bi.loading import load
from coincide._engines.connection import LIMITS, STORAGE_VERSION, patiently, rows
from coincide_sql import _Macro, _macros

_FORMAT = 1
_RECORD = "_coin_installed"
_RECORD_COMMENT = "What `coincide install` stored in this file. `coincide install --remove` takes it out."


def install(database: str | os.PathLike[str], *, remove: bool = False) -> list[str]:
    """Store the macros that need no Python in a DuckDB file, for any client to use; or `remove` them.

    One transaction, and repeatable: it upgrades what an earlier release stored, and never touches an object of yours.
    Returns the names of the public macros stored or removed.
    """
    with _transaction(database, for_macros=not remove) as (con, schema):
        names = _uninstall(con, schema) if remove else _install(con, schema)
    return sorted(name for name in names if not name.startswith("_"))


def create_view(database: str | os.PathLike[str], name: str, query: str, *, replace: bool = False) -> None:
    """Store a view over a `coin_` call, such as "coin_counts('orders')", or over any SELECT.

    If its macros need no Python they are installed too, so that every client can read the view.
    """
    select = f"FROM {query}" if re.match(r"\s*coin_\w+\s*\(", query, re.IGNORECASE) else query
    with translated(select):
        statements = duckdb.extract_statements(select)
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise CoincideError("A view is one SELECT, or one call such as coin_pairs('orders', 'order_id', 'product').")
    called = [macro for word in re.findall(r"(\w+)\s*\(", select) if (macro := _macros().get(word.lower()))]
    needs_python = [macro.name for macro in called if macro.needs_python]
    portable = bool(called) and not needs_python
    with _transaction(database, for_macros=portable) as (con, schema):
        if portable:
            _install(con, schema)
        within, _, last = name.partition(".")
        schemas = rows(con, "SELECT lower(schema_name) FROM duckdb_schemas() WHERE database_name = '_coin_file'")
        target = (
            f"_coin_file.{identifier(within)}.{identifier(last)}"
            if last and (within.lower(),) in schemas
            else schema + identifier(name)
        )
        try:
            rows(con, f"CREATE {'OR REPLACE ' if replace else ''}VIEW {target} AS {select}")
        except CoincideError as error:
            if "already exists" not in str(error):
                raise
            raise CoincideError(f"The file already has {name!r}. Choose another name, or add --replace.") from error
    if needs_python:
        warn(
            f"{needs_python[0]} needs Python, so the view works through `coincide serve`, `coincide sql`, "
            "coincide.connect and SQLAlchemy. For other clients, store the result with -o FILE.duckdb."
        )


@contextmanager
def _transaction(database: str | os.PathLike[str], for_macros: bool) -> Iterator[tuple[DuckDBPyConnection, str]]:
    """A connection to the file within a transaction, and the prefix of its main schema."""
    if not isinstance(database, str | os.PathLike):
        raise CoincideError(
            f"Give the path of a DuckDB file, not a {type(database).__name__}, and close the file first."
        )
    if not (path := Path(database).expanduser()).is_file():
        raise CoincideError(
            f"There is no file {str(path)!r}. To create one: coincide sql {shlex.quote(str(path))} 'SELECT 1' --write"
        )
    with translated(), duckdb.connect(config=LIMITS) as con:
        attach = f"ATTACH {literal(str(path))} AS _coin_file (TYPE duckdb"
        patiently(lambda: con.execute(f"{attach})"))
        [(version,)] = rows(
            con, "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = '_coin_file'"
        )
        if for_macros and _numbers(version) < _numbers(STORAGE_VERSION):
            con.execute("DETACH _coin_file")
            patiently(lambda: con.execute(f"{attach}, STORAGE_VERSION '{STORAGE_VERSION}')"))
            warn(
                f"The macros need the file format of DuckDB {STORAGE_VERSION}, so older clients can no longer open it."
            )
        con.execute("USE _coin_file")
        load(con)
        con.begin()
        yield con, "_coin_file.main."
        con.commit()  # after an error, closing the connection rolls back


def _numbers(version: str | None) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version or "99")[:2]]


def _portable() -> dict[str, _Macro]:
    """The public macros that need no Python, and those they call, in order."""
    wanted = {name for name, macro in _macros().items() if name[0] != "_" and not macro.needs_python}
    for name, macro in reversed(_macros().items()):
        if name in wanted:
            wanted.update(macro.calls)
    return {name: macro for name, macro in _macros().items() if name in wanted}


def _fingerprint(comment: str | None) -> str:
    return hashlib.md5((comment or "").encode(), usedforsecurity=False).hexdigest()


def _stored(con: DuckDBPyConnection, schema: str) -> tuple[dict[str, str], set[str]]:
    """Our macros in the file, each with its kind, and the names of the user's."""
    listing = """
        SELECT DISTINCT lower(function_name), function_type, comment FROM duckdb_functions()
        WHERE database_name = '_coin_file' AND schema_name = 'main'
    """
    found = rows(con, listing)
    recorded = {}
    if (_RECORD, "macro", _RECORD_COMMENT) in found:
        record = json.loads(rows(con, f"SELECT {schema}{_RECORD}()")[0][0])
        if record["format"] > _FORMAT:
            raise CoincideError(f"The file has the macros of Coincide {record['version']}. Upgrade to change them.")
        recorded = {**record["macros"], _RECORD: _fingerprint(_RECORD_COMMENT)}
    ours = {name: kind for name, kind, comment in found if recorded.get(name) == _fingerprint(comment)}
    return ours, {name for name, kind, _ in found if ours.get(name) != kind}


def _uninstall(con: DuckDBPyConnection, schema: str) -> list[str]:
    ours, _ = _stored(con, schema)
    for name, kind in ours.items():
        con.execute(f"DROP MACRO {'TABLE ' if kind == 'table_macro' else ''}{schema}{identifier(name)}")
    return list(ours)


def _install(con: DuckDBPyConnection, schema: str) -> list[str]:
    macros = _portable()
    if clashes := sorted(_stored(con, schema)[1] & {*macros, _RECORD}):
        raise CoincideError(
            f"The file has macros of its own called {', '.join(clashes)}. Rename them; nothing was changed."
        )
    _uninstall(con, schema)
    fingerprints = {name: _fingerprint(macro.comment) for name, macro in macros.items()}
    record = json.dumps({"format": _FORMAT, "version": VERSION, "macros": fingerprints})
    recorder = _Macro(_RECORD, "", _RECORD_COMMENT, f"{_RECORD}() AS {literal(record)}")
    con.execute(
        "".join(macro.statements(temporary=False, schema=schema, stored=True) for macro in (*macros.values(), recorder))
    )
    return list(macros)
