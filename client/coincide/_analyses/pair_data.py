"""Data that pairs can be asked of. It builds the queries behind `Baskets`, `Counts` and the commands."""

import re
from collections.abc import Mapping
from typing import Any, Protocol

from coincide._base.errors import CoincideError, noting, warn
from coincide._base.sql import ascending, call, defaults, identifier, measure_names, parameters, step, texts
from coincide._engines.protocol import DataEngine
from coincide._input import relabel
from coincide._input.datasets import Dataset
from coincide._input.lines import Lines
from coincide._input.shapes.layout import Layout
from coincide._input.shapes.reshape import ROLES
from coincide._output.nouns import Nouns, nouns_for

_NEED_BASKETS = [("baseline", "basket_size"), ("test", "shuffle"), ("test", "kish")]
_MISSING = {
    "pairwise": "not observed. For absent: --missing absent",
    "listwise": "not observed, which leaves their baskets out (--missing listwise).",
    "absent": "absent (--missing absent).",
}
_MOST_CROWDING = 1.2
_ALLOW_FOR_SIZE = ("coin_partners", "coin_compare")
COUNTS = "n_ab, n_a, n_b, n"
STRONGEST_FIRST = ascending("log10_p", "n_ab DESC", "item_a", "item_b")


class PairData(Protocol):
    @property
    def engine(self) -> DataEngine: ...

    def query(self, macro: str, options: Mapping[str, Any]) -> str:
        """What a public macro gives on this data, as a query that starts with FROM."""

    def per(self, options: Mapping[str, Any]) -> str | None:
        """The column that tells the groups of that result apart."""

    def caveat(self, options: Mapping[str, Any]) -> str | None:
        """A sentence for tests that take baskets as alike when these are not."""

    def traits(self, options: Mapping[str, Any]) -> str | None:
        """A query of each item's `name` and what else is known of it, if anything is."""

    def nouns(self) -> Nouns: ...

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, such that answers to one question of a survey form no pair."""


class BasketData:
    """Baskets in any shape. `options` hold for every query that is not given its own."""

    def __init__(self, dataset: Dataset, layout: Layout, options: Mapping[str, Any]) -> None:
        self.dataset, self.engine, self._layout = dataset, dataset.engine, layout
        self.options = self._resolved(options)
        if not layout.field:  # whose objects may have keys of their own
            roles = [self.options.get(role) for role in ("per", "weight", "present")]
            for name in filter(None, (*(layout.basket or ()), layout.item, layout.names, *roles)):
                dataset.column(name)
        self._lines: dict[frozenset[tuple[str, str]], Lines] = {}
        self.notes: list[str] = []  # on how the data was read
        self._crowding: dict[str, float | None] = {}

    def read(self, options: Mapping[str, Any]) -> Lines:
        """The data in long form, read once for each choice of columns."""
        given = {**self.options, **self._resolved(options)}
        roles = {role: given[role] for role in ROLES if role in given}
        if (key := frozenset(roles.items())) not in self._lines:
            with noting(self.notes):
                self._lines[key] = self.dataset.baskets(self._layout, roles)
        return self._lines[key]

    def lines(self, options: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
        """The name of those lines, and all the options for a macro."""
        lines, given = self.read(options), {**self.options, **self._resolved(options)}
        return lines.table, {**lines.columns, **{name: given[name] for name in given if name not in ROLES}}

    def query(self, macro: str, options: Mapping[str, Any]) -> str:
        table, given = self.lines(options)
        if given.get("focus"):
            given["focus"] = relabel.find(self.engine, table, given["item"], given["focus"], "focus")
        if "min_count" in defaults(macro) and given.get("min_size") != 1:
            self.read(options).require_pairs()
        if unobserved := self.read(options).unobserved:
            warn(f"Taking the {unobserved} as {_MISSING.get(given.get('missing', ''), _MISSING['pairwise'])}")
        if macro in ("coin_pairs", "coin_affinity") and (caveat := self.caveat(options)):
            warn(caveat)
        for name in (given.keys() & self.options.keys()) - defaults(macro).keys():
            if name != "across":  # which is only about pairs
                raise CoincideError(f"{macro.removeprefix('coin_')} does not go with {name}. Leave that out.")
            del given[name]
        if (macro in _ALLOW_FOR_SIZE or given.get("kind") == "productive") and not given.get("baseline"):
            given["baseline"] = self.usual_baseline(options)
        query = "FROM " + call(macro, table, **given)
        if "min_support" in defaults(macro) and not given.keys() & {"min_count", "min_support"}:
            self.engine.columns(query)  # which checks the options
            least = self.chosen_count(macro, options)
            warn(
                f"Taking the sets in at least {least:,} baskets, the least count that leaves at most 100,000 frequent "
                "ones. --min-count or --min-support chooses another."
            )
            return self.query(macro, {**options, "min_count": least})
        return query

    def usual_baseline(self, options: Mapping[str, Any]) -> str:
        """Basket size, unless baskets have no one size, or their size says nothing."""
        lines, (_, given) = self.read(options), self.lines(options)
        has_gaps = lines.unobserved and given.get("missing", "pairwise") == "pairwise"
        return "independence" if lines.is_survey or has_gaps or given.get("weight") else "basket_size"

    def groups(self, options: Mapping[str, Any]) -> list[str]:
        """The two values of `per` that coin_compare compares, as text."""
        sides = step("_coin_two_groups", "lines", options={"groups": texts(options.get("groups"))})
        query = f"WITH lines AS {self.cells(options)} SELECT grp::VARCHAR FROM {sides} ORDER BY side ASC"
        return [str(name) for (name,) in self.engine.rows(query)]

    def chosen_count(self, macro: str, options: Mapping[str, Any]) -> int:
        """The least count that a macro of sets takes when it is given no minimum."""
        table, given = self.lines(options)
        if given.get("focus"):
            given["focus"] = relabel.find(self.engine, table, given["item"], given["focus"], "focus")
        given["subsets"] = macro == "coin_rules" or given.get("kind") == "productive"
        return int(self.engine.rows(f"FROM {step('_coin_chosen_count', table, options=given)}")[0][0])

    def cells(self, options: Mapping[str, Any]) -> str:
        """The lines as the macros count them, as a subquery: grp, basket, item, weight, class and present."""
        table, given = self.lines(options)
        lines = step("_coin_lines", "_coin_input", options={**defaults("coin_items"), **given})
        return f"(WITH _coin_input AS (FROM {table}) FROM {lines})"

    def caveat(self, options: Mapping[str, Any]) -> str | None:
        _, given = self.lines(options)
        if given.get("baseline") or given.get("weight") or given.get("test") == "shuffle":
            return None
        query = f"WITH lines AS {self.cells(options)} FROM _coin_crowding('lines')"
        if query not in self._crowding:
            [(self._crowding[query],)] = self.engine.rows(query)
        if (crowding := self._crowding[query] or 0) <= _MOST_CROWDING:
            return None
        return (
            f"These baskets hold {crowding:.2f} times the pairs that independence expects, so many pairs will look "
            "linked only because some baskets are large: allow for that with --baseline basket_size."
        )

    def per(self, options: Mapping[str, Any]) -> str | None:
        return self.read(options).columns.get("per")

    def traits(self, options: Mapping[str, Any]) -> str | None:
        lines = self.read(options)
        if not lines.traits:
            return None
        item, traits = (
            identifier(lines.columns["item"]),
            (f"min({column}) AS {name}" for name, column in lines.traits.items()),
        )
        return f"SELECT {item}::VARCHAR AS name, {', '.join(traits)} FROM {lines.table} GROUP BY {item}"

    def nouns(self) -> Nouns:
        lines = self.read({})
        keys = [name for name, role in lines.account.items() if role in ("basket", "names the rows")]
        return nouns_for(keys, lines.facts.get("shape"))

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        is_open = self.read(options).is_survey and not (options.get("across") or self.options.get("across"))
        return {**options, "across": "field"} if is_open else dict(options)

    @property
    def table_name(self) -> str:
        """What a database would call the lines."""
        name = re.sub(r"\W+", "_", self.read({}).facts.get("file", "").partition(".")[0]).strip("_").lower()
        return name if name not in ("", "items", "pairs", "partners") else "lines"

    @staticmethod
    def _resolved(options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that are given, with items and groups as text."""
        return {
            name: texts(value) if name in ("focus", "groups") else value
            for name, value in options.items()
            if value is not None
        }


