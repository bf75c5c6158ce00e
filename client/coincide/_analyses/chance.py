"""Which baseline and test apply. SQL decides that, in `_coin_model`, and this only asks."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from coincide._base.sql import listed_by, step, texts
from coincide._engines.local import DuckDB

QUESTIONS = {f"coin_{name}": name for name in ("pairs", "affinity", "partners", "compare")} | {"coin_itemsets": "sets"}


class Model(NamedTuple):
    baseline: str
    test: str
    alternative: str
    is_fitted: bool  # whether `expected` is more than the product of the margins
    is_exact: bool  # whether the test takes the exact law of a table, and so any weights as frequencies
    takes_frequencies: bool  # whether whole weights count as so many baskets
    within: tuple[str, ...] = ()
    customer: str | None = None

    @property
    def by_size(self) -> bool:
        return self.baseline != "independence"

    def allowed_for(self, basket: str) -> list[str]:
        """In words, where `basket` is the data's word for one."""
        habits = [f"the habits of each {self.customer}"] if self.customer else []
        return [*[f"the size of each {basket}"] * self.by_size, *self.within, *habits]

    def changes(self, measure: str) -> bool:
        """Whether a measure differs from what the four counts alone give."""
        return measure == "mh_odds_ratio" or (self.is_fitted and measure in listed_by("_coin_fitted_measures"))


def model_call(macro: str, options: Mapping[str, Any]) -> str:
    """The SQL for the model of a public macro under its options."""
    return step("_coin_model", QUESTIONS[macro], options=options)


def model_of(macro: str, options: Mapping[str, Any]) -> Model:
    within = tuple(texts(options.get("within")) or ())
    return _asked(model_call(macro, options))._replace(within=within, customer=options.get("customer"))


@lru_cache(256)
def _asked(model: str) -> Model:
    fields = "m.baseline, m.test, _coin_alternative(m.test, m.alternative), _coin_is_fitted(m), _coin_is_exact(m)"
    return Model(*DuckDB().rows(f"SELECT {fields}, m.takes_frequencies FROM (SELECT {model} AS m)")[0])
