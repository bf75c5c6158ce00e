"""Counts that were made elsewhere, such as in a warehouse."""

from typing import Any, NoReturn, Unpack

from duckdb import DuckDBPyConnection

from coincide._analyses.baskets import Baskets
from coincide._analyses.count_data import CountData
from coincide._base.errors import CoincideError
from coincide._input.datasets import open_data
from coincide._input.reading.options import ReadOptions


class _NeedsBaskets(CoincideError, AttributeError):
    """Both, so that `hasattr` tells the truth and a program that catches our errors catches this one."""


class _Withheld:
    """Hides an inherited method."""

    def __get__(self, instance: object, owner: type) -> NoReturn:
        raise AttributeError("That needs the baskets themselves.")


class Counts(Baskets):
    """Pair counts, ready to analyse. Made by `coincide.from_counts`.

    It has the methods of `Baskets` that give or draw pairs, less the options that need the baskets themselves.
    """

    _data: CountData  # type: ignore[assignment]

    def __init__(self, data: CountData) -> None:
        self._data = data

    def __repr__(self) -> str:
        [(pairs,)] = self._data.engine.rows(f"SELECT count(*) FROM {self._data.table}")
        return f"Counts: {pairs:,} pairs"

    def __getattr__(self, name: str) -> Any:
        raise _NeedsBaskets(f"Counts have no {name!r}. For what needs the baskets themselves, use coincide.baskets.")

    def __dir__(self) -> list[str]:
        return [name for name in super().__dir__() if hasattr(self, name)]


# What counts can do is in PairMethods. Whatever Baskets adds to that needs the baskets.
for _name in vars(Baskets):
    if not _name.startswith("_"):
        setattr(Counts, _name, _Withheld())


def from_counts(
    data: Any,
    n_items: int | str,
    *,
    per: str | None = None,
    con: DuckDBPyConnection | None = None,
    **reading: Unpack[ReadOptions],
) -> Counts:
    """Tests, affinity and networks from a table of item_a, item_b, n_ab, n_a, n_b and n.

    `n_items` is how many items were counted, or a column that says so for each group. q-values correct over all their
    pairs, and a pair that the table lacks counts as p = 1.
    """
    return Counts(CountData(open_data(data, con, **reading), n_items, per))
