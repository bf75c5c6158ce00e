"""The names by which pickles know our classes and functions, so that moving a module breaks none.

A pickle holds the module and the name of what it stores. Public names are stored as `coincide.NAME`, and the private
classes within them as names of this module, which must therefore stay where it is.
"""

import sys
from typing import Any

from coincide import _engines
from coincide._analyses.counts import _NeedsBaskets
from coincide._output.graph import Manner

# Earlier releases stored the module that defined a thing. Add those of release 2 here as they are moved.
_GONE = (
    "_affinity",
    "_baskets",
    "_connection",
    "_counts",
    "_demo",
    "_errors",
    "_events",
    "_install",
    "_network",
    "_network.build",
    "_network.objects",
    "_plots",
    "_plots.canvas",
)
_PUBLIC: dict[str, Any] = {}


def settle(public: dict[str, Any]) -> None:
    """Give everything its lasting name, and let this module answer for those that are gone."""
    _PUBLIC.update(public)
    for thing in public.values():
        thing.__module__ = "coincide"
    Manner.__module__ = _NeedsBaskets.__module__ = __name__
    sys.modules.update({f"coincide.{name}": sys.modules[__name__] for name in _GONE})
    vars(_engines)["to_sql"] = public["to_sql"]  # release 1 defined it in a module that is still there


def __getattr__(name: str) -> Any:
    if name == "_Figure":  # on demand, since it needs matplotlib
        from coincide._output.plots.canvas import _Figure

        return _Figure
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return _PUBLIC[name]
