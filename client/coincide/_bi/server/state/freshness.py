"""How the served data stands to its files: the rows of `coincide_status`, and the notice for stale data."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

VIEW = "coincide_status"
COLUMNS = {
    "file": "VARCHAR",
    "modified_at": "TIMESTAMP WITH TIME ZONE",
    "loaded_at": "TIMESTAMP WITH TIME ZONE",
    "rows": "BIGINT",
    "error": "VARCHAR",
}
_TYPES = json.dumps([COLUMNS])
DEFINITION = f"SELECT unnest(files) FROM (SELECT unnest(from_json(_coin_server_status(), '{_TYPES}')) AS files)"


class FileStatus(NamedTuple):
    file: str
    modified_at: float | None  # of the newest version, read or not
    loaded_at: float | None
    rows: int | None
    error: str | None = None


def _moment(seconds: float | None) -> str | None:
    return None if seconds is None else dt.datetime.fromtimestamp(seconds, dt.UTC).isoformat(" ")


class Freshness:
    """The watcher replaces its fields whole, and any thread reads them."""

    def __init__(self) -> None:
        self.files: Sequence[FileStatus] = ()
        self.remark: str | None = None  # why the data may be behind, though nothing is wrong

    def listing(self) -> str:
        rows: list[Mapping[str, object]] = [
            file._asdict() | {"modified_at": _moment(file.modified_at), "loaded_at": _moment(file.loaded_at)}
            for file in self.files
        ]
        return json.dumps(rows)

    def notice(self) -> str | None:
        files = self.files
        if not (bad := next((file for file in files if file.error), None)):
            return self.remark
        loaded = str(_moment(max(file.loaded_at or 0 for file in files)))[:19]
        return f"The data is stale, as of {loaded} UTC: the newest {bad.file} cannot be read. {bad.error}"
