"""The network of a basket analysis."""

from __future__ import annotations

import re
from typing import Any

from coincide._analyses.links import Candidates, select, take_network_options
from coincide._analyses.pair_data import COUNTS, PairData
from coincide._base.errors import warn
from coincide._base.sql import ascending, defaults, literal, measure_names, taken_by
from coincide._output.graph import Manner
from coincide._output.network.objects import Network, Networks
from coincide._output.nouns import Nouns

DEFAULT_WHERE = "n_ab > expected AND q_value <= 0.05"
_OTHER_MEASURES = ("conditional_degree", "probable_degree", "confidence_upper", "mh_odds_ratio")
_TESTED = ("_offset", "t_ab", "t_rarer", "t_commoner", "t_n", "t_offset")  # what alpha and its intervals are made of
_ONE_WAY = {"confidence_ab", "confidence_ba", "conviction", "zhang", "probable_degree"}
# On the scale of log10_p. A test for attraction says nothing of how strongly a pair avoids; G-squared does.
_EVIDENCE = "CASE WHEN n_ab < expected THEN least(log10_p, -{} / (2 * ln(10))) ELSE log10_p END"
_SHORTFALL = "2 * (_coin_llr_term(n_ab, expected, 1, 1) + expected - n_ab)"  # G-squared of the one cell


def pair_network(data: PairData, where: str | None, options: dict[str, Any]) -> Network | Networks:
    """See `Baskets.network`. Only the measures that the condition or a mapping names are added to the usual ones."""
    network_options = take_network_options(options)
    where, options["seed"] = where or DEFAULT_WHERE, network_options.get("seed")
    conditions = set(re.findall(r"\w+", re.sub(r"'[^']*'", "", where.lower())))
    named = conditions | {str(v).lower() for name, v in network_options.items() if name.startswith("link_")}
    affinity = _affinity_columns(options)
    asked = options.get("measures") or defaults("coin_pairs")["measures"]
    extra = [name for name in (*measure_names(), *_OTHER_MEASURES) if name in named]
    extra += ["count_interval"] * bool(named & {"count_low", "count_high", "count_critical"})
    options["measures"] = [*([asked] if isinstance(asked, str) else asked), "expected", *extra, *_TESTED]
    if not options.get("directed") and len(one_way := conditions & _ONE_WAY) == 1:
        warn(f"{one_way.pop()} depends on which item comes first. To try both orders, use directed.")

    items = data.query("coin_items", taken_by("coin_items", options))
    added = "".join(f", {value} AS {name}" for name, value in affinity.items() if name in named)
    pairs, model = data.query("coin_pairs", options), data.model("coin_pairs", options)
    evidence = _EVIDENCE.format(_SHORTFALL if model.is_fitted else f"coin_llr({COUNTS})")
    nodes = f"SELECT item::VARCHAR AS name, * EXCLUDE (item, n) {items}"
    candidates = Candidates(
        engine=data.engine,
        nodes=f"FROM ({nodes}) LEFT JOIN ({traits}) USING (name)" if (traits := data.traits(options)) else nodes,
        links=f"SELECT item_a::VARCHAR AS source, item_b::VARCHAR AS target, *{added}, {evidence} AS _p {pairs}",
        hidden=("item_a", "item_b", "_p", *_TESTED),
        strongest=ascending("_p", "n_ab DESC", "source", "target"),
        per=data.per(options),
        directed=bool(options.get("directed")),
        advice=(
            'Try a looser rule, such as --where "p_value <= 0.05" (not corrected for many tests) or '
            '--where "n_ab >= 1". With many items, test fewer pairs, by --max-items.'
        ),
        manner=_manner(where, model.allowed_for(data.nouns().basket), data.nouns()),
        caveat=data.caveat(options),
        is_whole=not (options.get("max_items") or options.get("only_items"))
        and (options.get("min_item_count") or 0) <= 1,
    )
    return select(candidates, where, network_options)


def _manner(where: str, allowed_for: list[str], nouns: Nouns) -> Manner:
    if where != DEFAULT_WHERE:
        return Manner("How the items are linked", f"A link joins two {nouns.item}s where {where}.", nouns.legend())
    sizes = f", allowing for {' and '.join(allowed_for)}" * bool(allowed_for)
    rule = f"A link joins two {nouns.item}s that occur together more often than chance (q \u2264 0.05{sizes})."
    return Manner("What goes together", rule, nouns.legend())


def _affinity_columns(options: dict[str, Any]) -> dict[str, str]:
    """The SQL of each affinity column. Removes the options that only they take."""
    method, level, cap = (literal(options.pop(k, defaults("coin_affinity")[k])) for k in ("method", "level", "cap"))
    columns = {"alpha": f"_coin_alpha({COUNTS}, _offset, {cap})"}
    columns["alpha_capped"] = f"_coin_alpha_capped({COUNTS}, {cap}, {columns['alpha']})"
    for name in ("alpha", "median", "cp", "blaker", "midp", "midq"):
        chosen = method if name == "alpha" else literal(name)
        interval = f"_coin_alpha_interval({', '.join(_TESTED[1:])}, {chosen}, {level}, _coin_cap(n, {cap}))"
        columns |= {f"{name}_{end}": f"({interval}).{end}" for end in ("low", "high")}
    return columns
