"""Items that a lookup rolls up, and the one class that `across` needs each item to have."""

import shlex

from coincide._base.errors import CoincideError, warn
from coincide._base.sql import ascending, identifier, literal
from coincide._input.source import Source


def rolled_up(lines: Source, item: str, code: str, across: str | None) -> Source:
    """A code without an item keeps its own label, marked if an item has that too. Each item gets one class."""
    label, own = identifier(item), f"{identifier(code)}::VARCHAR"
    [(codes,)] = lines.db.rows(f"SELECT count(DISTINCT {own}) FROM {lines.name} WHERE {label} IS NULL")
    if codes:
        warn(f"{codes:,} of the values of {code!r} have no {item!r}, so they stay items of their own.")
        taken = f"SELECT {label}::VARCHAR FROM {lines.name} WHERE {label} IS NOT NULL"
        marked = lines.db.rows(f"SELECT 1 FROM {lines.name} WHERE {label} IS NULL AND {own} IN ({taken}) LIMIT 1")
        kept = f"{own} || {literal(f' ({code})')}" if marked else own
        lines = lines.derive(f"SELECT * REPLACE (coalesce({label}::VARCHAR, {kept}) AS {label}) FROM {lines.name}")
    return _with_commonest_class(lines, item, across) if across and across != item else lines


def _with_commonest_class(lines: Source, item: str, across: str) -> Source:
    """Products of one type are often filed under several departments."""
    if not (mixed := _mixed(lines, item, across)):
        return lines
    label, kind = identifier(item), identifier(across)
    warn(
        f"{len(mixed):,} of the items have more than one {across!r}, such as {mixed[0][0]!r} with {mixed[0][1]!r} and "
        f"{mixed[0][2]!r}. Each takes the one that most of its lines have."
    )
    commonest = ascending(f"{kind} IS NULL", "count(*) DESC", kind)
    usual = lines.db.keep(f"""
        SELECT {label} AS item, {kind} AS class FROM {lines.name} GROUP BY 1, 2
        QUALIFY row_number() OVER (PARTITION BY {label} ORDER BY {commonest}) = 1
    """)
    return lines.derive(
        f"SELECT l.* REPLACE (u.class AS {kind}) FROM {lines.name} AS l LEFT JOIN {usual} AS u ON l.{label} = u.item"
    )


def _mixed(lines: Source, item: str, across: str) -> list[tuple[str, str, str]]:
    """The items with several classes, the commonest first, each with two of them."""
    label, kind = identifier(item), identifier(across)
    return lines.db.rows(f"""
        SELECT {label}::VARCHAR, min({kind})::VARCHAR, max({kind})::VARCHAR FROM {lines.name} WHERE {label} IS NOT NULL
        GROUP BY {label} HAVING min({kind}) < max({kind}) ORDER BY {ascending("count(*) DESC", label)}
    """)


def require_one_class(lines: Source, item: str, across: str) -> None:
    if not (mixed := _mixed(lines, item, across)):
        return
    label, kind, others = identifier(item), identifier(across), len(mixed) - 1
    commonest, split = f"{across}=mode({kind}) OVER (PARTITION BY {label})", f"{item}=concat_ws(' / ', {label}, {kind})"
    raise CoincideError(
        f"Item {mixed[0][0]!r} has two classes, {mixed[0][1]!r} and {mixed[0][2]!r}"
        f"{f', and so have {others:,} more' if others else ''}. across takes a column that gives each item one."
        " Add one of:"
        f"\n  each item in its commonest class: --derive {shlex.quote(commonest)}"
        f"\n  an item for each class:           --derive {shlex.quote(split)}"
    )