class CountData:
    """Counts that were made elsewhere, such as in a warehouse."""

    # For each macro, the private one that goes on from counts.
    _STEPS: Mapping[str, str] = {"coin_pairs": "_coin_test_pairs", "coin_affinity": "_coin_affinity_pairs"}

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
        if macro not in ("coin_items", "coin_counts", "coin_metrics", *self._STEPS):
            raise CoincideError(f"{macro.removeprefix('coin_')} needs the baskets, and these are counts.")
        last_step = self._STEPS.get(macro)
        given = {name: value for name, value in options.items() if value is not None}
        allowed = {"min_count", "directed", *(parameters(last_step) if last_step else ())} - {"per"}
        for name, value in given.items():
            if name not in allowed or (name, value) in _NEED_BASKETS:
                said = f"{name} {value!r}" if name in allowed else name
                remedy = (
                    "Leave it out, or use coincide.baskets" if name in allowed else "Give it where they are counted"
                )
                raise CoincideError(f"{said} needs the baskets, and these are counts. {remedy}.")
        chosen = {"min_count": 0, "directed": False, **defaults(macro), **given, "per": self._per, "weighted": False}
        group = f"grp AS {identifier(self._per)}, " if self._per else ""
        if last_step:
            last = f"FROM {step(last_step, 'pair_counts', 'pair_counts', options=chosen)}"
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

    def caveat(self, options: Mapping[str, Any]) -> None:
        """Counts do not tell the sizes of their baskets."""

    def traits(self, options: Mapping[str, Any]) -> None:
        """Nor anything of their items."""

    def nouns(self) -> Nouns:
        return Nouns()

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return dict(options)
