"""Adds the UDFs to a DuckDB database."""

from collections.abc import Callable
from functools import cache
from threading import Lock
from typing import Any

import duckdb

from coincide_extension._base.stopping import call
from coincide_extension._udfs.table import UDFS
from coincide_extension._udfs.tokens import end
from coincide_extension._udfs.udf import Udf, signature_of

_REGISTERING = Lock()


def register(con: duckdb.DuckDBPyConnection) -> None:
    """Add the UDFs that the database lacks. All its connections share them, and they are never written to its file."""
    with _REGISTERING:
        # Asking first matters: a failed attempt to create one would abort the caller's transaction.
        missing = _missing(con)
        if not missing:
            return
        with con.cursor() as outside:
            if missing == _missing(outside):
                try:
                    for udf in missing:
                        create(con, udf)
                    return
                except duckdb.NotImplementedException:
                    # A rollback removes UDFs, yet the connection that made them refuses their names ever after.
                    for udf in _missing(outside):
                        create(outside, udf)
        if _missing(con):
            raise duckdb.TransactionException(
                "This transaction began before Coincide's functions were added to the database, so it cannot see "
                "them. Commit or roll back, then load again."
            )


def _missing(con: duckdb.DuckDBPyConnection) -> list[Udf]:
    listing = "SELECT function_name FROM duckdb_functions() WHERE starts_with(function_name, '_coin_udf_')"
    present = {name for (name,) in con.execute(listing).fetchall()}
    return [udf for udf in UDFS if udf.name not in present]


def create(con: duckdb.DuckDBPyConnection, udf: Udf) -> None:
    options: dict[str, Any] = {"type": "arrow", "null_handling": "special"}
    types: list[Any] = [con.sqltype(kind) for kind in ("BIGINT", *udf.argument_types)]
    con.create_function(udf.name, _with_token(udf), types, con.sqltype(udf.result_type), **options)


@cache  # it must live as long as the process: DuckDB lets go of it when the cursor that registered it closes
def _with_token(udf: Udf) -> Callable[..., Any]:
    """The UDF as DuckDB's macros call it: with their connection's token first, or NULL if it has none."""

    def function(tokens: Any, *columns: Any) -> Any:
        token = tokens[0].as_py() if len(tokens) else None
        try:
            with call(token):
                return udf(*columns)
        except KeyboardInterrupt:
            if token is not None:
                end(token)
            raise

    function.__signature__ = signature_of(1 + len(udf.arguments))  # type: ignore[attr-defined]
    return function
