"""What the page and the still picture both make of a network."""

from typing import Any

import numpy as np
import pandas as pd

from coincide._output.graph import Graph

# A network with more links than both of these opens on each node's strongest few.
_DENSE_LINKS, _DENSE_PER_NODE, _FEW = 150, 3, 3


def community_names(network: Graph) -> dict[int, str]:
    """Each community after its two largest nodes, with the number of the others."""
    nodes = network.nodes
    if "community" not in nodes or nodes["community"].dtype.kind not in "iu":
        return {}
    ordered = nodes.sort_values(network.style["size"] or "degree", ascending=False, kind="stable")
    labels = ordered[network.style["label"] or "name"].astype(object).fillna("").astype(str)
    brief = labels.where(labels.str.len() <= 22, labels.str[:21].str.rstrip() + "\u2026")
    members = brief.groupby(ordered["community"]).agg(list).items()
    return {int(key): ", ".join(names[:2]) + f" +{len(names) - 2}" * (len(names) > 2) for key, names in members}


def is_apart(links: pd.DataFrame) -> Any:
    """For each link, whether it means avoidance. Among other links, a shortfall that is mere noise does not."""
    numbers = {name: links[name].to_numpy(float, na_value=np.nan) for name in links if links[name].dtype.kind in "iuf"}
    if not {"n_ab", "expected"} <= numbers.keys():
        return numbers["lift"] < 1 if "lift" in numbers else numbers.get("alpha", np.zeros(len(links))) < 0
    shortfall = numbers["expected"] - numbers["n_ab"]
    is_clear = (numbers["n_ab"] == 0) | (shortfall**2 > 4 * numbers["expected"]) | (numbers.get("p_value", 1) <= 0.05)
    return (shortfall > 0) & (is_clear | (shortfall > 0).all())


def opening(nodes: int, links: int) -> int | None:
    """How many links of each node show at first, if not all."""
    return _FEW if links > max(_DENSE_LINKS, _DENSE_PER_NODE * nodes) else None


def link_ranks(ends: Any, strengths: Any) -> Any:
    """Each link's place among those of a node, from 1, at whichever end it is better."""
    scrambled = np.arange(len(strengths)) * 0.6180339887498949 % 1  # or ties would all go to the first nodes
    order = np.lexsort((scrambled, -np.nan_to_num(np.asarray(strengths, float), nan=-np.inf)))
    nodes = pd.Series(np.asarray(ends).reshape(-1, 2)[order].ravel())
    ranks = np.empty(len(order), int)
    ranks[order] = nodes.groupby(nodes).cumcount().to_numpy().reshape(-1, 2).min(axis=1) + 1
    return ranks
