"""Accepts connections, gives each a thread, and holds them to the limits."""

import secrets
import select
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from coincide._bi.server.data.versions import Versions
from coincide._bi.server.errors import Fatal, Refusal, as_refusal
from coincide._bi.server.limits import Limits
from coincide._bi.server.session.conversation import Session
from coincide._bi.server.wire.login import Gate
from coincide._bi.server.wire.messages import Gone, Wire

_TICK = 0.05
_GRACE_SECONDS = 2
_LOGINS = 64  # connections beyond the limit on clients: logins under way, and requests to cancel


@dataclass(eq=False)
class _Client:
    wire: Wire
    control: socket.socket  # the same connection, for other threads: TLS takes over the first socket
    arrived: float = field(default_factory=time.monotonic)
    key: bytes = field(default_factory=lambda: b"\0" + secrets.token_bytes(7))
    session: Session | None = None
    dismissed: tuple[Fatal, float] | None = None

    def dismiss(self, reason: Fatal) -> None:
        """Wake the client's thread, which gives the reason. A client that will not hear it is cut off later."""
        self.dismissed = self.dismissed or (reason, time.monotonic())
        late = time.monotonic() - self.dismissed[1] > _GRACE_SECONDS
        if self.session:
            self.session.queries.stop(reason)
        with suppress(OSError):
            self.control.shutdown(socket.SHUT_RDWR if late else socket.SHUT_RD)

    @property
    def pid(self) -> int:
        return int.from_bytes(self.key[:4])

    def stop(self, reason: Refusal) -> None:
        if isinstance(reason, Fatal):
            self.dismiss(reason)
        elif self.session:
            self.session.queries.stop(reason)

    def has_hung_up(self) -> bool:
        if not hasattr(select, "POLLRDHUP"):  # elsewhere than Linux, the next write or the time limit tells
            return False
        poll = select.poll()
        poll.register(self.control, select.POLLRDHUP)
        return bool(poll.poll(0))


class Server:
    def __init__(self, listening: socket.socket, versions: Versions, gate: Gate, limits: Limits) -> None:
        self._listening, self._versions, self._gate, self._limits = listening, versions, gate, limits
        self._clients: set[_Client] = set()
        self._lock = threading.Lock()
        self._stopping = False

    def stop(self) -> None:
        """Make `run` return. Safe in a signal handler."""
        self._stopping = True

    def run(self) -> bool:
        """Serve until stopped. Returns whether every client's thread has ended."""
        self._listening.settimeout(_TICK)
        while not self._stopping:
            try:
                self._admit(self._listening.accept()[0])
            except TimeoutError:
                pass
            except OSError:  # as when out of file handles
                time.sleep(_TICK)
            self._watch()
        self._listening.close()
        deadline = time.monotonic() + 2 * _GRACE_SECONDS
        while self._clients and time.monotonic() < deadline:
            self._watch()
            time.sleep(_TICK)
        return not self._clients

    def _admit(self, sock: socket.socket) -> None:
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        if len(self._clients) >= self._limits.clients + _LOGINS:
            _part(Wire(sock), self._full())
            return
        client = _Client(Wire(sock), sock.dup())
        with self._lock:
            self._clients.add(client)
        threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _watch(self) -> None:
        seconds = self._limits.login_seconds
        with self._lock:
            for client in self._clients:
                if self._stopping:
                    client.dismiss(Fatal("57P01", "The server is stopping."))
                elif client.dismissed:
                    client.dismiss(client.dismissed[0])
                    if client.session:
                        client.session.queries.watch()
                elif client.session is None:
                    if time.monotonic() - client.arrived > seconds:
                        client.dismiss(Fatal("57014", f"The login took longer than the limit of {seconds:g} s."))
                elif client.session.queries.watch() > _GRACE_SECONDS and client.wire.sending:
                    client.dismiss(Fatal("57014", "The result was not read within the time limit."))
                elif client.has_hung_up():
                    client.session.queries.stop(Fatal("08006", "The client has gone."))

    def _serve(self, client: _Client) -> None:
        reason = None
        try:
            self._converse(client)
        except Gone:
            reason = client.dismissed[0] if client.dismissed else None
        except Exception as error:
            refusal = as_refusal(error)
            reason = Fatal(refusal.state, refusal.message)
        finally:
            _part(client.wire, reason)
            with self._lock:
                self._clients.remove(client)
                self._versions.activity.backends.pop(client.pid, None)
                client.control.close()

    def _converse(self, client: _Client) -> None:
        greeting = self._gate.greet(client.wire)
        if isinstance(greeting, bytes):
            with self._lock:
                for other in self._clients:
                    if other.session and secrets.compare_digest(other.key, greeting):
                        other.session.queries.stop(Refusal("57014", "The query was cancelled."))
            return
        self._gate.authenticate(client.wire, greeting.get("user", ""))
        if greeting.get("application_name") in ("pg_dump", "pg_dumpall"):
            raise Fatal(
                "0A000",
                "pg_dump cannot copy this server, which is Coincide and not PostgreSQL. Copy the served file, or "
                "export a table with COPY name TO STDOUT.",
            )
        with self._lock:
            if sum(other.session is not None for other in self._clients) >= self._limits.clients:
                raise self._full()
            client.session = Session(client.wire, self._versions, greeting, self._limits, client.pid, client.stop)
            self._versions.activity.backends[client.pid] = client.session.backend
        client.wire.send(b"R", bytes(4))
        client.wire.send(b"K", client.key)
        if (asked := greeting.get("database")) and asked != (name := self._versions.current.name):
            client.wire.send_notice(f"There is no database {asked!r}. You are connected to the only one, {name!r}.")
        client.session.run()

    def _full(self) -> Fatal:
        return Fatal("53300", f"The server is at its limit of {self._limits.clients} clients. Try again later.")


def _part(wire: Wire, reason: Fatal | None) -> None:
    with wire.socket, suppress(Gone, OSError):
        if reason:
            wire.socket.settimeout(_GRACE_SECONDS)
            wire.send_error(reason)
            wire.flush()
