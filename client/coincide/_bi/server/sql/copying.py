"""COPY ... TO STDOUT. Only its query reaches DuckDB, and that is guarded like any other."""

import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from coincide._bi.server.errors import Refusal
from coincide._bi.server.lexer import tokens, unquoted
from coincide._bi.server.wire import rows
from coincide._bi.server.wire.messages import Wire

_SIGNATURE = b"PGCOPY\n\xff\r\n\0" + bytes(8)
_ESCAPES = {"\\": "\\", "\n": "n", "\r": "r", "\t": "t", "\b": "b", "\f": "f", "\v": "v"}
_TRUTH = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


@dataclass
class Copy:
    query: str
    format: str = "text"
    header: bool = False
    delimiter: str = ""
    null: str | None = None
    quote: str = '"'
    escape: str = ""
    force_quote: bool = False

    def send(self, wire: Wire, names: list[str], batches: Iterable[list[pa.Array]]) -> int:
        """Gives the number of rows."""
        is_binary, sent = self.format == "binary", 0
        wire.send(b"H", struct.pack(f"!?H{len(names)}H", is_binary, len(names), *[is_binary] * len(names)))
        if self.header:
            wire.write(rows.messages(b"d", self._line([pa.array([name], pa.binary()) for name in names], False)))
        for cells in batches:
            parts = rows.counted(cells) if is_binary else self._line(cells, self.force_quote)
            if is_binary and not sent:  # clients expect the signature in the first row's message
                parts.insert(0, pa.array([_SIGNATURE, *[b""] * (len(cells[0]) - 1)]))
            wire.write(rows.messages(b"d", parts))
            sent += len(cells[0])
        if is_binary:
            wire.send(b"d", _SIGNATURE * (not sent) + b"\xff\xff")
        wire.send(b"c")
        return sent

    def _line(self, cells: list[pa.Array], forced: bool) -> list[Any]:
        is_csv = self.format == "csv"
        delimiter = self.delimiter or ("," if is_csv else "\t")
        null = self.null if self.null is not None else "" if is_csv else r"\N"
        parts: list[Any] = []
        for column in cells:
            if is_csv:
                special = re.escape(delimiter + self.quote) + r"\r\n"
                pattern = "" if forced else rf"[{special}]|\A{re.escape(null)}\z" + r"|\A\\\.\z" * (len(cells) == 1)
                escape, escaped = self.escape or self.quote, column
                for mark in dict.fromkeys(escape + self.quote):
                    escaped = pc.replace_substring(escaped, mark, escape + mark)
                quoted = pc.binary_join_element_wise(self.quote.encode(), escaped, self.quote.encode(), b"")
                column = pc.if_else(pc.match_substring_regex(column, pattern), quoted, column)
            else:
                for mark, letter in (_ESCAPES | {delimiter: _ESCAPES.get(delimiter, delimiter)}).items():
                    column = pc.replace_substring(column, mark, "\\" + letter)
            parts += [column.fill_null(null.encode()), delimiter.encode()]
        return [*parts[:-1], b"\n"]


def parse_copy(sql: str) -> Copy:
    found, depth = list(tokens(sql)), 0
    words = [token[0].lower() for token in found]
    for end, word in enumerate(words):  # noqa: B007
        depth += (word == "(") - (word == ")")
        if not depth and word in ("to", "from"):
            break
    if end < 2 or words[end : end + 2] != ["to", "stdout"]:
        raise Refusal("25006", "This server is read-only, and reaches no files. COPY goes only TO STDOUT.")
    source = sql[found[1].start() : found[end - 1].end()]
    if words[1] == "(":
        copy = Copy(sql[found[2].start() : found[end - 1].start()])
    elif words[end - 1] == ")":
        opening = found[words.index("(")]
        copy = Copy(
            f"SELECT {sql[opening.end() : found[end - 1].start()]} FROM {sql[found[1].start() : opening.start()]}"
        )
    else:
        copy = Copy(f"SELECT * FROM {source}")
    _read_options(copy, [token[0] for token in found[end + 2 :] if token[0].lower() not in ("(", ")", "with", "as")])
    return copy


def _read_options(copy: Copy, words: list[str]) -> None:
    """In brackets, or in the older form without them."""
    while words:
        name, value = words.pop(0).lower(), _value("".join(words[:1]))
        if name in ("csv", "binary"):
            copy.format = name
        elif name == "header":
            copy.header = _TRUTH[words.pop(0).lower().strip("'")] if value.lower() in _TRUTH else True
        elif name == "force" and value == "quote":
            words[0] = "force_quote"
        elif name != ",":
            is_known = {
                "format": value.lower() in ("text", "csv", "binary"),
                "null": "\n" not in value,
                "force_quote": value == "*",
                "encoding": value.lower() in ("utf8", "utf-8"),
                **dict.fromkeys(("delimiter", "quote", "escape"), len(value.encode()) == 1 and value not in "\r\n"),
            }
            if not words or not is_known.get(name):
                raise Refusal(
                    "0A000", f"COPY cannot take {name} {value!r} here. It takes: header, {', '.join(is_known)}."
                )
            words.pop(0)
            if name != "encoding":
                setattr(copy, name, value.lower() if name == "format" else name == "force_quote" or value)
    if copy.format == "binary" and (copy.header or copy.delimiter or copy.null is not None):
        raise Refusal("42601", "A binary COPY has no header, delimiter or null.")


def _value(word: str) -> str:
    if word[:2] in ("e'", "E'"):
        letters = {letter: mark for mark, letter in _ESCAPES.items()}
        return re.sub(r"\\(.)", lambda found: letters.get(found[1], found[1]), unquoted(word[1:]))
    return unquoted(word)
