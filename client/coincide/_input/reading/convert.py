"""Gives each named column the type of its role. Odd spellings are read once each, in Python, and joined back."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from typing import Any

from coincide._base.errors import warn
from coincide._base.sql import identifier, literal
from coincide._engines.local import DuckDB
from coincide._input.reading.grid import counted
from coincide._input.reading.numbers import EITHER, MISSING, PLAIN, na_codes, parse_numbers, readings
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.times import parse_times

# The notes on labels look at this many rows: comparing every label would cost as much as reading the file.
NOTED_ROWS = 100_000
_NUMERIC = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL\(.*\)|BOOLEAN")
_COMPACT_DATES = {
    "YYYYMMDD": (r"(18|19|20)\d\d[01]\d[0-3]\d", "%Y%m%d"),
    "YYYYMM": (r"(18|19|20)\d\d[01]\d", "%Y%m"),
    "YYYY.MM": (r"(18|19|20)\d\d\.[01]\d", "%Y.%m"),
}
_ISO = r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d+)?)?"


class Conversion:
    """SQL over one table whose text is already trimmed. `usual` holds the decimal marks that its file suggests."""

    def __init__(self, db: DuckDB, table: str, kinds: Mapping[str, str], options: ReadOptions, usual: set[str]) -> None:
        self._db, self._kinds, self._options, self._usual = db, kinds, options, usual
        self._from = f"FROM query_table({literal(table)}) AS _rows"
        self._joins: list[str] = []

    def view(self, roles: Mapping[str, str], required: Sequence[str]) -> str:
        """The name of a view with each column in its role, without the rows that lack a required one."""
        readers = {
            "label": self._label,
            "number": self._number,
            "flag": self._flag,
            "time": self._time,
            "other": self._cell,
        }
        cells = ", ".join(f"{readers[role](name)} AS {identifier(name)}" for name, role in roles.items())
        if self._joins:  # a join may reorder the rows
            numbered = f"FROM (SELECT *, row_number() OVER () AS _coin_row {self._from}) AS _rows"
            view = self._db.keep(f"SELECT {cells} {numbered} {' '.join(self._joins)} ORDER BY _coin_row ASC")
        else:
            view = self._db.view(f"SELECT {cells} {self._from}")
        kept = ["true"]
        for name in required:
            column = identifier(name)
            ((count,),) = self._db.rows(f"SELECT count(*) FROM {view} WHERE {column} IS NULL AND {' AND '.join(kept)}")
            if count:
                warn(f"Skipped {counted(count)} where {name!r} is blank or missing. Fill merged cells down.")
                kept.append(f"{column} IS NOT NULL")
        return self._db.view(f"FROM {view} WHERE {' AND '.join(kept)}") if kept[1:] else view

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

    def _label(self, name: str) -> str:
        cell = self._cell(name)
        if self._kinds[name] in ("DOUBLE", "FLOAT"):
            return self._whole(cell)
        if self._is_text(name):
            note_labels(self._db, f"SELECT {cell} AS label {self._from}", f" in {name!r}")
        return cell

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
        values = parse_numbers(texts, name, flags=flags, decimal=decimal, shown=shown, usual=self._usual)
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


def note_labels(db: DuckDB, query: str, where: str = "") -> None:
    """Note the labels, in a query's `label` column, that differ only in case or look like a missing value."""
    doubtful = db.rows(
        f"""WITH labels AS (SELECT DISTINCT label FROM ({query} LIMIT {NOTED_ROWS})),
            folded AS (SELECT lower(label) AS word, min(label), max(label), count(*) AS n FROM labels GROUP BY 1)
            FROM folded WHERE n > 1 OR word IN ('na', 'n/a', '#n/a', 'nan', 'null') ORDER BY 1 ASC""",
    )
    if cased := [(low, high) for _, low, high, count in doubtful if count > 1]:
        more = f" (and {len(cased) - 1:,} more)" if cased[1:] else ""
        warn(f"Labels{where} that differ only in case stay apart: {cased[0][0]!r} and {cased[0][1]!r}{more}.")
    for word, label, *_ in doubtful:
        if word in MISSING:
            warn(f"{label!r}{where} is kept as a label. If it means missing, give --na {label}.")
