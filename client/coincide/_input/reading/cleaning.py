"""Makes labels that look alike be alike, and notes those that may still be."""

import shlex
import string
from collections.abc import Sequence

from coincide._base.errors import some, warn
from coincide._base.sql import identifier
from coincide._engines.local import DuckDB
from coincide._input.reading.numbers import MISSING
from coincide._input.reading.order import PLACE, kept_in_order

_SPACES = "\xa0\u2000-\u200a\u202f\u205f\u3000"  # each looks like a plain one
_INVISIBLE = "\xad\u200b\u2060\ufeff"
# Visible characters that never compose with one another: Latin, Greek, Cyrillic, Hebrew, Arabic, kana, Han, Hangul.
_SETTLED = (
    "!-~\xa1-\xac\xae-\u02ff\u0391-\u03ce\u0400-\u0482\u05d0-\u05ea\u0621-\u064a"
    "\u3041-\u3096\u30a1-\u30ff\u4e00-\u9fff\uac00-\ud7a3"
)
_ROUNDED = r"\d[.,]\d+E\+\d\d?"
# Baskets are as many as lines, so the notes on them look at this many rows.
_NOTED_ROWS = 100_000
# The label with the full-width letters and digits of East Asian keyboards as plain ones.
_WIDE = "".join(chr(ord(sign) + 0xFEE0) for sign in string.ascii_letters + string.digits)
_NARROW = (
    f"if(strlen(label) > length(label), translate(label, '{_WIDE}', '{string.ascii_letters}{string.digits}'), label)"
)


def _doubts(text: str, may_be_padded: bool = True) -> list[str]:
    """What may be wrong with a cell. For a stored column, DuckDB's statistics mostly answer the first two."""
    padding = [f"suffix({text}, ' ') OR suffix({text}, '\t')"] if may_be_padded else []
    return [f"{text} < '!'", f"strlen({text}) <> length({text})", *padding]


def unpadded(text: str) -> str:
    """SQL for text with no spaces or tabs around it, cheap enough for every cell."""
    return (
        f"CASE WHEN contains({text}, '\t') THEN trim({text}, ' \t') "
        f"WHEN prefix({text}, ' ') OR suffix({text}, ' ') THEN trim({text}) ELSE {text} END"
    )


def trimmed(text: str) -> str:
    """SQL for text with no spaces around it, plain ones within it, and its accents composed. A blank is NULL."""
    plain = f"regexp_replace(regexp_replace({text}, '[{_SPACES}]', ' ', 'g'), '[{_INVISIBLE}]', '', 'g')"
    # Each branch costs several times the one before it, so a cell takes the first that will do.
    return (
        f"CASE WHEN NOT ({' OR '.join(_doubts(text))}) THEN {text} "
        f"WHEN regexp_full_match({text}, ' *[{_SETTLED}][ {_SETTLED}]*') THEN trim({text}) "
        f"ELSE nullif(trim(nfc_normalize({plain}), ' \t\r\n'), '') END"
    )


def cleaned(db: DuckDB, table: str, names: Sequence[str], may_be_padded: bool = True) -> str:
    """A stored table with these columns `trimmed`. Each distinct label is cleaned once, and mostly none changes."""
    cells, joins = {name: f"t.{identifier(name)}" for name in names}, ""
    for name, cell in cells.items():
        if not any(db.rows(f"SELECT 1 FROM {table} AS t WHERE {odd} LIMIT 1") for odd in _doubts(cell, may_be_padded)):
            continue
        changes = db.keep(f"""
            SELECT label AS raw, {trimmed("label")} AS clean FROM {db.labels(table, name)}
            WHERE clean IS DISTINCT FROM raw
        """)
        [(only_padded,)] = db.rows(f"SELECT bool_and(clean IS NOT DISTINCT FROM nullif(trim(raw), '')) FROM {changes}")
        if only_padded:
            cells[name] = f"nullif(trim({cell}), '')"
        elif only_padded is not None:
            cells[name] = f"CASE WHEN {changes}.raw IS NULL THEN {cell} ELSE {changes}.clean END"
            joins += f" LEFT JOIN {changes} ON {changes}.raw = {cell}"
    if all(cell == f"t.{identifier(name)}" for name, cell in cells.items()):
        return table
    replaced = ", ".join(f"{cell} AS {identifier(name)}" for name, cell in cells.items())
    if not joins:
        return db.view(f"SELECT * REPLACE ({replaced}) FROM {table} AS t")
    return kept_in_order(db, f"t.* EXCLUDE ({PLACE}) REPLACE ({replaced})", [table], f"AS t {joins}")


def note_labels(db: DuckDB, query: str, column: str | None, are_few: bool) -> None:
    """Note the labels, in a query's `label` column, that differ only in case, look missing, or were rounded."""
    where = f" in {column!r}" if column else ""
    doubtful = db.rows(rf"""
        WITH labels AS (SELECT DISTINCT label FROM ({query} {"" if are_few else f"LIMIT {_NOTED_ROWS}"})),
        folded AS (
            SELECT rtrim(replace(lower({_NARROW}), '  ', ' '), '.') AS word, min(label), max(label), count(*) AS n,
                bool_or(regexp_full_match(label, '{_ROUNDED}')) AS is_rounded
            FROM labels GROUP BY 1
        )
        FROM folded WHERE n > 1 OR is_rounded OR word IN ('na', 'n/a', '#n/a', 'nan', 'null') ORDER BY 1 ASC
    """)
    if cased := [(low, high) for _, low, high, count, _ in doubtful if count > 1]:
        more = f" (and {len(cased) - 1:,} more)" if cased[1:] else ""
        name = column or "item"
        merge = f"{name}=lower({name if name.isidentifier() else identifier(name)})"
        warn(
            f"Labels{where} that differ only in case, spacing, width or a final dot stay apart: "
            f"{cased[0][0]!r} and {cased[0][1]!r}{more}. "
            f"To merge cases: --derive {shlex.quote(merge)}"
        )
    if rounded := [label for _, label, *_, is_rounded in doubtful if is_rounded]:
        warn(
            f"Labels{where} such as {some(rounded, 1)} look like long ids that a spreadsheet rounded, so different "
            "ones may have merged. Export the column again, as text."
        )
    for word, label, *_ in doubtful:
        if word and word in MISSING:
            warn(f"{label!r}{where} is kept as a label. If it means missing, give --na {shlex.quote(label)}")
