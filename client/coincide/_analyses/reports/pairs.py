"""The report on baskets, of any kind."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from coincide._analyses.overview import basket_sizes
from coincide._analyses.pair_data import BasketData
from coincide._analyses.reports import checks, recipe, shop, sites, survey, twins
from coincide._analyses.reports.kinds import Plan, plan
from coincide._analyses.reports.maps import map_of
from coincide._analyses.reports.pool import Pool
from coincide._base.errors import CoincideError, quietly, unknown, warn
from coincide._base.options import ReportOptions
from coincide._base.roles import ROLES
from coincide._base.sql import ascending, step, taken_by
from coincide._output.nouns import Nouns
from coincide._output.report.findings import Changes, Findings
from coincide._output.report.objects import Report

if TYPE_CHECKING:
    import pandas as pd

_TOP, _MOST_PAIRS = 10, 20_000  # partners of each item for the search, and pairs for the lists and the download
_BUNDLES = {"kind": "productive", "min_size": 3, "max_size": 5}
_MOST_COMPARISONS = 300_000
_DENSE = 300  # items in the mean basket, beyond which nearly any set is common


def report(data: BasketData, options: Mapping[str, Any]) -> Report:
    from coincide._output.report import sections

    for name in options.keys() - ReportOptions.__annotations__.keys():
        raise unknown("option", name, ReportOptions.__annotations__)
    asked = {name: value for name, value in options.items() if value is not None}
    chosen = plan(data, asked.get("kind"), {n: v for n, v in asked.items() if n not in ("title", "groups", "kind")})
    data = chosen.data
    given = data.with_plain_customer(data.across_questions(chosen.given))
    model = data.model("coin_partners", given)
    given |= {"baseline": model.baseline, "test": model.test}
    if asked.get("groups") and not data.per(given):
        raise CoincideError("groups goes with per, the column whose two values it names.")
    data.read(given).require_pairs()
    if given.get("across") or data.options.get("across"):
        data.read(given).require_one_class()
    if dominance := data.dominance(given):
        warn(dominance)
    pool = Pool.of(data, given)
    with quietly():
        found = _findings(chosen._replace(given=given), pool, asked)
    page = sections.report(replace(found, is_dominated=bool(dominance)))
    page._kind = chosen.kind
    return page


def _findings(chosen: Plan, pool: Pool, asked: Mapping[str, Any]) -> Findings:
    data, given = chosen.data, chosen.given
    if not (sizes := basket_sizes(data, given)):
        raise CoincideError("There are no baskets to report on. Check the columns and filters.")
    lines, (_, columns), nouns = data.read(given), data.lines(given), _nouns(chosen)
    model, file = data.model("coin_partners", given), lines.facts.get("file")
    pool, identical = twins.merged(pool) if chosen.kind == "sites" else (pool, {})
    items = pool.fetch("coin_items", f"ORDER BY {ascending('n_item DESC', 'item')}", amount=None)[["item", "n_item"]]
    partners, pairs, found = _partners(pool)
    is_dense = sum(size * count for size, count in sizes) > _DENSE * sum(count for _, count in sizes)
    bundles, least = (None, None) if chosen.kind == "survey" or is_dense else _bundles(pool)
    changes, compared = _changes(data, given, asked.get("groups"), len(items)) if columns.get("per") else (None, None)
    calls = {"coin_partners": {}, "coin_itemsets": least and _BUNDLES | {"min_count": least}, "coin_compare": compared}
    customers = pool.value(f"SELECT count(DISTINCT customer) FROM {pool.table}") if model.customer else None
    colour, classes = _classes(chosen)
    unobserved = f"Without a value: {lines.unobserved} (--missing {columns.get('missing', 'pairwise')})."
    across = given.get("across") or data.options.get("across")
    findings = Findings(
        kind=chosen.kind,
        title=asked.get("title") or f"What goes together in {file or f'these {nouns.basket}s'}",
        nouns=nouns,
        source=file or "a table",
        taken=chosen.taken,
        notes=[*dict.fromkeys(data.notes), *[unobserved] * bool(lines.unobserved)],
        sizes=sizes,
        items=items,
        partners=partners,
        pairs=pairs,
        found=found,
        baseline=model.baseline,
        test=model.test,
        within=model.within,
        customer=model.customer,
        customers=customers,
        effective_size=survey.effective_size(pool) if columns.get("weight") else None,
        across="their question" if lines.is_survey else across,
        classes=classes,
        class_name=colour,
        recodes=chosen.recodes,
        identical=identical,
        bundles=bundles,
        least_count=least,
        changes=changes,
        map=map_of(items, partners, nouns, colour, classes),
        command=recipe.command(data, given, {name: value for name, value in asked.items() if name not in ROLES}),
        sql=recipe.sql(data, given, {macro: own for macro, own in calls.items() if isinstance(own, dict)}),
    )
    return _with_extras(findings, pool)


def _with_extras(found: Findings, pool: Pool) -> Findings:
    """What only one kind of report has, or only one with or without findings."""
    together = found.pairs[found.pairs["relation"] == "together"]
    if len(together):
        found = replace(found, check=checks.held(pool, found.baskets, found.customers, len(found.items)))
    if found.pairs.empty:
        found = replace(found, remedies=checks.remedies(pool, len(found.items), found.sizes))
    if found.pairs.empty or found.kind == "sites":
        found = replace(found, alphas=sites.alphas(pool, found))
    if found.kind == "sites":
        return replace(found, score=sites.c_score(pool, found.sizes))
    if found.kind == "shop":
        first = [[row.item, row.partner] for row in together[:1].itertuples()]
        return replace(found, substitutes=shop.substitutes(pool), receipts=shop.receipts(pool, *first) if first else [])
    return found


def _nouns(chosen: Plan) -> Nouns:
    """The data's own, unless the user asks for another kind of report."""
    nouns = chosen.data.nouns()
    if chosen.kind == "sites" and nouns == Nouns():
        return Nouns("site", "species")
    return Nouns() if chosen.kind == "shop" and nouns.are_of_nature else nouns


