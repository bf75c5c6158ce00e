"""The `serve` command."""

import ipaddress
import os
import secrets
import signal
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from coincide._base.errors import CoincideError
from coincide._cli.baskets import READING_FLAGS, ROLE_FLAGS, basket_options
from coincide._cli.flags import with_flags
from coincide._cli.terminal import report
from coincide._input.layout import flag
from coincide._input.reading.signatures import format_of

if TYPE_CHECKING:
    import ssl

    from coincide._bi.origins import Origin


@with_flags({**READING_FLAGS, **ROLE_FLAGS, "baseline": None, "test": None}, "coin_partners")
def serve(
    database: Annotated[
        Path, typer.Argument(help="A DuckDB file; or a file, folder or pattern of baskets. It is only read.")
    ],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 5433,
    host: Annotated[str, typer.Option(help="The address to listen on. All but loopback need TLS.")] = "127.0.0.1",
    user: Annotated[str, typer.Option(help="The name to log in with.")] = "coincide",
    tls_cert: Annotated[Path | None, typer.Option(help="A PEM certificate. Clients must then use TLS.")] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its private key, if in a file of its own.")] = None,
    max_clients: Annotated[int, typer.Option(min=1, help="The most clients at a time.")] = 64,
    max_message_mb: Annotated[int, typer.Option(min=1, help="The largest query or set of parameters.")] = 4,
    login_timeout: Annotated[float, typer.Option(min=0.1, help="The seconds that a login may take.")] = 10,
    query_timeout: Annotated[float, typer.Option(min=0.1, help="The seconds that a query may take.")] = 300,
    cache_mb: Annotated[
        int | None, typer.Option(min=0, help="The most that stored results may take; a quarter of the memory limit.")
    ] = None,
    **options: Any,
) -> None:
    """Let BI tools query a file as if it were PostgreSQL. The password is COINCIDE_PASSWORD, or made up."""
    if not find_spec("scramp"):
        raise CoincideError("The server needs one more package. Run: pip install scramp")
    tls = _tls(tls_cert, tls_key)
    if not tls and not _is_loopback(host):
        raise CoincideError(f"Other machines could reach {host!r}, so it needs TLS. Add --tls-cert and --tls-key.")

    from coincide._bi.server.data.versions import Versions
    from coincide._bi.server.limits import Limits
    from coincide._bi.server.listener import Server
    from coincide._bi.server.wire.login import Gate

    given = os.environ.get("COINCIDE_PASSWORD")
    password = given or secrets.token_urlsafe(18)
    gate = Gate(user, password, tls)
    with _listen(host, port) as listening:
        served = Versions(_origin(database, options), user, cache_mb and cache_mb << 20)
        limits = Limits(max_clients, max_message_mb << 20, login_timeout, query_timeout)
        server = Server(listening, served, gate, limits)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: server.stop())
        if not given:
            report("Password", password)
        report("Serving", f"host={host} port={listening.getsockname()[1]} user={user} dbname={served.current.name}")
        ended = server.run()
    report("Stopped", "the file is unchanged.")
    if not served.close(ended):  # a kernel cannot always be interrupted
        os._exit(0)


def _origin(path: Path, options: dict[str, Any]) -> "Origin":
    from coincide._bi.data_file import DataFile
    from coincide._bi.origins import DatabaseFile

    given = [name for name, value in options.items() if value != READING_FLAGS.get(name)]
    if path.is_file() and format_of(path, path.suffix) == "duckdb" and "from_table" not in given:
        for name in given:
            raise CoincideError(
                f"{flag(name)} is about baskets, and this is a database. Name a table with --from-table."
            )
        return DatabaseFile(path)
    return DataFile(str(path), basket_options(options))


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CoincideError(f"Cannot listen on {host}, port {port}: {error.strerror}. Try another --port.") from None


def _tls(certificate: Path | None, key: Path | None) -> "ssl.SSLContext | None":
    import ssl

    if certificate is None:
        if key:
            raise CoincideError("--tls-key needs --tls-cert.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.set_alpn_protocols(["postgresql"])
    try:
        context.load_cert_chain(certificate, key)
    except OSError as error:
        raise CoincideError(f"Cannot use the certificate: {error}. Give it and its key as PEM files.") from None
    return context
