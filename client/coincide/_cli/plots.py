"""The --plot flag."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from coincide._analyses.baskets import Baskets
from coincide._analyses.pair_methods import PairMethods
from coincide._base.errors import unknown
from coincide._base.sql import defaults
from coincide._cli.flags import keyword_defaults
from coincide._cli.terminal import report

_KINDS: dict[str, Callable[..., Any]] = {
    "heatmap": PairMethods.plot_heatmap,
    "dendrogram": PairMethods.plot_dendrogram,
    "forest": PairMethods.plot_forest,
}
# What each command draws unless told.
_USUAL = {"counts": ("heatmap", "n_ab"), "pairs": ("heatmap", "pearson"), "affinity": ("forest", "alpha")}


def plot_flags(command: str) -> dict[str, Any]:
    if command not in _USUAL:
        return {"plot": None, **keyword_defaults(Baskets.plot_changes)} if command == "compare" else {}
    own = {name: default for draw in _KINDS.values() for name, default in keyword_defaults(draw).items()}
    return {"plot": None, "plot_kind": _USUAL[command][0], **own, "measure": None}


def plot_baskets(baskets: PairMethods, command: str, flags: dict[str, Any], options: dict[str, Any]) -> Any:
    """The figure that the flags ask for, with the analysis' own options."""
    if command == "compare":
        return cast(Baskets, baskets).plot_changes(flags["top"], **options)
    if flags["plot_kind"] not in _KINDS:
        raise unknown("plot kind", flags["plot_kind"], _KINDS)
    draw, usual = _KINDS[flags["plot_kind"]], defaults(f"coin_{command}")
    if flags["plot_kind"] == "heatmap":
        flags = {**flags, "measure": flags["measure"] or _USUAL[command][1]}
    known = defaults("coin_affinity") if flags["plot_kind"] == "forest" else usual
    changed = {name: value for name, value in options.items() if name in known and value != usual[name]}
    return draw(baskets, **{name: flags[name] for name in keyword_defaults(draw) if flags[name] is not None}, **changed)


def write_plot(figure: Any, path: Path) -> None:
    from coincide._output.plots.canvas import save

    save(figure, path)
    report("Wrote", str(path))
