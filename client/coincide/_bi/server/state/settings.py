"""A client's settings and transaction state, and the statements that change them.

Nothing can be written, so a transaction only holds settings and, if its isolation level asks, one version of the file.
"""

import re
from collections.abc import Callable

from coincide._bi.server.errors import Refusal
from coincide._bi.server.lexer import tokens, unquoted
from coincide._bi.server.limits import SAVEPOINTS

VERSION = "15.0"
REPORTED = (
    *("server_version", "server_encoding", "client_encoding", "DateStyle", "IntervalStyle", "TimeZone"),
    *("integer_datetimes", "standard_conforming_strings", "application_name", "is_superuser"),
)
_FIXED = {
    "server_version": VERSION,
    "server_version_num": "150000",
    "server_encoding": "UTF8",
    "client_encoding": "UTF8",
    "datestyle": "ISO, MDY",
    "intervalstyle": "postgres",
    "integer_datetimes": "on",
    "standard_conforming_strings": "on",
    "is_superuser": "off",
    "max_identifier_length": "63",
    "max_index_keys": "32",
    "bytea_output": "hex",
    "lc_collate": "C",
    "default_table_access_method": "heap",
    "transaction_read_only": "on",
    "default_transaction_read_only": "on",
}
# What a client may ask of a fixed setting without being misled.
_HARMLESS = {"client_encoding": "utf-?8|unicode|sql_ascii", "datestyle": "iso.*"}
_HARMLESS |= dict.fromkeys(("transaction_read_only", "default_transaction_read_only"), ".*")
_DEFAULTS = {
    "timezone": "UTC",
    "search_path": "public",
    "statement_timeout": "0",
    "application_name": "",
    "extra_float_digits": "1",
    "client_min_messages": "notice",
    "transaction_isolation": "read committed",
    "default_transaction_isolation": "read committed",
    "lock_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    "jit": "off",
}
_PHRASES = {"time zone": "timezone", "transaction isolation level": "transaction_isolation", "names": "client_encoding"}
_PHRASES["schema"] = "search_path"
_DURATION = re.compile(r"(\d{1,10}) ?(ms|s|min|h|)")
_SECONDS = {"": 0.001, "ms": 0.001, "s": 1, "min": 60, "h": 3600}
_LEVELS = ("read uncommitted", "read committed", "repeatable read", "serializable")
ENDINGS = {"commit", "end", "rollback", "abort"}
COMMANDS = ENDINGS | {"begin", "start", "savepoint", "release", "set", "reset", "discard", "unlisten"}


