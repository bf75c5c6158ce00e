"""Runs the analyses that a report shows."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from coincide._analyses.overview import basket_sizes
from coincide._analyses.pair_data import BasketData
from coincide._base.errors import CoincideError, quietly, unknown, warn
from coincide._base.options import ReportOptions
from coincide._base.roles import ROLES
from coincide._base.sql import ascending, call, identifier, taken_by
from coincide._input.datasets import open_data
from coincide._input.layout import Layout, flag
from coincide._output.graph import Graph, Manner
from coincide._output.network.build import network
from coincide._output.report.findings import Changes, Findings
from coincide._output.report.objects import Report

if TYPE_CHECKING:
    import pandas as pd

_TOP, _MOST_NODES, _MAP_TOP = 10, 600, 6
_BUNDLES = {"kind": "productive", "min_size": 3, "max_size": 5}


def report(data: BasketData, options: Mapping[str, Any]) -> Report:
    from coincide._output.report import sections

    for name in options.keys() - ReportOptions.__annotations__.keys():
        raise unknown("option", name, ReportOptions.__annotations__)
    asked = {name: value for name, value in options.items() if value is not None}
    given = data.across_questions({name: value for name, value in asked.items() if name not in ("title", "groups")})
    given = data.with_plain_customer(given)
    model = data.model("coin_partners", given)
    given |= {"baseline": model.baseline, "test": model.test}
    lines, (_, columns), nouns = data.read(given), data.lines(given), data.nouns()
    if asked.get("groups") and not columns.get("per"):
        raise CoincideError("groups goes with per, the column whose two values it names.")
    lines.require_pairs()
    whole, own = _pooled(data, given) if columns.get("per") else (data, given)
    if not (sizes := basket_sizes(whole, own)):
        raise CoincideError("There are no baskets to report on. Check the columns and filters.")
    if dominance := data.dominance(given):
        warn(dominance)

    with quietly():
        items = whole.engine.fetch(
            f"SELECT item::VARCHAR AS item, n_item {whole.query('coin_items', taken_by('coin_items', own))} "
            f"ORDER BY {ascending('n_item DESC', '1')}"
        )
        partners, found = _partners(whole, own)
        bundles, least = _bundles(whole, own, columns)
        changes = _changes(data, {**given, "groups": asked.get("groups")}, columns) if columns.get("per") else None
    file, across = lines.facts.get("file"), given.get("across") or data.options.get("across")
    unobserved = [f"{lines.unobserved} (--missing {columns.get('missing', 'pairwise')})."] if lines.unobserved else []
    unread = {name: value for name, value in asked.items() if name not in ROLES}  # the roles are in the reading
    findings = Findings(
        title=asked.get("title") or f"What goes together in {file or f'these {nouns.basket}s'}",
        nouns=nouns,
        source=file or "a table",
        notes=[*dict.fromkeys(data.notes), *(f"Without a value: {note}" for note in unobserved)],
        sizes=sizes,
        items=items,
        partners=partners,
        found=found,
        baseline=model.baseline,
        test=model.test,
        within=model.within,
        customer=model.customer,
        is_dominated=bool(dominance),
        is_weighted=bool(columns.get("weight")),
        across="their question" if lines.is_survey and across in ("field", "_rivals") else across,
        bundles=bundles,
        least_count=least,
        changes=changes,
        map=_map(items, partners, data),
        command=file and f"coincide report {_reading(data, given)}{_flags(unread)} -o report.html",
        sql=_sql(data, given, least, changes),
    )
    return sections.report(findings)


def _pooled(data: BasketData, given: Mapping[str, Any]) -> tuple[BasketData, dict[str, Any]]:
    """The baskets of all groups as one, with the options that still apply. Two groups may use the same ids."""
    _, columns = data.lines(given)
    basket = f"dense_rank() OVER (ORDER BY {ascending('grp', 'basket')}) AS basket"
    roles = {name: role.column for name, role in ROLES.items() if columns.get(name) and name != "per"}
    kept = ", ".join(dict.fromkeys([*roles.values(), "present"]))
    cells = data.dataset.collect(f"SELECT {basket}, item, {kept} FROM {data.cells(given)}")
    with quietly():
        pooled = BasketData(open_data(cells, None), Layout("long", ["basket"], "item"), roles)
        pooled.read({})
    return pooled, {
        name: given[name] for name in ("baseline", "test", "min_item_count", "max_items", "only_items") if name in given
    }


def _partners(data: BasketData, options: Mapping[str, Any]) -> tuple[pd.DataFrame, dict[str, int]]:
    every = data.query("coin_partners", {**options, "top": 10**9})
    labels = "item::VARCHAR AS item, partner::VARCHAR AS partner"
    counted = f"SELECT * REPLACE ({labels}), count(*) OVER (PARTITION BY relation) AS ends {every}"
    rows = data.engine.fetch(f"FROM ({counted}) WHERE rank <= {_TOP}")
    ends = rows.groupby("relation")["ends"].max()
    return rows, {relation: int(ends.get(relation, 0)) // 2 for relation in ("together", "apart")}


def _bundles(
    data: BasketData, options: Mapping[str, Any], columns: Mapping[str, Any]
) -> tuple[pd.DataFrame | str, int | None]:
    if columns.get("weight"):
        return "Bundles are not looked for in weighted data.", None
    if data.engine.rows(f"WITH lines AS {data.cells(options)} FROM _coin_gaps('lines')")[0][0]:
        return "Bundles are not looked for, since some values are missing. --missing listwise would allow it.", None
    wanted = taken_by("coin_itemsets", options) | _BUNDLES
    least = data.chosen_count("coin_itemsets", wanted)
    query = data.query("coin_itemsets", wanted | {"min_count": least})
    return data.engine.fetch(f"{query} ORDER BY {ascending('log10_p', 'items')}"), least


def _changes(data: BasketData, options: Mapping[str, Any], columns: Mapping[str, Any]) -> Changes | str:
    by_size = f"GROUP BY grp ORDER BY {ascending('count(DISTINCT basket) DESC', 'grp')}"
    named = f"SELECT grp::VARCHAR, rank() OVER (ORDER BY grp ASC) FROM {data.cells(options)} WHERE grp IS NOT NULL"
    groups = data.engine.rows(f"{named} {by_size}")
    if columns.get("weight"):
        return "Changes are not tested in weighted data."
    if len(groups) < 2:
        return f"There is nothing to compare: {columns['per']} has only one value."
    options = {
        **options,
        "test": None,
        "groups": options["groups"] or [name for name, _ in sorted(groups[:2], key=lambda g: g[1])],
    }
    found = f"{data.query('coin_compare', options)} WHERE q_value <= 0.05"
    surest = data.engine.fetch(f"{found} ORDER BY {ascending('log10_p', 'item_a', 'item_b')}")
    return Changes(columns["per"], data.groups(options), len(groups), surest, len(surest))


def _map(items: pd.DataFrame, partners: pd.DataFrame, data: BasketData) -> Graph | None:
    together, nouns = partners[partners["relation"] == "together"], data.nouns()
    linked = items[items["item"].isin(together["item"])]
    first = linked["item"][:_MOST_NODES]
    links = together[together["item"].isin(first) & together["partner"].isin(first) & (together["rank"] <= _MAP_TOP)]
    if links.empty:
        return None
    is_turned = links["item"] > links["partner"]
    links = links.assign(
        source=links["item"].mask(is_turned, links["partner"]),
        target=links["partner"].mask(is_turned, links["item"]),
        weight=(-links["log10_p"]) ** 0.5,
    ).sort_values(["log10_p", "source", "target"])
    links = links.drop_duplicates(["source", "target"])[["source", "target", "n_ab", "expected", "lift", "weight"]]
    nodes = linked[linked["item"].isin({*links["source"], *links["target"]})].rename(columns={"item": "name"})
    with quietly():
        built = network(links, nodes, controls=["zoom", "legend"])
    part = f" It shows {len(nodes):,} of the {len(linked):,} that have partners." * (len(nodes) < len(linked))
    rule = f"Each {nouns.item} is joined to its surest partners, and each colour is a group that goes together.{part}"
    manner: Manner = replace(built._manner, rule=rule, words=nouns.legend() | {"weight": "Evidence"})
    return replace(built, _manner=manner)


def _reading(data: BasketData, given: Mapping[str, Any]) -> str:
    """The file, and the flags that pin its reading."""
    facts, (_, columns) = data.read(given).facts, data.lines(given)
    kept = {name: columns.get(name) for name in ("missing", "max_basket_size") if columns.get(name) != "pairwise"}
    return f"{shlex.quote(facts['file'])} {facts['flags']}{_flags(kept)}"


def _flags(options: Mapping[str, Any]) -> str:
    listed = ((name, value if isinstance(value, list | tuple) else [value]) for name, value in options.items())
    return "".join(f" {flag(name)} {shlex.quote(str(v))}" for name, values in listed for v in values if v is not None)


def _sql(data: BasketData, given: Mapping[str, Any], least: int | None, changes: Changes | str | None) -> list[str]:
    _, columns = data.lines(given)
    table, pooled = data.table_name, {**columns, "per": None}
    if columns.get("per"):
        pooled["basket"] = [*(basket if isinstance(basket := columns["basket"], list) else [basket]), columns["per"]]
    calls = {"coin_partners": pooled}
    if least:
        calls["coin_itemsets"] = pooled | _BUNDLES | {"min_count": least}
    if isinstance(changes, Changes):
        calls["coin_compare"] = columns | {"groups": changes.groups}
    lead = f"-- {table} has a row for each item of each basket."
    if "file" in data.read(given).facts:
        lead += f" This serves it:\n-- coincide serve {' '.join(_reading(data, given).splitlines())}"
    name = table if table.isidentifier() else identifier(table)
    return [lead, *(f"FROM {call(macro, name, **taken_by(macro, own))};" for macro, own in calls.items())]
