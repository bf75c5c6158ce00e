"""Loads the functions into each connection of a SQLAlchemy engine for DuckDB."""

from typing import Any

from sqlalchemy import event
from sqlalchemy.engine import URL, CreateEnginePlugin, Engine

from coincide._base.errors import CoincideError
from coincide._engines.connection import ensure_loaded


def attach(engine: Any) -> None:
    if not isinstance(engine, Engine) or engine.dialect.name != "duckdb":
        raise CoincideError("load takes a SQLAlchemy engine for DuckDB: create_engine('duckdb:///shop.duckdb').")
    # On checkout and not on connect, so that connections already in the pool get them too.
    if not event.contains(engine, "checkout", _load):
        event.listen(engine, "checkout", _load)


def _load(connection: Any, record: Any, proxy: Any) -> None:
    if not record.info.get("coincide"):
        ensure_loaded(connection.execute.__self__)  # the driver wraps DuckDB's connection and lends its methods
        record.info["coincide"] = True


class Plugin(CreateEnginePlugin):
    """For programs that take only a URL: duckdb:///shop.duckdb?plugin=coincide"""

    def update_url(self, url: URL) -> URL:
        return url

    def engine_created(self, engine: Engine) -> None:
        attach(engine)