class Settings:
    def __init__(self, options: dict[str, str], is_time_zone: Callable[[str], bool]) -> None:
        self.status = b"I"  # idle; T in a transaction; E in a failed one
        self.has_read = False  # whether the transaction has run a query
        self.values = _FIXED | _DEFAULTS
        self._initial = self.values
        self._is_time_zone = is_time_zone
        self._before: dict[str, str] = {}  # the values as the transaction began
        self._local: dict[str, str] = {}  # the values that SET LOCAL hides
        self._savepoints: list[tuple[str, dict[str, str], dict[str, str]]] = []  # with the values, and those hidden
        found = re.findall(r"(?:-c ?|--)(\w+)=((?:\\.|\S)+)", options.get("options", ""))
        flags = {name: re.sub(r"\\(.)", r"\1", value) for name, value in found}
        for name, value in (flags | options).items():
            if name.lower() in self.values:
                self._set(name.lower(), value)
        self._follow_default()
        self._initial = dict(self.values)

    @property
    def keeps_version(self) -> bool:
        """Whether all queries up to the transaction's end must read the same data."""
        return self.status != b"I" and self.values["transaction_isolation"] in _LEVELS[2:]

    @property
    def is_foreign_server(self) -> bool:
        """Whether the client is postgres_fdw. It always makes these settings, while its name can be changed."""
        return (self.values["search_path"], self.values["extra_float_digits"]) == ("pg_catalog", "3")

    @property
    def timeout(self) -> float:
        """The client's own limit on a query's seconds."""
        found = _DURATION.fullmatch(self.values["statement_timeout"])
        return (found and int(found[1]) * _SECONDS[found[2]]) or float("inf")

    @property
    def schemas(self) -> list[str]:
        return [token[0].strip('"') for token in tokens(self.values["search_path"]) if token[0] != ","]

    def shown(self, sql: str) -> str | None:
        """The setting that a statement shows, if it is a SHOW of one."""
        if sql[:4].lower() != "show":
            return None
        name = " ".join(unquoted(token[0]) for token in tokens(sql[4:]))
        name = _PHRASES.get(name, name)
        return name if name in self.values else None

    def run(self, sql: str) -> str:
        """Carry out one of COMMANDS, and return its tag."""
        verb, *rest = (token[0] for token in tokens(sql))
        verb, words = verb.lower(), [word.lower() for word in rest]
        if verb in ("begin", "start"):
            if self.status == b"I":
                self.status, self._before = b"T", dict(self.values)
            self._set_level("transaction_isolation", " ".join(words), is_local=True)
            return "BEGIN"
        if verb in ("savepoint", "release") or (verb == "rollback" and "to" in words):
            self._savepoint(verb, unquoted("".join(rest[-1:])))
            return verb.upper()
        if verb in ENDINGS:
            kept = verb in ("commit", "end") and self.status != b"E"
            self.values |= self._local if kept else self._before
            self.status, self._local, self._before, self._savepoints = b"I", {}, {}, []
            self.has_read = False
            self._follow_default()
            return "COMMIT" if kept else "ROLLBACK"
        if verb in ("reset", "discard") and words == ["all"]:
            self.values = self._initial | {"transaction_isolation": self.values["transaction_isolation"]}
            self._follow_default()
            return "RESET" if verb == "reset" else "DISCARD ALL"
        if verb == "reset":
            self._assign([*rest, "to", "default"])
        elif verb == "set":
            self._assign(rest)
        return verb.upper()

    def assign(self, name: str, value: str | None, is_local: bool) -> str:
        """None is the value that the session began with. Gives the new value."""
        if name not in self.values:
            raise Refusal("42501", f"{name!r} cannot be set on this server.")
        before = self.values[name]
        if value is None:
            self.values[name] = self._initial[name]
        else:
            self._set(name, value)
        value = self.values[name]
        if not is_local:
            self._local.pop(name, None)
        elif self.status == b"I":
            self.values[name] = before
        else:
            self._local.setdefault(name, before)
        self._follow_default()
        return value

    def _follow_default(self) -> None:
        """A level lasts for one transaction."""
        if self.status == b"I":
            self.values["transaction_isolation"] = self.values["default_transaction_isolation"]

    def _set_level(self, name: str, modes: str, is_local: bool) -> None:
        if level := re.search(r"isolation level (serializable|\w+ \w+)", modes):
            self.assign(name, level[1], is_local)

    def _savepoint(self, verb: str, name: str) -> None:
        if self.status == b"I":
            raise Refusal("25P01", "Savepoints exist only within a transaction. Send BEGIN first.")
        if verb == "savepoint":
            if len(self._savepoints) >= SAVEPOINTS:
                raise Refusal("54000", f"A transaction may have {SAVEPOINTS:,} savepoints. Release some.")
            self._savepoints.append((name, dict(self.values), dict(self._local)))
            return
        if not (places := [place for place, (known, *_) in enumerate(self._savepoints) if known == name]):
            raise Refusal("3B001", f"There is no savepoint {name!r}.")
        del self._savepoints[places[-1] + (verb == "rollback") :]
        if verb == "rollback":
            self.status, self.values, self._local = b"T", dict(self._savepoints[-1][1]), dict(self._savepoints[-1][2])

    def _assign(self, words: list[str]) -> None:
        scope = words.pop(0).lower() if words and words[0].lower() in ("session", "local") else "session"
        text = " ".join(words).lower()
        if re.match(
            "(characteristics|transaction|(session )?authorization (to )?default|role (to default|none))( |$)", text
        ):
            prefix = "default_" * text.startswith("characteristics")
            self._set_level(f"{prefix}transaction_isolation", text, scope == "local")
            return
        phrase = next((phrase for phrase in _PHRASES if text.startswith(phrase + " ")), None)
        name = _PHRASES[phrase] if phrase else unquoted("".join(words[:1]))
        words = words[len(phrase.split()) if phrase else 1 :]
        words = words[1:] if words and words[0].lower() in ("to", "=") else words
        value = "".join(", " if word == "," else unquoted(word) for word in words)
        if name == "timezone" and (east := re.fullmatch(r"interval([+-]?)(\d+:\d\d)hourtominute", value)):
            value = ("+" if east[1] == "-" else "-") + east[2]
        is_default = [word.lower() for word in words] in (["default"], ["local"])
        self.assign(name, None if is_default else value, scope == "local")

    def _set(self, name: str, value: str) -> None:
        if name in _FIXED:
            if not re.fullmatch(_HARMLESS.get(name, re.escape(_FIXED[name])), value.strip("'"), re.IGNORECASE):
                raise Refusal("0A000", f"On this server {name} is always {_FIXED[name]}.")
            return
        if name.endswith("transaction_isolation") and (value := value.lower()) not in _LEVELS:
            raise Refusal("22023", f"There is no isolation level {value!r}. Give one of: {', '.join(_LEVELS)}.")
        if name == "transaction_isolation" and self.has_read and value != self.values[name]:
            raise Refusal("25001", "Set the isolation level before the transaction's first query.")
        if name == "timezone":
            value = _zone(value)
            if not self._is_time_zone(value):
                raise Refusal("22023", f"There is no time zone {value!r}. Give a name such as Europe/Paris.")
        if name == "statement_timeout" and not _DURATION.fullmatch(value):
            raise Refusal("22023", "Give statement_timeout in milliseconds, or as in '30s'.")
        self.values[name] = value


def _zone(name: str) -> str:
    """In PostgreSQL, as in the Etc zones, GMT+2 and +02:00 lie west of Greenwich. A bare 2 lies east."""
    if not (offset := re.fullmatch(r"(?i)(GMT|UTC)?([+-]?)(\d\d?)(?::(\d\d))?", name)):
        return name
    prefix, sign, hours, minutes = offset.groups()
    is_west = (sign == "-") != bool(prefix or minutes)
    if minutes in (None, "00"):
        return f"Etc/GMT{'+' if is_west else '-'}{int(hours)}"
    return f"GMT{'-' if is_west else '+'}{hours:0>2}:{minutes}"
