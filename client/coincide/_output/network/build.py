"""Builds a network from tables of links and nodes."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from coincide._base.errors import CoincideError, column_among, unknown, warn
from coincide._base.options import GraphOptions, StyleOptions, checked_seed
from coincide._base.sql import texts
from coincide._input.source import Source
from coincide._output.graph import CONTROLS, Manner
from coincide._output.network.objects import Network

if TYPE_CHECKING:
    import pandas as pd

DEFAULTS: dict[str, Any] = {"layout": "fruchterman_reingold", "community": "louvain", "centrality": (), "seed": 0}
# For each visual property, the first of these columns that the network has.
_DEFAULT_COLUMNS = {
    "label": ["name"],
    "size": ["n_item", "n_events", "degree"],
    "color": ["community"],
    "link_width": ["weight", "jaccard", "precursor_rate"],
    "link_weight": ["weight", "jaccard", "precursor_rate"],
}
_NUMERIC = ("size", "link_width", "link_weight")


def network(links: Any, nodes: Any = None, *, directed: bool = False, **options: Unpack[GraphOptions]) -> Network:
    """A network from your own tables, or from an igraph.Graph.

    `links` has the columns source and target (or item_a and item_b, or from and to). `nodes` has a column name (else
    its first is used) and any attributes; x and y there pin a node, as does `positions`, a Network or
    {name: (x, y)}. Each is a path, a relation, or a pandas, Polars or Arrow table.
    """
    import pandas as pd

    if type(links).__module__.partition(".")[0] == "igraph":
        from coincide._output.network.formats import from_igraph

        directed = links.is_directed()
        links, own_nodes = from_igraph(links)
        nodes = own_nodes if nodes is None else nodes
    table = _read_links(links)
    attributes, folder = read_nodes(nodes)
    names = pd.concat([attributes["name"], table["source"], table["target"]]).drop_duplicates()
    return assemble(pd.DataFrame({"name": names}), table, attributes, folder, directed, options)


def _read_links(links: Any) -> pd.DataFrame:
    source = Source(links, None)
    lowered = {name.lower(): name for name in source.columns}
    for pair in (("source", "target"), ("item_a", "item_b"), ("from", "to")):
        if all(name in lowered for name in pair):
            ends = [lowered[name] for name in pair]
            table = source.frame(ends).rename(columns=dict(zip(ends, ("source", "target"), strict=True)))
            if blank := int(table[["source", "target"]].isna().any(axis=1).sum()):
                raise CoincideError(f"{blank:,} links lack a source or a target. Fill them in or leave them out.")
            return table
    raise CoincideError(f"Links need the columns source and target, but these have: {', '.join(source.columns)}.")


def read_nodes(nodes: Any) -> tuple[pd.DataFrame, Path]:
    """Node attributes keyed by `name`, and the folder that their image paths start from."""
    import pandas as pd

    if nodes is None:
        return pd.DataFrame({"name": pd.Series(dtype=str)}), Path()
    source = Source(nodes, None)
    lowered = {name.lower(): name for name in source.columns}
    key = lowered.get("name") or lowered.get("item") or next(iter(source.columns))
    table = source.frame([key]).rename(columns={key: "name"})
    if len(faulty := table["name"][table["name"].duplicated() | table["name"].isna()]):
        problem = "a blank name" if faulty.isna().iloc[0] else f"{faulty.iloc[0]!r} twice"
        raise CoincideError(f"The nodes' column {key!r} has {problem}. Give each node one row.")
    return table, source.folder


def assemble(
    nodes: pd.DataFrame,
    links: pd.DataFrame,
    attributes: pd.DataFrame,
    folder: Path,
    directed: bool,
    options: Mapping[str, Any],
) -> Network:
    """Join the attributes, then add centralities, communities and positions."""
    import pandas as pd

    from coincide._output.network.formats import structure_of
    from coincide._output.network.images import embedded
    from coincide._output.network.layouts import lay_out
    from coincide._output.network.structure import CENTRALITIES, centrality, communities

    for name in options.keys() - GraphOptions.__annotations__.keys():
        raise unknown("option", name, GraphOptions.__annotations__)
    settings = {**DEFAULTS, **options}
    seed = checked_seed(settings["seed"])
    if len(attributes) and len(nodes) and not nodes["name"].isin(attributes["name"]).any():
        warn(f"No row of `nodes` matches a node: it has {attributes['name'].iloc[0]!r}, we {nodes['name'].iloc[0]!r}.")
    counted = nodes.reset_index(drop=True)
    nodes = counted[["name"]].merge(attributes, on="name", how="left")
    for name in counted.columns[1:]:
        _add(nodes, name, counted[name])

    style = _style(links, options, on_links=True)
    graph = structure_of(nodes, links, directed, style["link_weight"])
    asked = [settings["centrality"]] if isinstance(settings["centrality"], str) else list(settings["centrality"] or ())
    mapped = [options.get(name) for name in ("size", "color", "label")]
    for name in dict.fromkeys(
        ["degree", "strength", *asked, *(m for m in mapped if m in CENTRALITIES and m not in nodes)]
    ):
        _add(nodes, name, pd.Series(centrality(graph, name, seed), dtype=int if name == "degree" else float))
    if settings["community"] and ("community" in options or "community" not in nodes):
        _add(nodes, "community", pd.Series(communities(graph, settings["community"], seed), dtype="Int64"))

    pins = _pins(nodes, options.get("positions"))
    nodes[["x", "y"]] = lay_out(graph, settings["layout"], pins.to_numpy(), seed, _numbered(nodes))
    _add(nodes, "pinned", pins.notna().all(axis=1), replace=True)
    style |= _style(nodes, options, on_links=False)
    images = embedded(nodes[style["image"]].dropna(), folder) if style["image"] else {}
    is_free = settings["layout"] in ("fr", DEFAULTS["layout"]) and not nodes["pinned"].any()
    manner = Manner(cex=_cex(options.get("cex")), controls=_controls(options.get("controls")), is_free=is_free)
    title, note = options.get("title"), options.get("note")
    return Network(nodes, links.reset_index(drop=True), directed, title, note, style, images, _manner=manner)


def _numbered(nodes: pd.DataFrame) -> list[int | None]:
    """Each linked node's community, from 1."""
    codes = nodes["community"].factorize()[0] + 1 if "community" in nodes else []
    return [int(code) if code and degree else None for code, degree in zip(codes, nodes["degree"], strict=False)]


