"""What the commands show a person: tables, notes and progress."""

import io
import logging
import re
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from functools import cache, partial
from typing import Any, TypeVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from coincide._base.errors import CoincideWarning
from coincide._engines.local import interrupt

_T = TypeVar("_T")
# Control codes, and the marks that turn the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_UNLIMITED = 100_000
_TELLING = ("share", "expected", "alpha_1", "alpha_2")  # the spare columns that go last
_stderr = Console(stderr=True, highlight=False, soft_wrap=True)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], text)


def report(label: str, message: str) -> None:
    """A labelled line on standard error."""
    body = "\n".join(map(printable, message.split("\n")))
    _stderr.print(Text.assemble((f"{label}: ", "bold red" if label == "Error" else "dim"), body))


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        report("Note", record.getMessage())


def use_utf8() -> None:
    """Pipes and files get UTF-8 on every system. A terminal keeps its encoding, and shows what it lacks as escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def show_notes() -> None:
    """Print what the library logs or warns of."""
    warnings.simplefilter("always", CoincideWarning)
    note_once = cache(partial(report, "Note"))
    warnings.showwarning = lambda message, *_, **__: note_once(str(message))
    logger = logging.getLogger("coincide")
    logger.handlers, logger.propagate = [_Notes()], False
    logger.setLevel(logging.INFO)


def print_table(
    columns: Sequence[str], rows: Sequence[Sequence[Any]], essential: Sequence[str] = (), fit: bool = False
) -> None:
    """Print rows. On a narrow terminal whole columns are left out, the `essential` ones last, rather than digits.

    With `fit` that holds in a pipe too, and labels that are still too long go on over several lines.
    """
    screen, page = Console(), Console(width=_UNLIMITED, highlight=False)
    shown, widest = list(range(len(columns))), None
    spare = sorted((i for i in shown if columns[i] not in essential), key=lambda i: columns[i] not in _TELLING)

    def is_too_wide() -> bool:
        return page.measure(_table(columns, rows, shown, widest)).maximum > screen.width

    while (screen.is_terminal or fit) and essential and spare and is_too_wide():
        shown.remove(spare.pop())
    while fit and widest != 10 and is_too_wide():
        widest = (widest or 61) - 1
    page.print(_table(columns, rows, shown, widest))
    if hidden := [name for i, name in enumerate(columns) if i not in shown]:
        report("Note", f"No room for {', '.join(hidden)}. Widen the window, or use --format csv.")


def _table(columns: Sequence[str], rows: Sequence[Sequence[Any]], shown: list[int], widest: int | None) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for i in shown:
        numeric = any(isinstance(row[i], int | float | Decimal) for row in rows)
        title = Text(printable(columns[i]))
        table.add_column(title, justify="right" if numeric else "left", max_width=widest, overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(row[i])) for i in shown))
    return table


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, list):
        return f"[{', '.join(map(_cell, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else printable(str(value))


def with_progress(work: Callable[[], _T]) -> _T:
    """Do work that runs queries. A bar shows after a second, and Ctrl-C interrupts the query."""
    outcome: Future[_T] = Future()
    finished = threading.Event()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            finished.set()

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    try:
        if not finished.wait(1):
            with _progress_bar():
                while not finished.wait(0.1):
                    pass
    except KeyboardInterrupt:
        while not finished.wait(0.05):  # the work removes its half-written files as it unwinds
            interrupt()
        report("Stopped", "nothing was written." if outcome.exception() else "the work had just finished.")
        sys.exit(130)
    finally:
        worker.join()  # it closes its cursor as it ends, and Python would abort if it exited meanwhile
    return outcome.result()


def _progress_bar() -> AbstractContextManager[Any]:
    """DuckDB cannot tell how far a self-join has come, so it shows activity and time, not a share."""
    if not _stderr.is_terminal:
        return nullcontext()
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("Working (Ctrl-C stops)"), BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=_stderr, transient=True, redirect_stdout=False)
    bar.add_task("", total=None)
    return bar
