"""The options that change what the items of baskets, or the series of events, are called, or leave some out."""

from collections.abc import Sequence
from difflib import get_close_matches

from coincide._base.errors import some, warn
from coincide._base.sql import ascending, identifier, literal
from coincide._engines.local import DuckDB
from coincide._engines.protocol import DataEngine
from coincide._input.lines import Lines

CODE = "_coin_code"  # the column that keeps an item's code when it goes by a name


def named(db: DuckDB, table: str, column: str, names: str) -> str:
    """Each code goes by its commonest name, with the code added where two share one, or by itself without any."""
    code, name = f"{identifier(column)}::VARCHAR", f"{identifier(names)}::VARCHAR"
    commonest = ascending(f"{name} IS NULL", "count(*) DESC", name)
    shown = db.keep(f"""
        WITH usual AS (
            SELECT {code} AS code, {name} AS name FROM {table} WHERE {code} IS NOT NULL GROUP BY 1, 2
            QUALIFY row_number() OVER (PARTITION BY {code} ORDER BY {commonest}) = 1
        )
        SELECT code, CASE
            WHEN name IS NULL THEN code
            WHEN count(*) OVER (PARTITION BY coalesce(name, code)) > 1 THEN name || ' (' || code || ')'
            ELSE name
        END AS name
        FROM usual
    """)
    return db.view(f"""
        SELECT t.* REPLACE (s.name AS {identifier(column)}), s.code AS {CODE}
        FROM {table} AS t LEFT JOIN {shown} AS s ON t.{code} = s.code
    """)


def excluded(db: DuckDB, table: str, column: str, unwanted: Sequence[str]) -> str:
    """Their rows stay, without an item, so that their baskets still count."""
    found, label = find(db, table, column, unwanted, "exclude"), identifier(column)
    blank = f"CASE WHEN NOT list_contains({literal(found)}::VARCHAR[], {label}::VARCHAR) THEN {label} END"
    return db.view(f"SELECT * REPLACE ({blank} AS {label}) FROM {table}")


def find(engine: DataEngine, table: str, column: str, wanted: Sequence[str], option: str) -> list[str]:
    """The labels that are wanted, by name or by code. One that is not there stays, and gets a note."""
    label = f"{identifier(column)}::VARCHAR"
    code = CODE if CODE in engine.columns(f"FROM {table}") else label
    among = " OR ".join(dict.fromkeys(f"list_contains({literal(wanted)}, {key})" for key in (label, code)))
    rows = engine.rows(f"SELECT DISTINCT {label} AS name, {code} AS code FROM {table} WHERE {among}")
    known = {key: name for name, key in rows} | {name: name for name, _ in rows}
    if missing := [name for name in wanted if name not in known]:
        counts = f"SELECT {label} AS name, count(*) AS lines FROM {table} WHERE {label} IS NOT NULL GROUP BY {label}"
        labels = [name for name, _ in engine.rows(f"{counts} ORDER BY {ascending('lines DESC', 'name')} LIMIT 100000")]
        for name in missing:
            hint = f"Did you mean {some(close)}?" if (close := _close(name, labels)) else "`items` lists the names."
            warn(f"No item is called {name!r}, which {option} names. {hint}")
    return [known.get(name, name) for name in wanted]


def codes(engine: DataEngine, lines: Lines, labels: Sequence[str]) -> list[str]:
    """What these items are called in the data's own rows."""
    if CODE not in engine.columns(f"FROM {lines.table}"):
        return list(labels)
    label = f"{identifier(lines.columns['item'])}::VARCHAR"
    known = dict(engine.rows(f"SELECT DISTINCT {label}, {CODE} FROM {lines.table} WHERE {label} IN {literal(labels)}"))
    return [known.get(name, name) for name in labels]


def _close(name: str, labels: Sequence[str]) -> list[str]:
    """The same in another case, then the commonest that hold it, then those that are spelled nearly so."""
    word = name.casefold()
    folded = {label.casefold(): label for label in reversed(labels)}
    holding = sorted(
        (label for label in labels if word in label.casefold()), key=lambda x: word not in x.casefold().split()
    )
    found = [folded[word]] if word in folded else holding or [folded[near] for near in get_close_matches(word, folded)]
    return found[:3]
