"""Sends a command's result to the screen, a pipe or a file."""

import glob
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, cast

from coincide._base.errors import CoincideError, unknown
from coincide._base.sql import ascending, identifier, temporary_name
from coincide._cli.terminal import print_table, report, with_progress
from coincide._engines.local import DuckDB
from coincide._engines.protocol import DataEngine
from coincide._output.export import FORMATS, write_file, write_table

SCREEN_ROWS = 20
_PRINTED = ("table", "csv", "json")


@dataclass(frozen=True)
class Output:
    """The output flags."""

    where: str | None = None
    limit: int | None = None
    format: str = "table"
    output: Path | None = None
    table: str | None = None
    replace: bool = False
    raw: bool = False

    def __post_init__(self) -> None:
        if self.format not in _PRINTED:
            raise unknown("format", self.format, _PRINTED)
        if self.output and self.output.suffix.lower() == ".html":
            raise CoincideError("A page shows a network. Use `coincide network` with the same flags.")
        if self.output and self.output.suffix.lower() not in FORMATS:
            raise unknown("output type", self.output.suffix, FORMATS)
        if self.limit is not None and not 0 <= self.limit <= 10**15:
            raise CoincideError(
                f"--limit cannot be {self.limit}. Use 0 to 10^15; with -o or --format csv, none is needed."
            )

    @property
    def rows_needed(self) -> int | None:
        return SCREEN_ROWS if self.limit is None and not self.output and self.format == "table" else self.limit

    def send(
        self,
        engine: DataEngine,
        query: str,
        *,
        name: str,
        order: str = "",
        essential: Sequence[str] = (),
        per: str | None = None,
        fit: bool = False,
    ) -> None:
        """Run `query` and deliver its rows, sorted by `order`. `name` is the default for a stored table."""
        db = cast(DuckDB, engine)  # a command reads files, and those are never elsewhere
        if per:
            order, essential = f"{order}, {ascending(identifier(per))}", (*essential, per)
        query = f"FROM ({query}\n)" + (f" WHERE ({self.where}\n)" if self.where else "")
        ordered = query + (f" ORDER BY {order}" if order else "")
        limited = ordered + (f" LIMIT {self.limit}" if self.limit is not None else "")
        if path := self.output:
            kind = FORMATS[path.suffix.lower()]
            if kind == "duckdb":
                with_progress(lambda: write_table(db, limited, path, self.table or name, replace=self.replace))
            else:
                with_progress(lambda: write_file(db, limited, path, kind, raw=self.raw))
            report("Wrote", str(path))
        elif self.format == "table":
            self._show(db, query, order, essential, fit)
        else:
            # Through a file, so that a query that fails halfway prints nothing.
            with tempfile.TemporaryDirectory(prefix="coincide-") as folder:
                draft = Path(folder, "result")
                with_progress(lambda: write_file(db, limited, draft, self.format, raw=self.raw))
                with draft.open("rb") as written:
                    shutil.copyfileobj(written, sys.stdout.buffer)
                sys.stdout.flush()

    def _show(self, db: DuckDB, query: str, order: str, essential: Sequence[str], fit: bool) -> None:
        result, limit = temporary_name(), SCREEN_ROWS if self.limit is None else self.limit

        def first_rows() -> tuple[int, list[str], list[tuple[Any, ...]]]:
            [(total,)] = db.statement(f"CREATE TEMP TABLE {result} AS", query)
            shown = db.rows(f"FROM {result} {order and 'ORDER BY ' + order} LIMIT {limit}")
            return total, list(db.columns(f"FROM {result}")), shown

        total, columns, shown = with_progress(first_rows)
        print_table(columns, shown, essential, fit)
        if len(shown) < total and "_coin_wide_pairs(" in query:
            passing = "" if self.where else "--where 'q_value <= 0.05' "
            report("Note", f"The strongest rows shown. For all that pass, use {passing}-o FILE, without --limit.")
        elif len(shown) < total:
            report("Note", f"{len(shown):,} of {total:,} rows shown. For more, use --limit, --format csv or -o FILE.")
        elif not total:
            report("Note", "No rows. If you expected some, check the columns and loosen the filters.")


def protect_input(output: Path | None, *inputs: str | Path | None) -> None:
    """Refuse to write over a file that is being read. A database only gains a table."""
    if output is None or not output.exists() or output.suffix.lower() == ".duckdb":
        return
    paths = [found for path in inputs if path for found in (*glob.glob(glob.escape(str(path))), *glob.glob(str(path)))]  # noqa: PTH207
    if any(output.samefile(path) for path in paths if Path(path).exists()):
        raise CoincideError(f"{str(output)!r} is the input, and would be overwritten. Give -o another name.")


OUTPUT_FLAGS = asdict(Output())
