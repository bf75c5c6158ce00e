"""The report's map: the commonest items that have partners, each joined to its surest."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from coincide._base.errors import quietly
from coincide._output.graph import Graph
from coincide._output.network.build import network
from coincide._output.nouns import Nouns, without_code

if TYPE_CHECKING:
    import pandas as pd

_MOST_NODES, _TOP = 300, 6


def _label(item: str, nouns: Nouns, classes: Mapping[str, str]) -> str:
    """What tells most comes first, since a long label is cut: an answer before its question."""
    if nouns.item != "answer":
        return without_code(item)
    question = classes[item]
    return (
        f"{item[len(question) + 1 :]} \u00b7 {question if len(question) < 16 else question[:14].rstrip() + chr(0x2026)}"
    )


def map_of(
    items: pd.DataFrame, partners: pd.DataFrame, nouns: Nouns, colour: str | None, classes: Mapping[str, str]
) -> Graph | None:
    """`colour` is what the items' `classes` are called."""
    together = partners[partners["relation"] == "together"]
    linked = items[items["item"].isin(together["item"])]
    first = linked["item"][:_MOST_NODES]
    links = together[together["item"].isin(first) & together["partner"].isin(first) & (together["rank"] <= _TOP)]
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
    style: dict[str, Any] = {"link_width": None, "controls": ["zoom", "legend"]}
    if colour:
        nodes, style["color"] = nodes.assign(kind=nodes["name"].map(classes)), "kind"
    nodes, style["label"] = nodes.assign(label=[_label(name, nouns, classes) for name in nodes["name"]]), "label"
    with quietly():
        built = network(links, nodes, **style)
    part = f" It shows {len(nodes):,} of the {len(linked):,} that have partners." * (len(nodes) < len(linked))
    meaning = f"its {colour}" if colour else "a group that goes together"
    rule = f"Each {nouns.item} is joined to its surest partners, and its colour is {meaning}.{part}"
    words = nouns.legend() | {"kind": (colour or "").capitalize()}
    return replace(built, _manner=replace(built._manner, rule=rule, words=words))