def _cex(cex: Any) -> float:
    if cex is not None and not (isinstance(cex, int | float) and 0.2 <= cex <= 5):
        raise CoincideError(f"cex cannot be {cex!r}. It scales the text: use 0.2 to 5.")
    return cex or 1


def _controls(controls: Any) -> tuple[str, ...]:
    names = CONTROLS if controls is None else tuple(name for name in texts(controls) or () if name != "none")
    for name in set(names) - set(CONTROLS):
        raise unknown("control", name, CONTROLS)
    return names


def _add(nodes: pd.DataFrame, name: str, values: pd.Series, replace: bool = False) -> None:
    """Add a column of ours. One of the user's with that name and other values lives on as NAME_given."""
    if name in nodes and not replace and list(nodes[name].astype(float, errors="ignore")) != list(values):
        nodes[f"{name}_given"] = nodes[name]
    nodes[name] = values


def _style(table: pd.DataFrame, options: Mapping[str, Any], on_links: bool) -> dict[str, str | None]:
    from pandas.api.types import is_numeric_dtype

    style: dict[str, str | None] = {}
    for prop in (name for name in StyleOptions.__annotations__ if name.startswith("link_") == on_links):
        if prop not in options:
            usable = (c for c in _DEFAULT_COLUMNS.get(prop, ()) if c in table)
            style[prop] = next((c for c in usable if prop not in _NUMERIC or is_numeric_dtype(table[c])), None)
        elif options[prop] is None:
            style[prop] = None
        else:
            column = style[prop] = column_among(
                options[prop], table.columns, f"{'link' if on_links else 'node'} column"
            )
            if prop in _NUMERIC and len(table) and not is_numeric_dtype(table[column]):
                raise CoincideError(f"{prop} needs numbers, but {column!r} holds other values. Choose another column.")
    return style


def _pins(nodes: pd.DataFrame, positions: Any) -> pd.DataFrame:
    """x and y of the pinned nodes, NaN for the others."""
    import numpy as np
    import pandas as pd

    try:
        if positions is None:
            pins = nodes.reindex(columns=["x", "y"])
        elif isinstance(positions, Network):
            pins = positions.nodes.set_index("name")[["x", "y"]].reindex(nodes["name"])
        else:
            given = {str(name): tuple(point) for name, point in positions.items()}
            pins = pd.DataFrame.from_dict(given, orient="index", columns=["x", "y"]).reindex(nodes["name"])
        return pins.astype(float).replace([np.inf, -np.inf], np.nan).reset_index(drop=True)
    except (AttributeError, TypeError, ValueError) as error:
        raise CoincideError(
            "Positions are numbers in the nodes' columns x and y, or positions={name: (x, y)}, or another Network. "
            "Rename x and y if they mean something else."
        ) from error
