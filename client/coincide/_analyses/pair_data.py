"""Data that pairs can be asked of. It builds the queries behind `Baskets`, `Counts` and the commands."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol

from coincide._analyses import cautions
from coincide._analyses.chance import QUESTIONS, Model, model_of
from coincide._analyses.wide import Wide
from coincide._base.errors import CoincideError, noting, quietly, warn
from coincide._base.roles import ROLES, role_columns
from coincide._base.sql import ascending, call, defaults, identifier, step, taken_by, texts
from coincide._engines.protocol import DataEngine
from coincide._input import relabel
from coincide._input.datasets import Dataset
from coincide._input.guessing.evidence import Sample
from coincide._input.layout import Layout
from coincide._input.lines import Lines
from coincide._output.nouns import Nouns, nouns_for

_MISSING = {
    "pairwise": "not observed. For absent: --missing absent",
    "listwise": "not observed, which leaves their baskets out (--missing listwise).",
    "absent": "absent (--missing absent).",
}
COUNTS = "n_ab, n_a, n_b, n"
STRONGEST_FIRST = ascending("log10_p", "n_ab DESC", "item_a", "item_b")


def table_name(file: str) -> str:
    name = re.sub(r"\W+", "_", file.partition(".")[0]).strip("_").lower()
    return name if name not in ("", "items", "pairs", "partners", "substitutes", "coincide_status") else "lines"


class PairData(Protocol):
    @property
    def engine(self) -> DataEngine: ...

    def query(self, macro: str, options: Mapping[str, Any]) -> str:
        """What a public macro gives on this data, as a query that starts with FROM."""

    def per(self, options: Mapping[str, Any]) -> str | None:
        """The column that tells the groups of that result apart."""

    def model(self, macro: str, options: Mapping[str, Any]) -> Model:
        """What chance is in that result, and how it is tested."""

    def caveat(self, options: Mapping[str, Any], macro: str = "coin_pairs") -> str | None:
        """A sentence for a test whose default does not suit the data."""

    def traits(self, options: Mapping[str, Any]) -> str | None:
        """A query of each item's `name` and what else is known of it, if anything is."""

    def nouns(self) -> Nouns: ...

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, such that answers to one question of a survey form no pair."""


class BasketData:
    """Baskets in any shape. `options` hold for every query that is not given its own."""

    def __init__(self, dataset: Dataset, layout: Layout, options: Mapping[str, Any]) -> None:
        self.dataset, self.engine, self.layout = dataset, dataset.engine, layout
        self.options = self._resolved(options)
        if not layout.field and not dataset.has_line_lookups:  # objects and lookups bring columns of their own
            roles = role_columns({role: self.options.get(role) for role in ROLES if ROLES[role].describes != "item"})
            for name in filter(None, (*(layout.basket or ()), layout.item, layout.names, *roles)):
                dataset.column(name)
        self._lines: dict[str, Lines] = {}
        self.notes: list[str] = []  # on how the data was read
        self.opening_notes: list[str] = []  # those of them that are about the file itself
        self._caveats: dict[tuple[str, str], str | None] = {}

    def read(self, options: Mapping[str, Any]) -> Lines:
        """The data in long form, read once for each choice of columns."""
        given = {**self.options, **self._resolved(options)}
        roles = {role: given[role] for role in ROLES if role in given}
        if (key := repr(roles)) not in self._lines:
            with noting(self.notes):
                self._lines[key] = self.dataset.baskets(self.layout, roles)
        return self._lines[key]

    def sample(self) -> Sample | None:
        return self.dataset.sample(self.layout, {role: self.options[role] for role in ROLES if role in self.options})

    def lines(self, options: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
        """The name of those lines, and all the options for a macro."""
        lines, given = self.read(options), {**self.options, **self._resolved(options)}
        return lines.table, {**lines.columns, **{name: given[name] for name in given if name not in ROLES}}

    def query(self, macro: str, options: Mapping[str, Any], limit: int | None = None, where: str | None = None) -> str:
        """Given a `limit` or a condition, coin_pairs may leave out the rows that these would drop."""
        if macro == "coin_baskets_with":
            return self._baskets_with(options)
        if macro == "coin_substitutes":
            options = self.with_plain_customer(options)
        table, given = self.lines(options)
        given |= self.found_items(options)
        if given.get("across") and "across" in defaults(macro):
            self.read(options).require_one_class()
        if "min_count" in defaults(macro) and given.get("min_size") != 1:
            self.read(options).require_pairs()
        if unobserved := self.read(options).unobserved:
            warn(f"Taking the {unobserved} as {_MISSING.get(given.get('missing', ''), _MISSING['pairwise'])}")
        if macro in ("coin_pairs", "coin_affinity") and (caveat := self.caveat(options, macro)):
            warn(caveat)
        is_test = macro in (*QUESTIONS, "coin_c_score", "coin_substitutes") and (
            macro != "coin_itemsets" or given.get("kind") == "productive"
        )
        given = self._without_idle_roles(macro, given, options, is_test)
        if is_test and macro in QUESTIONS:
            given["baseline"] = self.model(macro, options).baseline
            if not given.get("customer") and (column := self.read(options).likely_customer()):
                cautions.note_customer(column)
            if dominance := self.dominance(options):
                warn(dominance)
        query = "FROM " + call(macro, table, **given)
        if macro == "coin_pairs":
            cautions.note_hidden_avoidance(self.model(macro, options), given)
            query = Wide(self.engine, table, given).pairs(limit, where) or query
        if macro == "coin_partners" and (wide := Wide(self.engine, table, given).partners()):
            query = f"FROM (SELECT * EXCLUDE (n_found) {wide})"
        if "min_support" in defaults(macro) and not given.keys() & {"min_count", "min_support"}:
            self.engine.columns(query)  # which checks the options
            least = self.chosen_count(macro, options)
            warn(
                f"Taking the sets in at least {least:,} baskets, the least count that leaves at most 100,000 frequent "
                "ones. --min-count or --min-support chooses another."
            )
            return self.query(macro, {**options, "min_count": least})
        return query

    def found_items(self, options: Mapping[str, Any]) -> dict[str, list[str]]:
        """The options that name items, with each as the lines call it."""
        table, given = self.lines(options)
        named = (name for name in ("focus", "only_items") if given.get(name))
        return {name: relabel.find(self.engine, table, given["item"], given[name], name) for name in named}

    def _baskets_with(self, options: Mapping[str, Any]) -> str:
        """On the data's own rows, where an item goes by its code."""
        lines, named = self.read(options), {}
        for name in ("items", "without"):
            if wanted := texts(options.get(name)):
                found = relabel.find(self.engine, lines.table, lines.columns["item"], wanted, name)
                named[name] = relabel.codes(self.engine, lines, found) if lines.own_rows else found
        table = lines.own_rows() if lines.own_rows else lines.table
        return "FROM " + call("coin_baskets_with", table, **taken_by("coin_baskets_with", lines.columns), **named)

    def _without_idle_roles(
        self, macro: str, given: Mapping[str, Any], options: Mapping[str, Any], is_test: bool
    ) -> dict[str, Any]:
        """Without the data's own options that have no bearing on a macro. Any other that it lacks is refused."""
        idle = set()
        for name in given.keys() & self.options.keys():
            bears_on, is_taken = ROLES[name].bears_on if name in ROLES else "all", name in defaults(macro)
            if (bears_on == "some" and not is_taken) or (bears_on == "tests" and not is_test and not options.get(name)):
                idle.add(name)
            elif not is_taken:
                raise CoincideError(f"{macro.removeprefix('coin_')} does not go with {name}. Leave that out.")
        return {name: value for name, value in given.items() if name not in idle}

    def with_plain_customer(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, with a column that is plainly a customer if none is given. It says so."""
        lines = self.read(options)
        if lines.columns.get("customer") or not (column := lines.likely_customer()):
            return dict(options)
        with quietly():
            taken = {**options, "customer": column}
            [(is_sound,)] = self.engine.rows(f"WITH lines AS {self.cells(taken)} FROM _coin_has_customers('lines')")
        if not is_sound:
            return dict(options)
        with noting(self.notes):
            cautions.note_customer_taken(column)
        return taken

    def model(self, macro: str, options: Mapping[str, Any]) -> Model:
        lines, (_, given) = self.read(options), self.lines(options)
        has_gaps = bool(lines.unobserved) and given.get("missing", "pairwise") == "pairwise"
        return model_of(macro, {**given, "sizeless": lines.is_survey or has_gaps})

    def groups(self, options: Mapping[str, Any]) -> list[str]:
        """The two values of `per` that coin_compare compares, as text."""
        sides = step("_coin_two_groups", "lines", options={"groups": texts(options.get("groups"))})
        query = f"WITH lines AS {self.cells(options)} SELECT grp::VARCHAR FROM {sides} ORDER BY side ASC"
        return ["blank" if name is None else name for (name,) in self.engine.rows(query)]

    def chosen_count(self, macro: str, options: Mapping[str, Any]) -> int:
        """The least count that a macro of sets takes when it is given no minimum."""
        table, given = self.lines(options)
        given |= self.found_items(options)
        given["subsets"] = macro == "coin_rules" or given.get("kind") == "productive"
        return int(self.engine.rows(f"FROM {step('_coin_chosen_count', table, options=given)}")[0][0])

    def cells(self, options: Mapping[str, Any]) -> str:
        """The lines as the macros count them, as a subquery: basket, item, and the column of each role."""
        table, given = self.lines(options)
        lines = step("_coin_lines", "_coin_input", options=given)
        return f"(WITH _coin_input AS (FROM {table}) FROM {lines})"

    def caveat(self, options: Mapping[str, Any], macro: str = "coin_pairs") -> str | None:
        (_, given), model, lines = self.lines(options), self.model(macro, options), self.cells(options)
        if given.get("weight"):
            doubt = macro if model.takes_frequencies or model.is_exact else None
        else:
            doubt = None if given.get("baseline") or model.by_size else "crowding"
        if doubt and (doubt, lines) not in self._caveats:
            self._caveats[doubt, lines] = (
                cautions.crowding(self.engine, lines)
                if doubt == "crowding"
                else cautions.frequencies(self.engine, lines, macro)
            )
        return doubt and self._caveats[doubt, lines]

    def dominance(self, options: Mapping[str, Any]) -> str | None:
        """A sentence if one customer has so many of the baskets that their habits cannot be allowed for."""
        if not self.read(options).columns.get("customer"):
            return None
        if (key := ("dominance", self.cells(options))) not in self._caveats:
            self._caveats[key] = cautions.dominance(self.engine, key[1])
        return self._caveats[key]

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
        shape, is_turned = (
            lines.facts.get("shape"),
            bool(self.layout.transpose) or "--transpose" in lines.facts.get("flags", ""),
        )
        rows, keys, items = (
            [n for n, r in lines.account.items() if r == role] for role in ("names the rows", "basket", "item")
        )
        if shape != "matrix":
            return nouns_for(keys, items, shape)
        return nouns_for([], rows, shape) if is_turned else nouns_for(rows, [], shape, items)

    def with_layout(self, **changes: Any) -> "BasketData":
        """The same data and options, read in another way."""
        changed = BasketData(self.dataset, replace(self.layout, **changes), self.options)
        changed.notes += self.opening_notes
        changed.opening_notes = self.opening_notes
        return changed

    def across_questions(self, options: Mapping[str, Any]) -> dict[str, Any]:
        is_open = self.read(options).is_survey and not (options.get("across") or self.options.get("across"))
        return {**options, "across": "_rivals"} if is_open else dict(options)

    @property
    def table_name(self) -> str:
        """What a database would call the lines."""
        return table_name(self.read({}).facts.get("file", ""))

    @staticmethod
    def _resolved(options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that are given, with items, groups and strata as lists of text."""
        return {
            name: texts(value) if name in ("focus", "only_items", "groups", "within") else value
            for name, value in options.items()
            if value is not None and (name != "within" or texts(value))
        }
