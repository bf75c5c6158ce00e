"""A table with the columns of a lookup table joined on. It never gains or loses a row."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from coincide._base.errors import CoincideError, counted, some, warn
from coincide._base.sql import identifier, texts
from coincide._engines.local import DuckDB
from coincide._input.reading.options import ReadOptions
from coincide._input.reading.order import kept_in_order
from coincide._input.reading.tables import SqlTable, Table

if TYPE_CHECKING:
    import pyarrow as pa


class Lookup(NamedTuple):
    path: str | None  # if it is a file
    table: str  # its distinct rows
    columns: Mapping[str, str]
    key: tuple[str, str] | None = None  # the data's column and its own, if the user said

    @property
    def name(self) -> str:
        return PurePath(self.path).name if self.path else "The lookup table"

    @property
    def prefix(self) -> str:
        """Of a column whose name the data has too."""
        return self.name.partition(".")[0] if self.path else "lookup"


def with_keys(lookups: Sequence[Lookup], options: ReadOptions) -> list[Lookup]:
    """Each of `lookup_key` goes to the first lookup that has its column and no key yet."""
    given, keyed = options.get("lookup_key") or {}, list(lookups)
    pairs = given.items() if isinstance(given, Mapping) else (text.partition("=")[::2] for text in texts(given) or ())
    for ours, theirs in ((ours.strip(), theirs.strip() or ours.strip()) for ours, theirs in pairs):
        places = [place for place, lookup in enumerate(keyed) if not lookup.key and _among(theirs, lookup.columns)]
        if not places:
            has = "".join(f" {lookup.name} has {some(list(lookup.columns))}." for lookup in keyed)
            raise CoincideError(f"--lookup-key takes OURS=THEIRS, and no --lookup is left that has {theirs!r}.{has}")
        keyed[places[0]] = keyed[places[0]]._replace(key=(ours, str(_among(theirs, keyed[places[0]].columns))))
    return keyed


def _among(name: str, columns: Collection[str]) -> str | None:
    return next((column for column in columns if column.lower() == name.lower()), None)


def fits(lookup: Lookup, columns: Collection[str]) -> bool:
    """Whether a table of these columns has one to join on."""
    return any(_among(name, columns) for name in ([lookup.key[0]] if lookup.key else lookup.columns))


def no_key(lookup: Lookup, columns: Collection[str]) -> CoincideError:
    if lookup.key and _among(lookup.key[0], columns):
        return CoincideError(
            f"{lookup.key[0]!r} cannot be the key of {lookup.name}, since lookups are joined before --derive makes it. "
            "Give --lookup-key a column of the data itself."
        )
    lack = (
        f"The data has no column {lookup.key[0]!r}" if lookup.key else f"{lookup.name} shares no column with the data"
    )
    return CoincideError(
        f"{lack}. Say which two match: --lookup-key OURS=THEIRS. Ours are {', '.join(list(columns)[:30])}; theirs are "
        f"{', '.join(list(lookup.columns)[:30])}."
    )


def _plain(cell: str) -> str:
    """A code as text, where 12.0 is 12, and a day's first moment is that day."""
    return rf"regexp_replace({cell}::VARCHAR, '^(-?\d+)\.0*$|^(\d{{4}}-\d\d-\d\d) 00:00:00$', '\1\2')"


def _loose(text: str) -> str:
    """The same without the leading zeros that a spreadsheet drops."""
    return rf"regexp_replace({text}, '^0+(\d+)$', '\1')"


