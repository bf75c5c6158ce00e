"""The start of a connection: TLS, then a password by SCRAM-SHA-256."""

import ssl
import struct

from scramp import ScramException, ScramMechanism

from coincide._bi.server.errors import Fatal
from coincide._bi.server.limits import LOGIN_BYTES
from coincide._bi.server.wire.messages import Fields, Gone, Wire, string

_CANCEL, _TLS, _GSS = 80877102, 80877103, 80877104
_MECHANISM = "SCRAM-SHA-256"


class Gate:
    """Who may come in, and how."""

    def __init__(self, user: str, password: str, tls: ssl.SSLContext | None) -> None:
        self.user, self._tls = user, tls
        self._scram = ScramMechanism(_MECHANISM)
        self._verifier = self._scram.make_auth_info(password, iteration_count=4096)

    def greet(self, wire: Wire) -> dict[str, str] | bytes:
        """The client's start-up options, or the key of the session whose query it wants cancelled."""
        asked: set[int] = set()
        while (code := (packet := Fields(wire.body(LOGIN_BYTES))).int32()) in {_TLS, _GSS} - asked:
            asked.add(code)
            tls = self._tls if code == _TLS else None
            wire.write(b"S" if tls else b"N")
            wire.flush()
            if tls:
                wire.socket = secured = tls.wrap_socket(wire.socket, server_side=True, do_handshake_on_connect=False)
                try:
                    secured.do_handshake()
                except OSError:
                    raise Gone from None
        if code == _CANCEL:  # most clients send this without TLS
            return packet.take(8)
        if code >> 16 != 3:
            raise Fatal("0A000", "This server speaks version 3.0 of PostgreSQL's protocol.")
        if self._tls and not isinstance(wire.socket, ssl.SSLSocket):
            raise Fatal("28000", "This server needs TLS. Connect with sslmode=require.")
        options = {name: packet.text() for name in iter(packet.text, "")}
        extensions = [name for name in options if name.startswith("_pq_.")]
        if code & 0xFFFF or extensions:
            wire.send(b"v", struct.pack("!ii", 3 << 16, len(extensions)) + b"".join(map(string, extensions)))
        return options

    def authenticate(self, wire: Wire, user: str) -> None:
        """An unknown user goes through the same steps as a wrong password, so neither gives the other away."""
        refusal = Fatal("28P01", f'password authentication failed for user "{user}"')  # clients match these words
        exchange = self._scram.make_server(lambda _: self._verifier)
        first = Fields(_ask(wire, 10, string(_MECHANISM) + b"\0"))
        if first.text() != _MECHANISM:
            raise Fatal("28000", f"This server takes passwords by {_MECHANISM} only.")
        try:
            # libpq leaves the name empty here, which scramp refuses. The proof covers the message as it was sent.
            opening = (first.value() or b"").decode()
            exchange.set_client_first(opening.replace(",n=,", ",n=*,", 1))
            exchange.client_first_bare = opening.split(",", 2)[2]
            exchange.set_client_final(_ask(wire, 11, exchange.get_server_first().encode()).decode())
            proof = exchange.get_server_final()
        except (ScramException, ValueError, LookupError):
            raise refusal from None
        if user != self.user:
            raise refusal
        wire.send(b"R", struct.pack("!i", 12) + proof.encode())


def _ask(wire: Wire, step: int, data: bytes) -> bytes:
    wire.send(b"R", struct.pack("!i", step) + data)
    wire.flush()
    kind, body = wire.receive(LOGIN_BYTES)
    if kind != b"p":
        raise Fatal("08P01", "A password must come first.")
    return body
