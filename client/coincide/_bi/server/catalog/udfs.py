"""The functions of PostgreSQL that run in Python. Clients reach them through the macros of `functions`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from coincide._bi.server.catalog import templates
from coincide._bi.server.state.activity import Activity
from coincide._bi.server.state.freshness import Freshness


def register(con: DuckDBPyConnection, activity: Activity, freshness: Freshness) -> None:
    def create(name: str, function: Callable[..., Any], types: str, **options: Any) -> None:
        kinds: list[Any] = [con.sqltype(kind) for kind in types.split()]
        con.create_function(f"_coin_server_{name}", function, kinds[:-1], kinds[-1], **options)

    create("activity", activity.listing, "VARCHAR", side_effects=True)
    create("status", freshness.listing, "VARCHAR", side_effects=True)
    create("signal", activity.signal, "BIGINT BOOLEAN BOOLEAN", side_effects=True)
    create("set_config", activity.set_config, "VARCHAR VARCHAR VARCHAR BOOLEAN VARCHAR", side_effects=True)
    create("time_as_text", _by_column(templates.time_as_text), "TIMESTAMP VARCHAR VARCHAR", type="arrow")
    create("number_as_text", _by_column(templates.number_as_text), "VARCHAR VARCHAR VARCHAR", type="arrow")
    create("text_as_time", _by_column(templates.text_as_time), "VARCHAR VARCHAR TIMESTAMP", type="arrow")


def _by_column(function: Callable[[Any, str], Any]) -> Callable[[Any, Any], Any]:
    def apply(values: Any, templates: Any) -> Any:
        return pa.array(map(cache(function), values.to_pylist(), templates.to_pylist()))

    return apply
