"""Bibliographic records with a tag before each field: Web of Science's plain text, and RIS."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from coincide._base.errors import CoincideError, counted, warn
from coincide._input.formats.common import File, Format, Parsed

Record = dict[str, list[str]]


class Dialect(NamedTuple):
    field: re.Pattern[str]  # a line that begins a field: its tag and its text
    first: str  # the tag that opens a record; ER closes it
    keywords: tuple[str, ...]  # the first of these that the file has gives the items
    one_a_line: frozenset[str]  # in other fields, a further line goes on with the same value
    indent: str  # what such a further line begins with
    key: str  # what tells that two records are the same


_WOS = Dialect(
    re.compile(r"([A-Z][A-Z0-9])(?:[ \t]|$)(.*)"),
    "PT",
    ("DE", "ID"),
    frozenset(["AU", "AF", "BA", "BF", "BE", "CA", "GP", "C1", "CR"]),
    " ",
    "UT",
)
_RIS = Dialect(re.compile(r"([A-Z][A-Z0-9]) {1,2}-(?: |$)(.*)"), "TY", ("KW",), frozenset(["KW", "AU"]), "", "DO")
_AROUND_RECORDS = ("FN", "VR", "EF", "ER")


def _is_wos(head: list[str]) -> bool:
    tags = [line[:2] for line in head if _WOS.field.match(line)]
    has_title = head[0].startswith("FN ") and tags[1:2] in (["VR"], ["PT"])
    return has_title or (bool(re.fullmatch(r"PT [A-Z]\s*", head[0])) and bool({"ER", "AU", "TI"} & set(tags)))


def _is_ris(head: list[str]) -> bool:
    """Some publishers write a few lines of their own above the first record."""
    return any(re.match(r"TY {1,2}- ", line) for line in head[:10]) and sum(bool(_RIS.field.match(x)) for x in head) > 1


def _records(file: File, dialect: Dialect) -> Iterator[Record]:
    record: Record | None = None
    start, tag = 0, ""
    for number, line in file.filled():
        field = dialect.field.match(line)
        if record is None:
            if field and field[1] == dialect.first:
                record, start = {}, number
            elif field and field[1] not in _AROUND_RECORDS:
                raise file.damaged(number, f"is outside any record, since no {dialect.first} line opens one")
            else:
                continue
        elif field and field[1] == dialect.first:
            raise file.damaged(number, f"opens a record, but no ER line has closed that of line {start:,}")
        if field and field[1] == "ER":
            yield record
            record = None
        elif field:
            record.setdefault(tag := field[1], []).append("\n" + field[2].strip())
        elif line.replace("\t", " ").startswith(dialect.indent):
            record[tag].append(("\n" if tag in dialect.one_a_line else " ") + line.strip())
        else:
            raise file.damaged(number, "begins with neither a tag nor spaces")
    if record is not None:
        raise file.damaged(start, "opens a record that no ER line closes", "The file is cut short: export it again")


def _cell(record: Record, tag: str, dialect: Dialect) -> str:
    """A semicolon stands between values, so one within a value, as in the DOI of a cited work, becomes a comma."""
    text = "".join(record.get(tag, ()))
    if tag in dialect.one_a_line and tag not in dialect.keywords:
        text = text.replace(";", ",")
    return "; ".join(filter(None, text.split("\n")))


def _parse(dialect: Dialect, file: File) -> Parsed:
    tags: dict[str, None] = {}
    keys: list[str] = []
    for record in _records(file, dialect):
        tags |= dict.fromkeys(record)
        keys.append(_cell(record, dialect.key, dialect))
    if not keys:
        raise CoincideError(f"{file.name!r} holds no record. Export it again.")
    if repeats := len(named := list(filter(None, keys))) - len(set(named)):
        warn(f"The {dialect.key} of an earlier record is repeated in {counted(repeats, 'record')}. Each copy counts.")
    field = next((tag for tag in dialect.keywords if tag in tags), dialect.keywords[0])
    columns = list(tags | {field: None})
    return Parsed(
        columns,
        lambda: ([_cell(record, tag, dialect) for tag in columns] for record in _records(file, dialect)),
        {"shape": "lists", "field": field, "sep": ";"},
        f"each record is a basket, even one without items. The items are the keywords ({field}"
        f"{'' if field in tags else ', which no record has'}), unless --field names another tag, such as AU.",
    )


WEB_OF_SCIENCE = Format("Web of Science", _is_wos, partial(_parse, _WOS), stacks=True)
RIS = Format("RIS", _is_ris, partial(_parse, _RIS), stacks=True)
