"""The conversation with a client that has logged in: the simple and the extended query protocol."""

import math
import struct
from dataclasses import dataclass, field
from typing import Any

from coincide._bi.server import lexer, parameters, rows
from coincide._bi.server.database import Database
from coincide._bi.server.errors import Fatal, Refusal, as_refusal
from coincide._bi.server.kinds import KINDS, Column
from coincide._bi.server.limits import PORTALS, STATEMENTS, Limits
from coincide._bi.server.queries import Queries, Result
from coincide._bi.server.settings import COMMANDS, ENDINGS, REPORTED, Settings
from coincide._bi.server.wire import Fields, Gone, Wire, spread, string


@dataclass
class Statement:
    sql: str
    oids: list[int] = field(default_factory=list)
    promised: list[Column] | None = None  # the columns as the client last heard of them

    @property
    def verb(self) -> str:
        return next((token[0].lower() for token in lexer.tokens(self.sql)), "")

    @property
    def has_rows(self) -> bool:
        return self.verb not in {"", "deallocate", *COMMANDS}


@dataclass
class Portal:
    statement: Statement
    values: list[Any] = field(default_factory=list)
    formats: list[bool] = field(default_factory=list)
    result: Result | None = None


class Session:
    def __init__(self, wire: Wire, database: Database, options: dict[str, str], limits: Limits) -> None:
        self._wire, self._limits = wire, limits
        self._settings = Settings(options, database.catalog.is_time_zone)
        self.queries = Queries(database, self._settings, limits.query_seconds)
        self._statements: dict[str, Statement] = {}
        self._portals: dict[str, Portal] = {}
        self._reported: dict[str, str] = {}

    def run(self) -> None:
        handlers = {b"Q": self._query, b"P": self._parse, b"B": self._bind, b"D": self._describe}
        handlers |= {b"E": self._execute, b"C": self._close, b"H": lambda fields: self._wire.flush()}
        skipping = False  # after an error, the extended protocol ignores all up to the next Sync
        try:
            self._ready()
            while (message := self._wire.receive(self._limits.message_bytes))[0] != b"X":
                kind, body = message
                if kind != b"S" and kind not in handlers:
                    raise Fatal("08P01", f"Messages of type {kind[0]} are not supported.")
                if kind != b"S" and not skipping:
                    skipping = not self._attempt(handlers[kind], Fields(body))
                elif kind != b"S":
                    continue
                if kind in (b"Q", b"S"):
                    skipping = False
                    self._ready()
        finally:
            self._close_portals()
            self.queries.close()

    def _attempt(self, handler: Any, fields: Fields) -> bool:
        try:
            with self.queries.timed():
                handler(fields)
        except (Fatal, Gone):
            raise
        except Exception as error:
            self._wire.send_error(as_refusal(error))
            self._wire.flush()
            if self._settings.status == b"T":
                self._settings.status = b"E"
            return False
        return True

    def _ready(self) -> None:
        if self._settings.status == b"I":
            self._close_portals()
        for name in REPORTED:
            if self._reported.get(name) != (value := self._settings.values[name.lower()]):
                self._reported[name] = value
                self._wire.send(b"S", string(name) + string(value))
        self._wire.send(b"Z", self._settings.status)
        self._wire.flush()

    def _query(self, fields: Fields) -> None:
        for sql in lexer.split(fields.text()) or [""]:
            self._close_portal("")
            portal = self._portals[""] = Portal(Statement(sql))
            if portal.statement.has_rows:
                self._send_columns(portal.statement, self._started(portal).columns, [])
            self._run(portal, math.inf)

    def _parse(self, fields: Fields) -> None:
        name, statements = fields.text(), lexer.split(fields.text())
        oids = [fields.int32() for _ in range(fields.uint16())]
        if len(statements) > 1:
            raise Refusal("42601", "A prepared statement must be a single statement.")
        if name and name in self._statements:
            raise Refusal("42P05", f"There is already a prepared statement {name!r}.")
        sql = "".join(statements)
        others = [len(known.sql) + len(key) for key, known in self._statements.items() if key != name]
        if len(others) >= STATEMENTS or sum(others) + len(sql) > 4 * self._limits.message_bytes:
            raise Refusal("54000", "This client has too many prepared statements. Close some.")
        self._statements[name] = Statement(sql, oids + [0] * (lexer.parameter_count(sql) - len(oids)))
        self._wire.send(b"1")

    def _bind(self, fields: Fields) -> None:
        name, statement, formats = fields.text(), self._statement(fields.text()), fields.formats()
        data = [fields.value() for _ in range(fields.uint16())]
        if len(data) != len(statement.oids):
            raise Refusal("08P01", f"The statement takes {len(statement.oids)} parameters, not {len(data)}.")
        values = list(map(parameters.decode, statement.oids, data, spread(formats, len(data))))
        self._close_portal(name)
        if len(self._portals) >= PORTALS:
            raise Refusal("54000", f"A client may have {PORTALS} results open at a time. Close some.")
        self._portals[name] = Portal(statement, values, fields.formats())
        self._wire.send(b"2")

    def _describe(self, fields: Fields) -> None:
        if fields.take(1) == b"P":
            portal = self._portal(fields.text())
            statement, formats = portal.statement, portal.formats
            columns = self._started(portal).columns if statement.has_rows else None
        else:
            statement, formats = self._statement(fields.text()), []
            columns = self._foreseen(statement) if statement.has_rows else None
            oids = [oid or KINDS["text"].oid for oid in statement.oids]
            self._wire.send(b"t", struct.pack(f"!H{len(oids)}i", len(oids), *oids))
        if columns is None:
            self._wire.send(b"n")
        else:
            self._send_columns(statement, columns, formats)

    def _foreseen(self, statement: Statement) -> list[Column]:
        try:
            return self.queries.describe(statement.sql, list(map(parameters.stand_in, statement.oids)))
        except Exception:
            if not statement.oids:
                raise
            return self.queries.describe(statement.sql, [None] * len(statement.oids))

    def _execute(self, fields: Fields) -> None:
        self._run(self._portal(fields.text()), max(fields.int32(), 0) or math.inf)

    def _close(self, fields: Fields) -> None:
        if fields.take(1) == b"P":
            self._close_portal(fields.text())
        else:
            self._statements.pop(fields.text(), None)
        self._wire.send(b"3")

    def _run(self, portal: Portal, limit: float) -> None:
        statement = portal.statement
        self._check_transaction(statement)
        if not statement.sql:
            self._wire.send(b"I")
        elif not statement.has_rows:
            self._wire.send(b"C", string(self._command(statement)))
        else:
            result, sent = self._started(portal), 0
            result.columns = _as_promised(result.columns, statement.promised)
            for count, data in self.queries.fetch(result, spread(portal.formats, len(result.columns)), limit):
                self._wire.write(data)
                sent += count
            if result.cursor:
                self._wire.send(b"s")
            else:
                self._wire.send(b"C", string("SHOW" if statement.verb == "show" else f"SELECT {sent}"))

    def _command(self, statement: Statement) -> str:
        last = [token[0] for token in lexer.tokens(statement.sql)][-1]
        if statement.verb in ("deallocate", "discard") and last.lower() == "all":
            self._statements.clear()
        if statement.verb != "deallocate":
            tag = self._settings.run(statement.sql)
            if statement.verb in ENDINGS and self._settings.status == b"I":
                self._close_portals()
            return tag
        self._statements.pop(lexer.unquoted(last), None)
        return "DEALLOCATE ALL" if last.lower() == "all" else "DEALLOCATE"

    def _started(self, portal: Portal) -> Result:
        self._check_transaction(portal.statement)
        portal.result = portal.result or self.queries.start(portal.statement.sql, portal.values)
        return portal.result

    def _check_transaction(self, statement: Statement) -> None:
        if self._settings.status == b"E" and statement.verb not in ENDINGS:
            raise Refusal("25P02", "An earlier statement of this transaction failed. Send ROLLBACK.")

    def _send_columns(self, statement: Statement, columns: list[Column], formats: list[bool]) -> None:
        statement.promised = columns
        self._wire.send(b"T", rows.description(columns, spread(formats, len(columns))))

    def _statement(self, name: str) -> Statement:
        if name not in self._statements:
            raise Refusal("26000", f"There is no prepared statement {name!r}.")
        return self._statements[name]

    def _portal(self, name: str) -> Portal:
        if name not in self._portals:
            raise Refusal("34000", f"There is no portal {name!r}.")
        return self._portals[name]

    def _close_portal(self, name: str) -> None:
        if (portal := self._portals.pop(name, None)) and portal.result:
            self.queries.finish(portal.result)

    def _close_portals(self) -> None:
        for name in list(self._portals):
            self._close_portal(name)


def _as_promised(columns: list[Column], promised: list[Column] | None) -> list[Column]:
    """DuckDB's types may hang on the parameters, and a client reads rows by the types that it was told."""
    if promised is None:
        return columns
    if len(columns) != len(promised) or not all(
        told.kind in (found.kind, KINDS["text"]) or (found.kind.name in ("int2", "int4") and told.kind.category == "N")
        for found, told in zip(columns, promised, strict=True)
    ):
        raise Refusal("0A000", "These parameters change the types of the result. Cast them, as in $1::DOUBLE.")
    return promised
