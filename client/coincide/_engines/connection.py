"""DuckDB connections that have Coincide's functions."""

import os
import re
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Event, RLock, Thread
from typing import Any, TypeVar
from weakref import WeakSet

import duckdb
from duckdb import DuckDBPyConnection

import coincide_extension
from coincide._base.errors import CoincideError, translated
from coincide._base.sql import literal
from coincide_extension._udfs import UDFS, create
from coincide_sql import _macros

_T = TypeVar("_T")
# The oldest file format that holds typed macros, so DuckDB 1.5 opens what 2.x creates for us.
STORAGE_VERSION = "v1.4.0"
# DuckDB would fetch an extension for a file type that it cannot read.
NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}
# The memory and threads that a command was given. They hold for each database that it opens.
LIMITS: dict[str, Any] = {}
_IN_COMMAND = Event()

_LOADED: WeakSet[DuckDBPyConnection] = WeakSet()  # for good: no rollback can take their functions away
_OPENING = RLock()  # a finaliser may open a cursor while its thread is opening one


def connect(
    database: str | os.PathLike[str] = ":memory:", *, read_only: bool = False, config: dict[str, Any] | None = None
) -> DuckDBPyConnection:
    """Open a plain DuckDB connection that has every `coin_` function. `config` holds DuckDB settings."""
    name = os.path.expanduser(database)  # noqa: PTH111 (a Path would rewrite names that are no files)
    settings = LIMITS | dict(config or {})
    if name in ("", ":memory:"):
        settings.setdefault("temp_directory", _spill_folder())
    with translated():
        if ":" not in Path(name).name and name and not read_only and not Path(name).exists():
            # On a connection of its own: a file's connections must all have one configuration.
            duckdb.connect(name, config={"storage_compatibility_version": STORAGE_VERSION, **settings}).close()
        con = patiently(lambda: duckdb.connect(name, read_only=read_only, config=settings))
        coincide_extension.load(con)
    _LOADED.add(con)
    return con


def is_locked(error: BaseException) -> bool:
    """On Windows the system's own words are in the user's language. DuckDB's are not, but it cannot always add them."""
    return bool(re.search("Could not set lock on file|File is already open in|used by another process", str(error)))


def patiently(open_file: Callable[[], _T]) -> _T:
    """Open a database file, waiting a moment for a lock: `coincide serve` holds one while it takes its copy."""
    deadline = time.monotonic() + 2
    while True:
        try:
            return open_file()
        except (duckdb.IOException, CoincideError) as error:
            if not is_locked(error):
                raise
            if time.monotonic() > deadline:
                cause = " ".join(str(error).partition(". See also")[0].split()).rstrip(".")
                raise CoincideError(
                    f"{cause}. Another program has the file open. Close it, or change "
                    "a copy of the file and rename that over it: `coincide serve` picks that up."
                ) from error
            time.sleep(0.05)


@contextmanager
def limited(**limits: Any) -> Iterator[None]:
    """Hold memory_limit and threads, where they are given."""
    given = {name: value for name, value in limits.items() if value is not None}
    if given:
        try:
            duckdb.connect(config=given).close()
        except duckdb.Error:
            raise CoincideError(
                f"--memory-limit cannot be {given['memory_limit']!r}. Give a size, such as 2GB."
            ) from None
    LIMITS.update(given)
    is_open = bool(_workspace.cache_info().currsize)
    for name, value in given.items() if is_open else ():
        rows(workspace(), f"SET {name} = {literal(value)}")
    _IN_COMMAND.set()
    try:
        yield
    finally:
        _IN_COMMAND.clear()
        given = dict(LIMITS)
        LIMITS.clear()
        for name in given if _workspace.cache_info().currsize else ():
            with suppress(CoincideError):
                rows(workspace(), f"RESET {name}")


