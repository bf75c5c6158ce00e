"""Tells whether a query could give other rows on the same data: by the clock, by chance or by who asks."""

import re
from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from coincide_sql import _macros

# DuckDB also calls a function unsteady for reading the time zone, which is part of a stored result's key. Those take
# or make a time. `error` returns nothing.
_BY_DUCKDB = """
    SELECT DISTINCT function_name FROM duckdb_functions()
    WHERE (stability = 'VOLATILE' AND function_name <> 'error') OR (
        stability = 'CONSISTENT_WITHIN_QUERY' AND function_name <> 'make_timestamptz'
        AND NOT regexp_matches(parameter_types::VARCHAR, 'TIME|DATE')
    )
"""
# What DuckDB does not mark, or not in every version: keywords, samples, table functions, a computed table name, and a
# few functions that read the clock.
_UNMARKED = r"""\b(current_(date|time|timestamp)|localtime(stamp)?|using\s+sample|tablesample)\b
    | \b(age|current_\w+|reservoir_quantile|duckdb_\w+|query)"?\s*\(
    | \bquery_table\((?!('[^']*'|"?\w+"?)\))"""
_DEFINITIONS = """
    SELECT view_name, false, sql FROM duckdb_views() WHERE NOT internal
    UNION ALL SELECT table_name, false, sql FROM duckdb_tables() WHERE sql LIKE '%GENERATED%'
    UNION ALL SELECT function_name, true, macro_definition FROM duckdb_functions() WHERE macro_definition IS NOT NULL
        AND NOT list_contains($1, function_name)
"""


class Steadiness:
    """It goes by names, so a namesake of something unsteady is taken for it. That only costs time."""

    def __init__(self, con: DuckDBPyConnection) -> None:
        self._definitions = [
            (_spelled(name, is_function), text.lower())
            for name, is_function, text in con.execute(_DEFINITIONS, [list(_macros())]).fetchall()
        ]
        functions = [_spelled(name, True) for (name,) in con.execute(_BY_DUCKDB).fetchall()]
        self._unsteady = self.leading_to([_UNMARKED, *functions])

    def is_steady(self, text: str) -> bool:
        return not self._unsteady.search(text.lower())

    def leading_to(self, patterns: Iterable[str]) -> re.Pattern[str]:
        """What matches these patterns, and the name of any view, macro or computed column that comes to one."""
        known, new = set[str](), set(patterns)
        while new:
            known |= new
            search = _any_of(new).search
            new = {name for name, text in self._definitions if name not in known and search(text)}
        return _any_of(known)


def _any_of(patterns: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w)(?:{'|'.join(patterns)})", re.VERBOSE)


def _spelled(name: str, is_function: bool) -> str:
    """A name as a text may spell it, with any quotes in it doubled or escaped."""
    ending = r'"?\s*\(' if is_function else r"(?!\w)"
    return r"\W+".join(map(re.escape, re.split(r"""['"\\]+""", name.lower()))) + ending
