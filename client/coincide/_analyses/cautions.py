"""Notes on results that are right for their options, but that a user could easily misread."""

import shlex
from collections.abc import Mapping
from typing import Any

from coincide._analyses.chance import Model
from coincide._base.errors import warn
from coincide._base.sql import defaults
from coincide._engines.protocol import DataEngine

_MOST_CROWDING = 1.2
_MOST_OF_ONE_CUSTOMER = 0.5


def crowding(engine: DataEngine, lines: str) -> str | None:
    """A sentence for tests that take baskets as alike when these are not."""
    [(ratio,)] = engine.rows(f"WITH lines AS {lines} FROM _coin_crowding('lines')")
    if (ratio or 0) <= _MOST_CROWDING:
        return None
    return (
        f"These baskets hold {ratio:.2f} times the pairs that independence expects, so many pairs will look "
        "linked only because some baskets are large: allow for that with --baseline size_class."
    )


def frequencies(engine: DataEngine, lines: str, macro: str) -> str | None:
    """A sentence for tests that take whole weights as so many baskets."""
    whole = "SELECT count(*) FROM _coin_weight_effects('lines') WHERE are_whole AND effect > 1.000001"
    if not engine.rows(f"WITH lines AS {lines} {whole}")[0][0]:
        return None
    remedy = "give --test kish (--test haberman keeps this)" if macro == "coin_pairs" else "use pairs with --test kish"
    return (
        "The weights are whole numbers, so each counts as that many baskets. If they are sampling weights, most "
        f"findings will be false: {remedy}."
    )


def dominance(engine: DataEngine, lines: str) -> str | None:
    """A sentence for data that is mostly one customer's. A habit shows only against the baskets of others."""
    [(share,)] = engine.rows(f"WITH lines AS {lines} FROM _coin_largest_customer('lines')")
    if (share or 0) <= _MOST_OF_ONE_CUSTOMER:
        return None
    return (
        f"One customer has {share:.0%} of the baskets, so their habits can still pass for findings: see n_customers. "
        "If that value stands for unknown customers, make it blank."
    )


def note_hidden_avoidance(model: Model, options: Mapping[str, Any]) -> None:
    """For coin_pairs, whose default leaves out the pairs that never meet."""
    least = options.get("min_count")
    if model.alternative != "greater" and (defaults("coin_pairs")["min_count"] if least is None else least):
        warn("Pairs that never meet are left out, and they are the clearest cases of avoidance: give --min-count 0.")


def note_customer(column: str) -> None:
    warn(
        f"{column!r} seems to say whose basket it is. The test takes baskets as unrelated, so one customer's habit can "
        f"pass for a finding: allow for that with --customer {shlex.quote(column)}"
    )


def note_customer_taken(column: str) -> None:
    warn(
        f"Taking {column!r} as the customer, so that one customer's habit makes no finding. To take all baskets as "
        f"unrelated, give --ignore {shlex.quote(column)}"
    )
