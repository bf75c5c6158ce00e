"""What layouts, communities and centralities share: names, size limits and seeding."""

import pickle
import random
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any, TypeVar

import igraph

from coincide._base.errors import CoincideError, unknown

_T = TypeVar("_T")
_RANDOMNESS = threading.RLock()


@dataclass(frozen=True)
class Method:
    """`run` takes a graph whose links have a `weight`. Within the limits it takes at most about a minute."""

    abbreviation: str
    run: Callable[[igraph.Graph], Any]
    max_nodes: float = inf
    max_links: float = inf
    connected: bool = False  # it is run on each component apart


def choose(what: str, name: str, methods: Mapping[str, Method], graph: igraph.Graph, instead: str) -> Method:
    """The method of that name or abbreviation, unless the graph is too large for it."""
    plain = str(name).lower().replace("-", "_").replace(".", "_").removeprefix("layout_").removeprefix("cluster_")
    for full_name, method in methods.items():
        if plain in (full_name, method.abbreviation):
            for count, limit, things in (
                (graph.vcount(), method.max_nodes, "nodes"),
                (graph.ecount(), method.max_links, "links"),
            ):
                if count > limit:
                    raise CoincideError(
                        f"The {what} {full_name} is too slow for {count:,} {things}; its limit is {limit:,}. "
                        f"Use {instead}, or keep fewer {things}."
                    )
            return method
    raise unknown(what, name, methods)


def seeded(seed: int, work: Callable[..., _T], *arguments: Any) -> _T:
    """Do work that draws from igraph's generator. `work` is a function of a module, so that it can be sent on.

    igraph has one generator for the process, and cannot hand it back. So ours is lent only in place of the default,
    and where the user has set their own, the work is done in another process. Only the main thread can tell.
    """
    with _RANDOMNESS, warnings.catch_warnings():
        if threading.current_thread() is threading.main_thread() and not _has_default_generator():
            return _in_another_process(seed, work, *arguments)  # type: ignore[no-any-return]
        warnings.simplefilter("ignore", RuntimeWarning)  # remarks on disconnected graphs
        igraph.set_random_number_generator(random.Random(seed))
        try:
            return work(*arguments)
        except igraph.InternalError as error:
            raise CoincideError(f"igraph failed on this network ({error}). Try another method.") from error
        finally:
            igraph.set_random_number_generator(random)


def _has_default_generator() -> bool:
    before = random.getstate()
    igraph.Graph(1).layout_random()
    drew_from_python = random.getstate() != before
    random.setstate(before)
    return drew_from_python


def _in_another_process(*arguments: Any) -> Any:
    code = (
        f"import pickle, sys; from {__name__} import seeded; "
        "pickle.dump(seeded(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    )
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(arguments), capture_output=True)
    if done.returncode:
        raise CoincideError(done.stderr.decode(errors="replace").strip().rpartition("CoincideError: ")[2])
    return pickle.loads(done.stdout)