def spill_beyond(size: float) -> None:
    """Lower the memory limit of a command that was given none. DuckDB spills nothing until it reaches its limit."""
    if _IN_COMMAND.is_set() and "memory_limit" not in LIMITS:
        [(limit,)] = rows(workspace(), "SELECT current_setting('memory_limit')")
        amount, unit = limit.split()
        if unit == "GiB" and size < float(amount) * 2**30:
            LIMITS["memory_limit"] = f"{size:.0f}B"
            rows(workspace(), f"SET memory_limit = {literal(LIMITS['memory_limit'])}")


def _spill_folder() -> str:
    """DuckDB would spill into the working directory, which may be read-only or shared."""
    return str(Path(tempfile.gettempdir(), f"coincide-{uuid.uuid4().hex}"))


def ensure_loaded(con: DuckDBPyConnection) -> None:
    """Add the functions if they are missing. It asks the catalog: a query that fails would abort a transaction."""
    if not isinstance(con, DuckDBPyConnection):
        raise CoincideError(f"con takes a DuckDB connection, not {type(con).__name__}. Try coincide.connect().")
    if con in _LOADED:
        return
    present = f"""
        SELECT count(DISTINCT function_name) FROM duckdb_functions()
        WHERE function_name = '{UDFS[-1].name}' OR (function_name = '{list(_macros())[-1]}' AND database_name = 'temp')
    """
    with translated():
        if rows(con, present) != [(2,)]:
            coincide_extension.load(con)
    if not in_transaction(con):
        _LOADED.add(con)


def in_transaction(con: DuckDBPyConnection) -> bool:
    """Outside one, each statement has a number of its own."""
    first, second = (rows(con, "SELECT txid_current()") for _ in range(2))
    return first == second


def workspace() -> DuckDBPyConnection:
    """A cursor on a database in memory that holds the macros itself, once `provide` has made them."""
    with _OPENING:
        return _workspace(os.getpid()).con.cursor()


class _Workspace:
    def __init__(self) -> None:
        self.con = duckdb.connect(config={"temp_directory": _spill_folder(), **NO_DOWNLOADS, **LIMITS})
        self.lacks = {*_macros(), *(udf.name for udf in UDFS)}


@cache
def _workspace(process: int) -> _Workspace:
    """A fork gets its own."""
    return _Workspace()


def provide(query: str | None) -> None:
    """Create in the workspace the macros and UDFs that a query may call, or with None all. A command needs few."""
    with _OPENING:
        own = _workspace(os.getpid())
        if wanted := own.lacks and own.lacks & (own.lacks if query is None else _needed_by(query)):
            for udf in (udf for udf in UDFS if udf.name in wanted):
                create(own.con, udf)
                own.lacks.remove(udf.name)
            if _IN_COMMAND.is_set() and wanted - _macros().keys():
                # DuckDB parses and plans without the GIL, so another core can import numba in that time.
                Thread(target=import_module, args=["coincide_extension._base.jit"]).start()
            macros = (macro for name, macro in _macros().items() if name in wanted)
            own.con.execute("".join(m.statements(temporary=False) for m in macros))
            own.lacks -= wanted


def _needed_by(query: str) -> set[str]:
    names = set(re.findall(r"_?coin_\w+", query.lower()))
    reached = [macro for name in names & _macros().keys() for macro in _macros()[name].reach]
    if any(macro.name == "_coin_measure_sql" for macro in reached):  # which puts a macro's name together
        words = re.findall(r"'(\w+)'", query + "".join(m.definition for m in reached if m.is_table))
        measures = {f"coin_{word}" for word in words} | {"coin_lift", "coin_leverage", "coin_pmi"}
        scalars = [macro for name, macro in _macros().items() if not macro.is_table and name[0] != "_"]
        reached += [m for one in scalars if one.name in measures or "coin_metrics" in names for m in one.reach]
    return names | {name for macro in reached for name in (macro.name, *macro.calls)}


def rows(con: DuckDBPyConnection, sql: str) -> list[tuple[Any, ...]]:
    with translated(sql):
        return con.execute(sql).fetchall()