def _classes(chosen: Plan) -> tuple[str | None, dict[str, str]]:
    if chosen.data.read(chosen.given).is_survey:
        return "question", dict(
            chosen.data.engine.rows(f"FROM ({chosen.data.traits(chosen.given)}) WHERE name IS NOT NULL")
        )
    if chosen.department:
        return chosen.department, shop.departments(chosen.data, chosen.given, chosen.department)
    return None, {}


def _partners(pool: Pool) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, int]]:
    """Each item's surest partners; the surest and most valuable pairs, each from its rarer item; and their number."""
    every, counts = pool.partners(_TOP, _MOST_PAIRS // 2)
    once = f"FROM {every} WHERE (n_item, item) < (n_partner, partner)"
    order = ascending("log10_p", "n_item", "item", "partner")
    kept = f"row_number() OVER (PARTITION BY relation ORDER BY {order}) <= {_MOST_PAIRS // 2}"
    if pool.options.get("amount"):
        kept += f" OR row_number() OVER (ORDER BY {ascending('amount_excess DESC')}, {order}) <= {_MOST_PAIRS // 10}"
    partners = pool.db.fetch(f"FROM {every} WHERE rank <= {_TOP}")
    pairs = pool.db.fetch(f"SELECT * EXCLUDE (rank) {once} QUALIFY {kept} ORDER BY {order}")
    return partners, pairs, {relation: counts.get(relation, 0) for relation in ("together", "apart")}


def _bundles(pool: Pool) -> tuple[pd.DataFrame | str, int | None]:
    if pool.options.get("weight"):
        return "Bundles are not looked for in weighted data.", None
    if pool.has_gaps:
        return "Bundles are not looked for, since some values are missing. --missing listwise would allow it.", None
    wanted = taken_by("coin_itemsets", pool.options) | _BUNDLES | {"subsets": True, "basket": "basket", "item": "item"}
    try:
        least = pool.value(
            "FROM "
            + step(
                "_coin_chosen_count", pool.table, options=wanted | {"subsets": True, "basket": "basket", "item": "item"}
            )
        )
        return pool.fetch(
            "coin_itemsets", f"ORDER BY {ascending('log10_p', 'items')}", **_BUNDLES, min_count=least
        ), least
    except CoincideError as error:
        return f"Bundles are left out. {error}", None


def _changes(
    data: BasketData, given: Mapping[str, Any], groups: Any, items: int
) -> tuple[Changes | str, dict[str, Any] | None]:
    """Also the options of the comparison."""
    per = str(data.per(given))
    [(count,)] = data.engine.rows(f"SELECT count(*) FROM (SELECT DISTINCT grp FROM {data.cells(given)})")
    if count < 2:
        return f"There is nothing to compare: {per} has only one value.", None
    checks.require_no_customers(per, count, data.read(given).columns.get("customer"))
    own: dict[str, Any] = {"groups": groups} if groups or count == 2 else {"against": "rest"}
    most = max(2, math.isqrt(2 * _MOST_COMPARISONS // count))
    if is_cut := "against" in own and most < items:
        own["max_items"] = most
    options = {**given, **own, "test": None, "amount": None}
    found = f"{data.query('coin_compare', options)} WHERE q_value <= 0.05"
    labels = "item_a::VARCHAR AS item_a, item_b::VARCHAR AS item_b" + ', "group"::VARCHAR AS "group"' * (
        "against" in own
    )
    surest = data.engine.fetch(
        f"SELECT * REPLACE ({labels}) {found} ORDER BY {ascending('log10_p', 'item_a', 'item_b')}"
    )
    sides = None if "against" in own else data.groups(options)
    return Changes(per, sides, count, surest, most if is_cut else None), own
