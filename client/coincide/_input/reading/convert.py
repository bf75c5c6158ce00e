"""Gives each named column the type of its role. Odd spellings are read once each, in Python, and joined back."""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.cleaning import note_labels
from coincide._input.reading.numbers import EITHER, MISSING, PLAIN, na_codes, parse_numbers, readings
from coincide._input.reading.options import SAMPLE_ROWS, ReadOptions
from coincide._input.reading.order import kept_in_order
from coincide._input.reading.times import CLOCK, looks_like_a_date, parse_times

_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\)|BOOLEAN")
_COMPACT_DATES = {
    "YYYYMMDD": (r"(18|19|20)\d\d[01]\d[0-3]\d", "%Y%m%d"),
    "YYYYMM": (r"(18|19|20)\d\d[01]\d", "%Y%m"),
    "YYYY.MM": (r"(18|19|20)\d\d\.[01]\d", "%Y.%m"),
}
_ISO = r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d+)?)?"


class Conversion:
    """SQL over one table whose text is already trimmed. `usual` gives the decimal marks that its file suggests."""

    def __init__(
        self, db: DuckDB, table: str, kinds: Mapping[str, str], options: ReadOptions, usual: Callable[[], set[str]]
    ) -> None:
        self._db, self._kinds, self._options, self._usual = db, kinds, options, usual
        self._table, self._from = table, f"FROM query_table({literal(table)}) AS _rows"
        self._joins: list[str] = []

    def view(self, roles: Mapping[str, str], copied: Mapping[str, str] | None = None) -> str:
        """The name of a view with each column in its role. `copied` gives some a second name, as they stand."""
        readers: dict[str, Callable[[str], str]] = {
            "label": self._label,
            "key": partial(self._label, are_few=False),
            "number": self._number,
            "amount": self._amount,
            "whole": lambda name: f"({self._number(name)})::BIGINT",
            "flag": self._flag,
            "time": self._time,
            "clock": lambda name: f"{self._cell(name)}::TIME",
            "other": self._cell,
        }
        cells = [f"{readers[role](name)} AS {identifier(name)}" for name, role in roles.items()]
        cells += [f"_rows.{identifier(name)} AS {identifier(copy)}" for name, copy in (copied or {}).items()]
        if not self._joins:
            return self._db.view(f"SELECT {', '.join(cells)} {self._from}")
        table = f"query_table({literal(self._table)})"
        return kept_in_order(self._db, ", ".join(cells), [table], f"AS _rows {' '.join(self._joins)}")

    def _is_text(self, name: str) -> bool:
        return self._kinds[name] == "VARCHAR" or self._kinds[name].startswith("ENUM")

    def _cell(self, name: str) -> str:
        cell = f"_rows.{identifier(name)}"
        if self._kinds[name] in ("DOUBLE", "FLOAT"):
            cell = f"CASE WHEN NOT isnan({cell}) THEN {cell} END"
        if na := list(self._options.get("na") or ()):
            codes = na_codes(na)
            numeric = codes and _NUMERIC.fullmatch(self._kinds[name])
            listed = f"({cell})::DOUBLE IN {literal(codes)}" if numeric else f"({cell})::VARCHAR IN {literal(na)}"
            cell = f"CASE WHEN NOT {listed} THEN {cell} END"
        return f"({cell})"

    def _any(self, condition: str) -> bool:
        return bool(self._db.rows(f"SELECT 1 {self._from} WHERE {condition} LIMIT 1"))

    def _distinct(self, cell: str, condition: str) -> list[str]:
        query = f"SELECT DISTINCT {cell} {self._from} WHERE {cell} IS NOT NULL AND {condition} ORDER BY 1 ASC"
        return [text for (text,) in self._db.rows(query)]

    def _looked_up(self, cell: str, texts: list[str], values: Sequence[Any], kind: str) -> str:
        import pyarrow as pa

        table = self._db.register(pa.table({"text": texts, "value": values}))
        self._joins.append(f"LEFT JOIN {table} ON {table}.text = {cell}")
        return f"{table}.value::{kind}"

    def _whole(self, cell: str) -> str:
        return cell if self._any(f"{cell} <> round({cell}) OR abs({cell}) > 9e15") else f"{cell}::BIGINT"

    def _label(self, name: str, are_few: bool = True) -> str:
        cell = self._cell(name)
        if self._kinds[name] in ("DOUBLE", "FLOAT"):
            if self._any(f"abs({cell}) > 9e15"):
                warn(
                    f"The numbers in {name!r} have more digits than their type keeps, so different ids may have merged."
                )
            return self._whole(cell)
        if self._is_text(name):
            labels = f"SELECT {cell} AS label {self._from}"
            if are_few and not self._options.get("na"):
                labels = f"FROM {self._db.labels(self._table, name)}"
            note_labels(self._db, labels, name, are_few)
        return cell

    def _amount(self, name: str) -> str:
        """An exact type stays. Text may have a currency sign, but only one kind."""
        if _NUMERIC.fullmatch(self._kinds[name]) and self._kinds[name] != "BOOLEAN":
            return self._cell(name)
        sign = f"regexp_extract({self._cell(name)}::VARCHAR, '[%$€£¥]')"
        if len(signs := self._distinct(sign, f"{sign} <> ''")) > 1 or signs == ["%"]:
            raise CoincideError(
                f"Column {name!r} holds amounts in {' and '.join(signs)}, which cannot be added up. Give --amount a "
                "column in one currency."
            )
        return self._number(name)

    def _flag(self, name: str) -> str:
        return self._number(name, flags=True)

    def _number(self, name: str, flags: bool = False) -> str:
        """A code for missing is matched as a number, so -9999 also stands for -9999.0."""
        number, codes = self._any_number(name, flags), na_codes(self._options.get("na") or ())
        return f"CASE WHEN {number} NOT IN {literal(codes)} THEN {number} END" if codes else number

    def _any_number(self, name: str, flags: bool) -> str:
        cell, decimal = self._cell(name), self._options.get("decimal")
        if _NUMERIC.fullmatch(self._kinds[name]):
            return f"{cell}::DOUBLE"
        cell = f"{cell}::VARCHAR"
        pattern = r"[-+]?\d+" if decimal == "," else PLAIN
        plain = f"(regexp_full_match({cell}, '{pattern}') AND NOT regexp_full_match({cell}, '{EITHER}'))"
        texts = self._distinct(cell, f"NOT {plain}")
        if not texts:
            return f"{cell}::DOUBLE"
        shown = {"."} if self._any(f"contains({cell}, '.') AND {plain}") else set()
        values = parse_numbers(texts, name, flags=flags, decimal=decimal, shown=shown, usual=self._usual())
        return f"CASE WHEN {plain} THEN {cell}::DOUBLE ELSE {self._looked_up(cell, texts, values, 'DOUBLE')} END"

    def _time(self, name: str) -> str:
        cell, kind = self._cell(name), self._kinds[name]
        if kind == "TIMESTAMP WITH TIME ZONE":
            return f"make_timestamp(epoch_us({cell}))"
        if kind == "DATE" or kind.startswith("TIMESTAMP"):
            return cell if kind == "DATE" else f"{cell}::TIMESTAMP"
        for spelling, (pattern, form) in _COMPACT_DATES.items():
            fits = f"regexp_full_match({cell}::VARCHAR, '{pattern}')"
            date = f"try_strptime({cell}::VARCHAR, '{form}')::DATE"
            # Years alone, or the steps of a long record, soon give a value that is no such date.
            if not self._any(f"NOT {fits}") and self._any(fits) and not self._any(f"{fits} AND {date} IS NULL"):
                warn(f"Read {name!r} as dates written {spelling}, so a lag runs on across the end of a month or year.")
                return date
        if _NUMERIC.fullmatch(kind):
            return f"{cell}::BIGINT" if "INT" in kind else self._whole(f"{cell}::DOUBLE")
        cell = f"{cell}::VARCHAR"
        given = f"lower({cell}) NOT IN {literal(sorted(MISSING))}"
        if not self._any(
            rf"{given} AND NOT (regexp_full_match({cell}, '[-+]?\d+') AND TRY_CAST({cell} AS BIGINT) IS NOT NULL)"
        ):
            return f"TRY_CAST({cell} AS BIGINT)"
        head = self._db.rows(f"SELECT {cell} {self._from} WHERE {given} LIMIT 1000")
        if sum(bool(readings(text)) for (text,) in head) > len(head) / 2:
            number = self._number(name)
            joined = f"SELECT {number} AS x {self._from} {' '.join(self._joins)}"
            fractions = self._db.rows(f"FROM ({joined}) WHERE x <> round(x) OR abs(x) > 9e15 LIMIT 1")
            return number if fractions else f"({number})::BIGINT"
        iso = f"CASE WHEN regexp_full_match({cell}, '{_ISO}') THEN TRY_CAST({cell} AS TIMESTAMP) END"
        texts = self._distinct(cell, f"({iso}) IS NULL")
        values = parse_times(texts, name, self._options.get("dates"))
        timed = any(value and value.time() != dt.time() for value in values) or self._any(f"({iso}) <> ({iso})::DATE")
        moment = f"coalesce({iso}, {self._looked_up(cell, texts, values, 'TIMESTAMP')})" if any(values) else iso
        return f"({moment})::{'TIMESTAMP' if timed else 'DATE'}"


def holds_numbers(texts: Iterable[str]) -> bool:
    """Whether a column's distinct texts are quantities. Leading zeros and very long figures are codes."""
    given = [text for text in texts if text.lower() not in MISSING]
    codes = (text.isdecimal() and (len(text) > 15 or (text[0] == "0" and text != "0")) for text in given)
    return bool(given) and all(map(readings, given)) and not any(codes)


def natural_role(db: DuckDB, table: str, name: str, kind: str) -> str:
    """The role that gives a column its natural type: text that is all numbers, times of day or dates becomes those."""
    if kind != "VARCHAR":
        return "other"
    column, role = identifier(name), "other"
    for rows in (f"(FROM {table} LIMIT {SAMPLE_ROWS})", table):
        found = [text for (text,) in db.rows(f"SELECT DISTINCT {column} FROM {rows} WHERE {column} IS NOT NULL")]
        if holds_numbers(found):
            role = "whole" if all(re.fullmatch(r"-?\d+", text) for text in found) else "number"
        elif found and all(map(CLOCK.fullmatch, found)):
            role = "clock"
        elif found and all(map(looks_like_a_date, found)):
            role = "time"
        elif rows == table or any(text.lower() not in MISSING for text in found):
            return "other"
    return role
