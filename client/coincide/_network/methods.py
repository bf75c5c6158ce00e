"""What layouts, communities and centralities share: names, size limits and seeding."""

import random
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import Any

import igraph

from coincide._errors import CoincideError, unknown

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


@contextmanager
def seeded(seed: int) -> Iterator[random.Random]:
    """igraph has one generator for the process: lend it a seeded one."""
    with _RANDOMNESS, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # remarks on disconnected graphs
        generator = random.Random(seed)
        igraph.set_random_number_generator(generator)
        try:
            yield generator
        except igraph.InternalError as error:
            raise CoincideError(f"igraph failed on this network ({error}). Try another method.") from error
        finally:
            igraph.set_random_number_generator(random)
