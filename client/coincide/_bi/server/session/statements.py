"""A client's prepared statements, and the portals and cursors that hold their results."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from coincide._bi.server import lexer
from coincide._bi.server.errors import Refusal
from coincide._bi.server.session.queries import Queries, Result
from coincide._bi.server.sql.copying import parse_copy
from coincide._bi.server.sql.cursors import parse_declare
from coincide._bi.server.sql.inference import Inferred
from coincide._bi.server.state.settings import COMMANDS
from coincide._bi.server.wire import parameters
from coincide._bi.server.wire.kinds import BY_ARRAY_OID, KINDS, Column

_UNKNOWN = (0, 705)
_TEXT = KINDS["text"]


@dataclass
class Statement:
    sql: str
    oids: list[int] = field(default_factory=list)  # as the client declared them
    promised: list[Column] | None = None  # the columns as the client last heard of them
    inferred: Inferred = field(default_factory=Inferred)
    effort: int = 0  # how far the types were inferred: not at all, from the text, or fully

    @cached_property
    def verb(self) -> str:
        return next((token[0].lower() for token in lexer.tokens(self.sql)), "")

    @property
    def has_rows(self) -> bool:
        return self.verb not in {"", "deallocate", "declare", "move", "close", "copy", *COMMANDS}

    @property
    def query(self) -> str:
        """The SELECT in it, if there is one."""
        if self.verb in ("copy", "declare"):
            return (parse_copy(self.sql) if self.verb == "copy" else parse_declare(self.sql)).query
        return self.sql if self.has_rows and self.verb != "fetch" else ""

    def types(self, queries: Queries, *, fully: bool) -> list[int]:
        if self.oids and self.query and self.effort < 1 + fully:
            is_open = any(oid in _UNKNOWN for oid in self.oids)
            stand_ins = [None if oid in _UNKNOWN else parameters.stand_in(oid) for oid in self.oids]
            self.inferred, self.effort = queries.infer(self.query, stand_ins, fully=fully and is_open), 1 + fully
        return [self.inferred.oids.get(i, _TEXT.oid) if oid in _UNKNOWN else oid for i, oid in enumerate(self.oids)]

    def values(self, queries: Queries, data: list[bytes | None], binary: list[bool]) -> list[Any]:
        """Untyped text stays text where that will do, since DuckDB casts it as it would a constant."""
        is_open = [oid in _UNKNOWN and value is not None for oid, value in zip(self.oids, data, strict=True)]
        is_list = [
            not form and (value or b"")[:1] + (value or b"")[-1:] == b"{}"
            for value, form in zip(data, binary, strict=True)
        ]
        fully = any(is_open[i] and (is_list[i] or binary[i]) for i in range(len(data)))
        oids = self.types(queries, fully=fully) if fully or self.effort or "coin_" in self.sql.lower() else self.oids
        values = []
        for i, oid in enumerate(oids):
            if is_open[i] and is_list[i] and i in self.inferred.may_be_lists:
                oid = _TEXT.array_oid if oid == _TEXT.oid else KINDS["float8"].array_oid
            try:
                values.append(parameters.decode(oid, data[i], binary[i]))
            except Refusal:
                if not is_open[i] or binary[i] or (oid in BY_ARRAY_OID and is_list[i]):
                    raise
                values.append(parameters.decode(0, data[i], False))
        return values

    def foreseen(self, queries: Queries) -> list[Column]:
        """The columns, before the parameters are known."""
        usual = list(map(parameters.stand_in, self.types(queries, fully=True)))
        options = self.inferred.stand_ins
        try:
            return queries.describe(self.sql, [options.get(i, value) for i, value in enumerate(usual)])
        except Exception:
            if not self.oids:
                raise
            return queries.describe(self.sql, [options.get(i) for i in range(len(usual))])


@dataclass
class Portal:
    statement: Statement
    values: list[Any] = field(default_factory=list)
    formats: list[bool] = field(default_factory=list)
    result: Result | None = None
    wanted: float | None = None  # of a FETCH, the rows that are still to be sent
    is_held: bool = False  # a cursor that outlives its transaction,
    is_committed: bool = False  # unless that is rolled back


def as_promised(columns: list[Column], promised: list[Column] | None) -> list[Column]:
    """DuckDB's types may hang on the parameters, and a client reads rows by the types that it was told."""
    if promised is None:
        return columns
    if len(columns) != len(promised) or not all(
        told.kind in (found.kind, _TEXT) or (found.kind.name in ("int2", "int4") and told.kind.category == "N")
        for found, told in zip(columns, promised, strict=True)
    ):
        raise Refusal(
            "0A000",
            "The types of the result have changed, with these parameters or with the file. Cast the parameters, "
            "as in $1::DOUBLE, or prepare the query again.",
        )
    return promised
