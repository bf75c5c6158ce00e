"""The framing of PostgreSQL's protocol, version 3.0."""

import socket
import struct

from coincide._bi.server.errors import Fatal, Refusal

_BUFFER_BYTES = 1 << 16


class Gone(Exception):
    """The client has closed the connection."""


class Fields:
    """Reads the fields of one message in turn."""

    def __init__(self, body: bytes) -> None:
        self._body, self._at = body, 0

    def take(self, count: int) -> bytes:
        if not 0 <= count <= len(self._body) - self._at:
            raise Fatal("08P01", "A message is shorter than its fields.")
        self._at += count
        return self._body[self._at - count : self._at]

    def uint16(self) -> int:
        return int.from_bytes(self.take(2))

    def int32(self) -> int:
        return int.from_bytes(self.take(4), signed=True)

    def value(self) -> bytes | None:
        size = self.int32()
        return None if size == -1 else self.take(size)

    def text(self) -> str:
        try:
            return self.take(self._body.find(0, self._at) + 1 - self._at or -1)[:-1].decode()
        except UnicodeDecodeError:
            raise Refusal("22021", "The text is not UTF-8. Set the client's encoding to UTF8.") from None

    def formats(self) -> list[bool]:
        """A list of format codes: true for binary."""
        codes = [self.uint16() for _ in range(self.uint16())]
        if max(codes, default=0) > 1:
            raise Refusal("08P01", "A format code must be 0 for text or 1 for binary.")
        return [code == 1 for code in codes]


def spread(formats: list[bool], count: int) -> list[bool]:
    """No format code means text, and a single code stands for all."""
    if len(formats) not in (0, 1, count):
        raise Refusal("08P01", f"There are {len(formats)} format codes for {count} values.")
    return formats if len(formats) == count else [any(formats)] * count


def string(text: str) -> bytes:
    return text.replace("\0", "\\0").encode(errors="replace") + b"\0"


class Wire:
    """A socket that carries messages. It never reads ahead, so nothing sent before TLS can pass as sent within it."""

    def __init__(self, sock: socket.socket) -> None:
        self.socket = sock
        self.sending = False
        self._pending = bytearray()

    def _read(self, count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            try:
                piece = self.socket.recv(min(count - len(data), _BUFFER_BYTES))
            except OSError:
                raise Gone from None
            if not piece:
                raise Gone
            data += piece
        return bytes(data)

    def body(self, limit: int) -> bytes:
        """What follows a length word. A start-up packet is just that."""
        size = int.from_bytes(self._read(4)) - 4
        if size < 0:
            raise Fatal("08P01", "A message has an impossible length.")
        if size > limit:
            raise Fatal("54000", f"A message of {size:,} bytes is over the limit of {limit:,}. Send less at a time.")
        return self._read(size)

    def receive(self, limit: int) -> tuple[bytes, bytes]:
        return self._read(1), self.body(limit)

    def send(self, kind: bytes, body: bytes = b"") -> None:
        self.write(kind + struct.pack("!i", len(body) + 4) + body)

    def send_error(self, error: Refusal) -> None:
        self._report(b"E", error.severity, error.state, error.message)

    def send_notice(self, message: str) -> None:
        self._report(b"N", "NOTICE", "00000", message)

    def _report(self, kind: bytes, severity: str, state: str, message: str) -> None:
        fields = {"S": severity, "V": severity, "C": state, "M": message[:8000]}
        self.send(kind, b"".join(string(code + text) for code, text in fields.items()) + b"\0")

    def write(self, data: bytes | memoryview) -> None:
        self._pending += data
        if len(self._pending) > _BUFFER_BYTES:
            self.flush()

    def flush(self) -> None:
        data, self._pending = self._pending, bytearray()
        self.sending = True
        try:
            self.socket.sendall(data)
        except OSError:
            raise Gone from None
        finally:
            self.sending = False
