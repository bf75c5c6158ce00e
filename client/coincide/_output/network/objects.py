"""A network, and several on one page."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coincide._base.errors import CoincideError, unknown
from coincide._base.files import replacing
from coincide._output.graph import Graph

if TYPE_CHECKING:
    import igraph
    from matplotlib.figure import Figure

SUFFIXES = (".html", ".htm", ".graphml", ".net")


class Network(Graph):
    """Nodes and links, laid out. Made by `Baskets.network`, `Events.network` or `coincide.network`.

    `style` maps each visual property to a column. `omitted` counts the links past max_links, and `message` says why
    there are none, if so.
    """

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write an HTML page that needs nothing else, GraphML (.graphml) or Pajek (.net)."""
        from coincide._output.network.formats import write_graphml, write_pajek

        suffix = Path(path).suffix.lower()
        if suffix not in SUFFIXES:
            raise unknown("network file type", suffix, SUFFIXES)
        if suffix.startswith(".htm"):
            return self._page().save(path)
        with replacing(path) as draft:
            (write_graphml if suffix == ".graphml" else write_pajek)(self, draft)
        return Path(path)

    def to_html(self) -> str:
        """The page that `save` writes."""
        return self._page().to_html()

    def plot(self) -> Figure:
        """A still picture, with the labels, sizes, colours and link widths of the page."""
        return Networks({self.title or self._manner.heading or "": self}).plot()

    def to_igraph(self) -> igraph.Graph:
        """An igraph.Graph with every attribute. `coincide.network(graph)` goes the other way."""
        from coincide._output.network.formats import to_igraph

        return to_igraph(self)

    def to_networkx(self) -> Any:
        """A NetworkX graph with every attribute, keyed by name."""
        from coincide._output.network.formats import to_networkx

        return to_networkx(self)

    def summary(self) -> str:
        """The size of the network, and the spread of the numbers that it shows."""
        lines = [self.title, self._headline(), self.message]
        for table, properties in ((self.nodes, ("size",)), (self.links, ("link_width", "link_weight"))):
            for name in dict.fromkeys([*(self.style[p] for p in properties), "degree", "n_ab"]):
                if name in table and table[name].dtype.kind in "iuf" and table[name].notna().any():
                    spread = ", ".join(
                        f"{k} {v:.4g}" for k, v in table[name].agg(["min", "median", "mean", "max"]).items()
                    )
                    lines.append(f"  {'node' if table is self.nodes else 'link'} {name}: {spread}")
        return "\n".join(line for line in [*lines, self.note] if line)

    def __repr__(self) -> str:
        return self.summary()

    def _headline(self) -> str:
        text = f"{len(self.nodes):,} nodes and {len(self.links):,} {'directed ' if self.directed else ''}links"
        if "community" in self.nodes and (count := self.nodes["community"].nunique()) > 1:
            text += f", in {count:,} communities"
        return text + (f"; {self.omitted:,} weaker links left out" if self.omitted else "")

    def _page(self) -> Networks:
        return Networks({self.title or "Network": self}, title=self.title)

    def _repr_html_(self) -> str:
        return self._page()._repr_html_()


class Networks(Mapping[str, Network]):
    """Networks by name on one page: as "tabs", or "side" by side, where a node stands in the same place in each."""

    def __init__(self, networks: Mapping[Any, Network], *, mode: str = "tabs", title: str | None = None) -> None:
        if mode not in ("tabs", "side"):
            raise unknown("mode", mode, ("tabs", "side"))
        if (
            not isinstance(networks, Mapping)
            or not networks
            or not all(isinstance(n, Network) for n in networks.values())
        ):
            raise CoincideError('Give networks by name, such as Networks({"Observed": a, "Null model": b}).')
        named = {str(name): network for name, network in networks.items()}
        self._networks = _with_shared_positions(named) if mode == "side" else named
        self.mode, self.title = mode, title

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML page that needs nothing else."""
        if not Path(path).suffix.lower().startswith(".htm"):
            raise CoincideError("Several networks go into an .html file. For another format, save each by itself.")
        with replacing(path) as draft:
            draft.write_text(self.to_html(), encoding="utf-8")
        return Path(path)

    def to_html(self) -> str:
        """The page that `save` writes."""
        from coincide._output.network.formats import page_data
        from coincide._output.page import render

        networks = [page_data(network, name) for name, network in self.items()]
        return render({"title": self.title, "mode": self.mode, "networks": networks})

    def plot(self) -> Figure:
        """A still picture, with a panel for each network."""
        from coincide._output.plots.network import picture

        return picture(dict(self), self.title)

    def summary(self) -> str:
        """The size of each network."""
        return "\n".join(f"{name}: {network._headline()}" for name, network in self.items())

    def __getitem__(self, name: Any) -> Network:
        return self._networks[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._networks)

    def __len__(self) -> int:
        return len(self._networks)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.to_html())}" sandbox="allow-scripts allow-downloads" '
            'title="Network" style="width: 100%; height: 720px; border: 0"></iframe>'
        )


def _with_shared_positions(networks: dict[str, Network]) -> dict[str, Network]:
    """Each node stands where the first network that has it puts it; new ones are placed around those."""
    from coincide._output.network.formats import structure_of
    from coincide._output.network.layouts import lay_out

    placed = next(iter(networks.values())).nodes.set_index("name")[["x", "y"]]
    moved = {}
    for name, network in networks.items():
        nodes = network.nodes.copy()
        graph = structure_of(nodes, network.links, network.directed, network.style["link_weight"])
        nodes[["x", "y"]] = lay_out(graph, "fr", placed.reindex(nodes["name"]).to_numpy(float), seed=0)
        placed = placed.combine_first(nodes.set_index("name")[["x", "y"]])
        moved[name] = replace(network, nodes=nodes)
    return moved