class LookedUp:
    """`added` names each new column, and its name in the lookup. `key` is the base's column that finds a row."""

    def __init__(self, db: DuckDB, base: Table, lookup: Lookup) -> None:
        self._db, self._base, self._lookup = db, base, lookup
        self.key, self._theirs = self._keys()
        self.added = {
            f"{lookup.prefix}.{name}" if _among(name, base.columns) else name: name
            for name in lookup.columns
            if name != self._theirs
        }
        self.columns = {**base.columns, **{name: lookup.columns[own] for name, own in self.added.items()}}
        self._joined: dict[frozenset[str], SqlTable] = {}

    def _keys(self) -> tuple[str, str]:
        lookup = self._lookup
        named = [lookup.key] if lookup.key else [(name, name) for name in lookup.columns]
        shared = [(found, theirs) for ours, theirs in named if (found := _among(ours, self._base.columns))]
        repeats = {theirs: self._repeated(theirs) for _, theirs in shared}
        unique = [pair for pair in shared if repeats[pair[1]] is None]
        if len(unique) > 1:
            raise CoincideError(
                f"{lookup.name} could be joined on {some([ours for ours, _ in unique])}. Say which: --lookup-key "
                f"{unique[0][0]}={unique[0][1]}"
            )
        if not unique:
            theirs = max(repeats, key=self._variety)
            raise CoincideError(
                f"{lookup.name} has rows that differ for {theirs} {repeats[theirs]!r}, so a line could not tell "
                "which is its own. Keep one row for each, or name another column with --lookup-key OURS=THEIRS."
            )
        return unique[0]

    def _repeated(self, column: str) -> str | None:
        code = _plain(identifier(column))
        query = f"SELECT {code} FROM {self._lookup.table} WHERE {code} IS NOT NULL GROUP BY 1 HAVING count(*) > 1"
        return next((code for (code,) in self._db.rows(f"{query} ORDER BY 1 ASC LIMIT 1")), None)

    def _variety(self, column: str) -> int:
        return int(self._db.rows(f"SELECT count(DISTINCT {identifier(column)}) FROM {self._lookup.table}")[0][0])

    @cached_property
    def _found(self) -> str:
        """The lookup's row for each of our codes. One matches but for leading zeros only where nothing else could."""
        key, own = identifier(self.key), self._base.select([self.key], clean=True)
        cells = ", ".join(f"t.{identifier(theirs)} AS c{i}" for i, theirs in enumerate(self.added.values()))
        found = self._db.keep(f"""
            WITH ours AS (
                SELECT {key} AS code, count(*) AS lines, {_plain(key)} AS plain FROM {own} WHERE {key} IS NOT NULL
                GROUP BY {key}
            ),
            theirs AS (SELECT *, {_plain(identifier(self._theirs))} AS _coin_plain FROM {self._lookup.table}),
            spellings AS (
                SELECT plain, min({_loose("plain")}) AS loose,
                    bool_or(is_ours) AS is_ours, bool_or(NOT is_ours) AS is_theirs
                FROM (SELECT plain, true AS is_ours FROM ours UNION ALL SELECT _coin_plain, false FROM theirs)
                GROUP BY plain
            ),
            respelled AS (
                SELECT min(plain) FILTER (is_ours) AS ours, min(plain) FILTER (is_theirs) AS theirs FROM spellings
                GROUP BY loose HAVING count(*) = 2 AND count(*) FILTER (is_ours) = 1 AND count(*) FILTER (is_theirs) = 1
            )
            SELECT o.code, o.lines, t._coin_plain IS NOT NULL AS is_found{cells and ", "}{cells}
            FROM ours AS o LEFT JOIN respelled AS r ON o.plain = r.ours
            LEFT JOIN theirs AS t ON coalesce(r.theirs, o.plain) = t._coin_plain
        """)
        [(codes, lacking, lines)] = self._db.rows(
            f"SELECT count(*), count(*) FILTER (NOT is_found), sum(lines) FILTER (NOT is_found) FROM {found}"
        )
        if lacking and lacking == codes:
            raise CoincideError(
                f"No value of {self.key!r} is among those of {self._theirs!r} in {self._lookup.name}. Check the file, "
                "or name other columns with --lookup-key OURS=THEIRS."
            )
        if lacking:
            warn(
                f"{self._lookup.name} lacks {lacking:,} of the {codes:,} values of {self.key!r}, in {counted(lines)}. "
                "As items those keep their own label, and for anything else they are blank."
            )
        return found

    def _with(self, names: Collection[str]) -> Table:
        if not (new := [name for name in names if name in self.added]):
            return self._base
        if (wanted := frozenset(names)) not in self._joined:
            own = [name for name in self._base.columns if name in wanted or name == self.key]
            cells = [f"_rows.{identifier(name)}" for name in own]
            cells += [f"_found.c{list(self.added).index(name)} AS {identifier(name)}" for name in new]
            join = f"AS _rows LEFT JOIN {self._found} AS _found ON _rows.{identifier(self.key)} = _found.code"
            table = kept_in_order(self._db, ", ".join(cells), [self._base.select(own, clean=True)], join)
            self._joined[wanted] = SqlTable(self._db, table)
        return self._joined[wanted]

    def select(self, names: Sequence[str], clean: bool) -> str:
        table = self._with(names)
        return table.select(names, clean and table is self._base)

    def cells(self) -> Iterator[pa.ListArray]:
        return self._base.cells()

    def sample(self, names: Sequence[str]) -> list[tuple[Any, ...]]:
        return self._with(names).sample(names)
