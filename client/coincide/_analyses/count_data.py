"""Counts that were made elsewhere. It builds the queries behind `Counts`."""

from collections.abc import Mapping
from typing import Any

from coincide._analyses import cautions
from coincide._analyses.chance import Model, model_call, model_of
from coincide._analyses.pair_data import COUNTS
from coincide._base.errors import CoincideError, warn
from coincide._base.sql import defaults, identifier, literal, measure_names, step, texts
from coincide._input.datasets import Dataset
from coincide._output.nouns import Nouns

# For each macro, the options that counts can take besides min_count and directed.
_OPTIONS: Mapping[str, tuple[str, ...]] = {
    **dict.fromkeys(["coin_items", "coin_counts", "coin_metrics"], ()),
    "coin_pairs": ("measures", "test", "alternative", "adjust", "baseline", "reps", "seed"),
    "coin_affinity": ("adjust", "method", "level", "cap", "all_intervals", "baseline"),
}
_TESTS_OF_BASKETS = ("shuffle", "kish", "cmh")


def tests_of_counts(macro: str, counts: str, options: Mapping[str, Any]) -> str:
    """The call that gives coin_pairs or coin_affinity from a step of counts."""
    steps = f"{literal(counts)}, {literal(counts)}, {literal(options.get('per'))}"
    if macro == "coin_pairs":
        return f"_coin_test_pairs({steps}, {model_call(macro, options)}, {literal(options['measures'])})"
    estimate = step("_coin_estimate", options=options)
    test, adjust = f"_coin_test_of(({estimate}).method)", literal(options["adjust"])
    model = f"_coin_model('affinity', test := {test}, adjust := {adjust})"
    return f"_coin_affinity_pairs({steps}, {model}, {estimate})"


class CountData:
    """Counts that were made elsewhere, such as in a warehouse."""

    def __init__(self, dataset: Dataset, n_items: int | str, per: str | None) -> None:
        self.engine, self._per = dataset.engine, per and dataset.column(per)
        if not per and (first := next(iter(dataset.columns))).lower() not in ("item_a", "row"):
            warn(f"Taking all rows as one analysis. If {first!r} tells groups apart, give it as per.")
        column = dataset.column(n_items) if isinstance(n_items, str) else None
        if not column and not (hasattr(n_items, "__index__") and int(n_items) >= 0):
            raise CoincideError(f"n_items cannot be {n_items!r}. Give the number of items, or a column that holds it.")
        self._n_items = identifier(column) if column else str(int(n_items))
        self.table = dataset.counts([self._per] if self._per else [], [column] if column else [])

    def query(self, macro: str, options: Mapping[str, Any]) -> str:
        if macro not in _OPTIONS:
            raise CoincideError(f"{macro.removeprefix('coin_')} needs the baskets, and these are counts.")
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if name not in ("min_count", "directed", *_OPTIONS[macro]):
                raise CoincideError(f"{name} needs the baskets, and these are counts. Give it where they are counted.")
            if (name == "baseline" and value != "independence") or (name == "test" and value in _TESTS_OF_BASKETS):
                self.engine.rows(f"SELECT _coin_require_model({model_call('coin_pairs', {name: value})})")
                raise CoincideError(
                    f"{name} {value!r} needs the baskets, and these are counts. Leave it out, or use coincide.baskets."
                )
        if "mh_odds_ratio" in (texts(given.get("measures")) or ()):
            raise CoincideError("mh_odds_ratio needs the baskets, and these are counts. Use odds_ratio.")
        chosen = {"min_count": 0, "directed": False, **defaults(macro), **given, "per": self._per}
        group = f"grp AS {identifier(self._per)}, " if self._per else ""
        if macro == "coin_pairs":
            cautions.note_hidden_avoidance(self.model(macro, given), given)
        if _OPTIONS[macro]:
            last = f"FROM {tests_of_counts(macro, 'pair_counts', chosen)}"
        elif macro == "coin_items":
            ends = " UNION ALL ".join(
                f"SELECT grp, item_{x} AS item, n_{x} AS n_item, n FROM pair_counts" for x in "ab"
            )
            last = f"SELECT {group}item, max(n_item) AS n_item, max(n) AS n, max(n_item)::DOUBLE / max(n) AS share "
            last += f"FROM ({ends}) GROUP BY grp, item"
        else:
            measures = measure_names() if macro == "coin_metrics" else []
            added = "".join(f", coin_{name}({COUNTS}) AS {name}" for name in measures)
            last = f"SELECT {group}item_a, item_b, {COUNTS}{added} FROM pair_counts"
        counts = step("_coin_given_counts", self.table, options={**chosen, "n_items": self._n_items})
        return f"FROM (WITH pair_counts AS (FROM {counts}) {last})"

    def per(self, options: Mapping[str, Any]) -> str | None:
        return self._per

    def model(self, macro: str, options: Mapping[str, Any]) -> Model:
        return model_of(macro, options)

    def caveat(self, options: Mapping[str, Any], macro: str = "coin_pairs") -> None:
        """Counts do not tell the sizes of their baskets."""

    def traits(self, options: Mapping[str, Any]) -> None:
        """Nor anything of their items."""

    def nouns(self) -> Nouns:
        return Nouns()

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return dict(options)
