"""Hears Ctrl-C while the main thread is inside DuckDB or a kernel, where no handler of Python's can run.

Python writes each signal's number to its wakeup socket at once. A program that has a wakeup socket or a handler of
its own keeps it.
"""

import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from coincide_extension._base.stopping import current


class Listener:
    def __init__(self, react: Callable[[], None]) -> None:
        self._react = react
        self._writer: socket.socket | None = None
        self._handler: Any = None
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget)

    def start(self) -> bool:
        """Whether it was not listening, and now is. Only the main thread can start it."""
        if threading.current_thread() is not threading.main_thread():
            return False
        with suppress(OSError, ValueError):  # no sockets, or no signals
            if self._writer is None:
                reader, self._writer = socket.socketpair()
                reader.setblocking(True)
                self._writer.setblocking(False)
                threading.Thread(target=self._listen, args=[reader], name="coincide-ctrl-c", daemon=True).start()
            return self._replace(-1, self._writer.fileno())
        return False

    @contextmanager
    def deferring(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Listen for the length of a query. The first Ctrl-C interrupts it, and raises only once it has ended.

        Raised any earlier, KeyboardInterrupt would be lost in DuckDB, or cut the cleaning up short.
        """
        is_main, heard = threading.current_thread() is threading.main_thread(), False
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def handler(*_: Any) -> None:
            nonlocal heard
            again, heard = heard, True
            interrupt()
            if again or current().token is not None:
                raise KeyboardInterrupt

        self._handler, listens = handler, self.start()
        try:
            signal.signal(signal.SIGINT, handler)
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            self._handler = None
            if listens:
                self._end()
            if heard:
                raise KeyboardInterrupt from None

    def _end(self) -> None:
        if self._writer:
            self._replace(self._writer.fileno(), -1)

    @staticmethod
    def _replace(expected: int, wanted: int) -> bool:
        if (found := signal.set_wakeup_fd(wanted, warn_on_full_buffer=False)) != expected:
            signal.set_wakeup_fd(found, warn_on_full_buffer=False)
        return found == expected

    def _listen(self, reader: socket.socket) -> None:
        with reader:
            while numbers := reader.recv(64):
                ours = signal.default_int_handler, self._handler
                if signal.SIGINT in numbers and signal.getsignal(signal.SIGINT) in ours:
                    self._react()

    def _forget(self) -> None:
        """A fork has no listener, and its signals are not its parent's."""
        self._end()
        if self._writer:
            self._writer.close()
        self._writer = None
