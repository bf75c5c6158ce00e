"""What a rule gets, and what it gives."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, wraps
from typing import Any, NamedTuple, ParamSpec

from coincide._input.guessing.columns import Column, columns_of
from coincide._input.layout import Layout, chosen_columns
from coincide._input.source import Source

FIRST_COLUMNS, LAST_COLUMNS = 150, 50  # that are looked at, so that a wide table takes no longer

_Arguments = ParamSpec("_Arguments")


class Odds(IntEnum):
    REMOTE = 0  # it is offered when nothing better is
    POSSIBLE = 1  # it is only offered
    LIKELY = 2  # the content suggests it
    NAMED = 3  # so do the columns' names, or the user


class Reading(NamedTuple):
    layout: Layout
    odds: Odds
    reasons: tuple[str, ...] = ()


Readings = Iterator[Reading]


def rule(reason: str) -> Callable[[Callable[_Arguments, Readings]], Callable[_Arguments, Readings]]:
    """Gives each reading of a rule its reason in words."""

    def named(find: Callable[_Arguments, Readings]) -> Callable[_Arguments, Readings]:
        @wraps(find)
        def speak(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Readings:
            return (found._replace(reasons=(*found.reasons, reason)) for found in find(*arguments, **options))

        return speak

    return named


@dataclass
class Sample:
    """The first rows of a table, and what the user said of it. `taken` columns have another role, such as per."""

    source: Source
    layout: Layout
    taken: Collection[str] = ()

    @cached_property
    def shapes(self) -> list[str]:
        return self.layout.possible_shapes()

    @cached_property
    def free(self) -> list[str]:
        used = {*self.taken, *chosen_columns(self.layout.ignore or (), self.source.columns), self.layout.names}
        return [name for name in self.source.columns if name not in used]

    @cached_property
    def fields(self) -> list[str]:
        return chosen_columns(self.layout.fields or (), self.source.columns)

    @cached_property
    def columns(self) -> list[Column]:
        seen = {*self.free[:FIRST_COLUMNS], *self.free[-LAST_COLUMNS:], *self.fields[:LAST_COLUMNS]}
        return columns_of(self.source, [name for name in self.free if name in seen])

    def reading(self, odds: Odds, shape: str, **options: Any) -> Reading:
        return Reading(replace(self.layout, shape=shape, **options), odds)
