"""The conversation with a client that has logged in: the simple and the extended query protocol."""

import math
import struct
from collections.abc import Callable
from typing import Any

from coincide._bi.server import lexer
from coincide._bi.server.data.versions import Versions
from coincide._bi.server.errors import Fatal, Refusal, as_refusal
from coincide._bi.server.limits import PORTALS, STATEMENTS, Limits
from coincide._bi.server.session.queries import Queries, Result
from coincide._bi.server.session.statements import Portal, Statement, as_promised
from coincide._bi.server.sql.copying import parse_copy
from coincide._bi.server.sql.cursors import parse_declare, parse_move
from coincide._bi.server.state.activity import Backend
from coincide._bi.server.state.settings import ENDINGS, REPORTED, Settings
from coincide._bi.server.wire import rows
from coincide._bi.server.wire.kinds import Column
from coincide._bi.server.wire.messages import Fields, Gone, Wire, spread, string


class Session:
    def __init__(
        self,
        wire: Wire,
        versions: Versions,
        options: dict[str, str],
        limits: Limits,
        pid: int,
        stop: Callable[[Refusal], None],
    ) -> None:
        self._wire, self._limits = wire, limits
        self._settings = Settings(options, lambda name: versions.current.catalog.is_time_zone(name))
        self.backend = Backend(pid, self._settings, stop)
        self.queries = Queries(versions, self.backend, limits.query_seconds, wire.send_notice)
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
            self._close_portals(even_held=True)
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
        self.backend.is_active = False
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
            if portal.statement.verb == "fetch":
                portal.formats = self._portal(parse_move(sql).name).formats
            if portal.statement.has_rows:
                self._send_columns(portal.statement, self._started(portal).columns, portal.formats)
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
        values = statement.values(self.queries, data, spread(formats, len(data)))
        self._close_portal(name)
        self._add_portal(name, Portal(statement, values, fields.formats()))
        self._wire.send(b"2")

    def _describe(self, fields: Fields) -> None:
        if fields.take(1) == b"P":
            portal = self._portal(fields.text())
            statement, formats = portal.statement, portal.formats
            columns = self._started(portal).columns if statement.has_rows else None
        else:
            statement, formats = self._statement(fields.text()), []
            self._check_transaction(statement)
            oids, columns = statement.types(self.queries, fully=True), None
            if statement.verb == "fetch":
                columns = self._started(Portal(statement)).columns
            elif statement.has_rows:
                columns = statement.foreseen(self.queries)
            self._wire.send(b"t", struct.pack(f"!H{len(oids)}i", len(oids), *oids))
        if columns is None:
            self._wire.send(b"n")
        else:
            self._send_columns(statement, columns, formats)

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
        self.backend.query, self.backend.is_active = statement.sql, True
        if not statement.sql:
            self._wire.send(b"I")
        elif tag := self._send_rows(portal, limit) if statement.has_rows else self._command(portal):
            self._wire.send(b"C", string(tag))
        else:
            self._wire.send(b"s")

    def _send_rows(self, portal: Portal, limit: float) -> str | None:
        """Gives the tag, or None if rows are left."""
        result, verb, sent = self._started(portal), portal.statement.verb, 0
        if verb == "fetch" and portal.wanted is None:
            portal.wanted = self._skip(result, portal.statement)
        wanted = math.inf if portal.wanted is None else portal.wanted
        result.columns = as_promised(result.columns, portal.statement.promised)
        binary = spread(portal.formats, len(result.columns))
        for batch in self.queries.fetch(result, min(limit, wanted)):
            cells = rows.cells(self.queries.formatter, batch, result.columns, binary)
            self._wire.write(rows.messages(b"D", rows.counted(cells)))
            sent += batch.num_rows
        portal.wanted = wanted - sent
        if result.lease and portal.wanted:
            return None
        return {"show": "SHOW", "fetch": f"FETCH {sent}"}.get(verb, f"SELECT {sent}")

    def _command(self, portal: Portal) -> str:
        statement = portal.statement
        last = [token[0] for token in lexer.tokens(statement.sql)][-1]
        is_all = last.lower() == "all"
        if is_all and statement.verb in ("deallocate", "discard"):
            self._statements.clear()
        if is_all and statement.verb in ("close", "discard"):
            self._close_portals(even_held=True)
        match statement.verb:
            case "deallocate":
                self._statements.pop(lexer.unquoted(last), None)
                return "DEALLOCATE" + " ALL" * is_all
            case "close":
                if not is_all and self._portal(lexer.unquoted(last)):
                    self._close_portal(lexer.unquoted(last))
                return "CLOSE CURSOR" + " ALL" * is_all
            case "declare":
                return self._declare(portal)
            case "move":
                result = self._started(portal)
                moved = self.queries.fetch(result, self._skip(result, statement))
                return f"MOVE {sum(batch.num_rows for batch in moved)}"
            case "copy":
                return self._copy(portal)
        tag = self._settings.run(statement.sql)
        if statement.verb in ENDINGS and self._settings.status == b"I":
            for name, cursor in list(self._portals.items()):
                cursor.is_committed |= tag == "COMMIT"
                if not cursor.is_committed:
                    self._close_portal(name)
            self._close_portals()
            self.queries.end_transaction()
        return tag

    def _declare(self, portal: Portal) -> str:
        name, query, is_binary, is_held = parse_declare(portal.statement.sql)
        is_alone = self._settings.status == b"I"
        if is_alone and not is_held:
            raise Refusal("25P01", "A cursor ends with its transaction. Send BEGIN first, or declare it WITH HOLD.")
        if name in self._portals:
            raise Refusal("42P03", f"There is already a cursor {name!r}.")
        cursor = Portal(Statement(query), portal.values, [is_binary], is_held=is_held, is_committed=is_alone)
        self._add_portal(name, cursor)
        try:
            cursor.result = self.queries.start(query, portal.values)
        except BaseException:
            self._close_portal(name)
            raise
        return "DECLARE CURSOR"

    def _skip(self, result: Result, statement: Statement) -> float:
        """Pass over the rows that a FETCH or MOVE leaves out, and give how many it takes."""
        skipped, taken = parse_move(statement.sql).rows(result.position)
        for _ in self.queries.fetch(result, skipped):
            pass
        return taken

    def _copy(self, portal: Portal) -> str:
        copy = parse_copy(portal.statement.sql)
        result = portal.result = portal.result or self.queries.start(copy.query, portal.values)
        binary = [copy.format == "binary"] * len(result.columns)
        batches = self.queries.fetch(result, math.inf)
        cells = (rows.cells(self.queries.formatter, batch, result.columns, binary) for batch in batches)
        return f"COPY {copy.send(self._wire, [column.name for column in result.columns], cells)}"

    def _started(self, portal: Portal) -> Result:
        self._check_transaction(portal.statement)
        self.backend.query, self.backend.is_active = portal.statement.sql, True
        if portal.statement.verb in ("fetch", "move"):
            portal = self._portal(parse_move(portal.statement.sql).name)
        portal.result = portal.result or self.queries.start(portal.statement.sql, portal.values)
        return portal.result

    def _add_portal(self, name: str, portal: Portal) -> None:
        if name and len(self._portals) >= PORTALS:  # the unnamed one is needed to close the others
            raise Refusal("54000", f"A client may have {PORTALS} results open at a time. Close some.")
        self._portals[name] = portal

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
            raise Refusal("34000", f"There is no cursor or portal {name!r}.")
        return self._portals[name]

    def _close_portal(self, name: str) -> None:
        if (portal := self._portals.pop(name, None)) and portal.result:
            self.queries.finish(portal.result)

    def _close_portals(self, even_held: bool = False) -> None:
        for name in [name for name, portal in self._portals.items() if even_held or not portal.is_held]:
            self._close_portal(name)
