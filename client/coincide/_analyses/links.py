"""Chooses links from an analysis' rows, and makes a network of each group."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from coincide._base.errors import CoincideError, warn
from coincide._base.options import SelectionOptions
from coincide._base.sql import ascending, identifier
from coincide._engines.protocol import DataEngine
from coincide._output.graph import Manner
from coincide._output.network.build import assemble, read_nodes
from coincide._output.network.objects import Network, Networks

if TYPE_CHECKING:
    import pandas as pd

DEFAULTS: dict[str, Any] = {"max_links": 5_000, "isolated": None, "mode": "tabs", "nodes": None}
FEW_NODES = 100  # up to here, nodes without links are shown unless `isolated` says otherwise
MAX_GROUPS = 50


@dataclass(frozen=True)
class Candidates:
    """What an analysis offers a network. Both queries have `per`, if there is one, as a column."""

    engine: DataEngine
    nodes: str  # a query with `name` and attributes
    links: str  # a query with source, target and attributes
    hidden: tuple[str, ...]  # columns of `links` that only the condition needs
    strongest: str  # an ORDER BY list
    per: str | None
    directed: bool
    advice: str  # what to try when no link is left
    manner: Manner  # its heading, rule and words
    caveat: str | None = None  # a doubt that the page should show
    is_whole: bool = True  # whether no option hides a node


def take_network_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove from `options` those that concern the network and not the analysis, and return them."""
    return {name: options.pop(name) for name in SelectionOptions.__annotations__ if name in options}


def select(candidates: Candidates, where: str, options: dict[str, Any]) -> Network | Networks:
    max_links, isolated, mode, given_nodes = (options.pop(name, default) for name, default in DEFAULTS.items())
    if not hasattr(max_links, "__index__") or max_links < 1:
        raise CoincideError(f"max_links cannot be {max_links!r}. Use a whole number, 1 or more.")
    attributes, folder = read_nodes(given_nodes)
    engine, per = candidates.engine, candidates.per and identifier(candidates.per)
    group = f"coalesce({per}::VARCHAR, '(blank)')" if per else "''"
    own = f"* EXCLUDE ({per})" if per else "*"
    nodes = engine.fetch(
        f"SELECT {group} AS _group, {own} FROM ({candidates.nodes}) ORDER BY {ascending(*filter(None, [per]), 'name')}"
    )
    groups = list(dict.fromkeys(nodes["_group"])) or [""]
    if len(groups) > MAX_GROUPS:
        raise CoincideError(
            f"per gives {len(groups):,} groups, and a page holds {MAX_GROUPS}. Choose some groups first."
        )

    links = engine.fetch(f"""
        WITH _chosen AS (SELECT {group} AS _group, * FROM ({candidates.links}) WHERE ({where}\n)),
        _sizes AS (SELECT _group, count(*) AS _wanted FROM _chosen GROUP BY _group),
        _ranked AS (
            SELECT *, row_number() OVER (PARTITION BY _group ORDER BY {candidates.strongest}) AS _rank FROM _chosen
        )
        SELECT r.*, s._wanted FROM _ranked AS r JOIN _sizes AS s ON r._group = s._group
        WHERE r._rank <= {int(max_links)}
        ORDER BY r._rank ASC
    """).drop(columns=["_rank", *candidates.hidden, *([candidates.per] if per else [])])

    networks = {}
    for name in groups:
        own_nodes, own_links = (table[table["_group"] == name].drop(columns="_group") for table in (nodes, links))
        omitted = int(own_links["_wanted"].iloc[0]) - len(own_links) if len(own_links) else 0
        message = None if len(own_links) else _why_empty(len(own_nodes), where, candidates.advice)
        if candidates.is_whole:
            own_nodes = _with_unseen(own_nodes, attributes["name"])
        if not (len(own_nodes) <= FEW_NODES if isolated is None else isolated):
            own_nodes = own_nodes[own_nodes["name"].isin({*own_links["source"], *own_links["target"]})]
        built = assemble(own_nodes, own_links.drop(columns="_wanted"), attributes, folder, candidates.directed, options)
        manner = replace(
            built._manner, **{key: getattr(candidates.manner, key) for key in ("heading", "rule", "words")}
        )
        networks[name] = replace(built, omitted=omitted, message=message, _caveat=candidates.caveat, _manner=manner)
        if omitted or message:
            left = (
                f"The {len(own_links):,} strongest links stay and {omitted:,} are left out. max_links raises the limit."
            )
            warn((f"{name}: " if per else "") + (message or left))
    return Networks(networks, mode=mode, title=options.get("title")) if per else networks[""]


def _with_unseen(nodes: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """With the nodes of the user's table that never occur, if that table is of these nodes at all."""
    import pandas as pd

    unseen = names[~names.isin(nodes["name"])]
    if len(unseen) in (0, len(names)):
        return nodes
    zeros = {column: 0 for column in ("n_item", "n_events", "share") if column in nodes}
    return pd.concat([nodes, pd.DataFrame({"name": unseen, **zeros})], ignore_index=True)


def _why_empty(nodes: int, where: str, advice: str) -> str:
    if nodes < 2:
        left = "only one node is" if nodes else "no nodes are"
        return f"There are no links: {left} left. Check the columns and filters."
    return f"There are no links: no pair of the {nodes:,} nodes meets {where}. {advice}"
