"""The GEM layout of Frick, Ludwig and Mehldau (1995), which python-igraph lacks.

Each node has its own temperature, the length of its next step. It warms while the node keeps its direction,
and cools when the node swings to and fro or turns in circles.
"""

import igraph
import numpy as np
from numpy.typing import NDArray

_GRAVITY = 1 / 16
_HOTTEST, _FROZEN = 2.0, 0.01  # in link lengths
_ROUNDS = 300


def gem(graph: igraph.Graph) -> NDArray[np.float64]:
    """Positions for a connected graph. Points are complex numbers, so an angle is a product away."""
    size = graph.vcount()
    start = np.array(graph.layout_random().coords) @ [1, 1j]  # from igraph's generator, which the caller seeds
    random = np.random.default_rng(int(abs(start[0]) * 2**32))
    points = start * np.sqrt(size)
    neighbours = [np.array(linked) for linked in graph.get_adjlist()]
    mass = 1 + np.array(graph.degree()) / 2
    heat, spin, heading = np.full(size, _HOTTEST / 2), np.zeros(size), np.zeros(size, complex)

    for round_ in range(_ROUNDS):
        ceiling = _HOTTEST * (1 - round_ / _ROUNDS)
        shake = random.normal(size=(size, 2)) @ [0.02, 0.02j]
        for node in random.permutation(size):
            away = points[node] - points
            squared = away.real**2 + away.imag**2 + 1e-12
            linked = neighbours[node]
            pull = away[linked] @ squared[linked] / mass[node] + _GRAVITY * mass[node] * away.mean()
            force = (away / squared).sum() - pull + shake[node]
            direction = force / abs(force)
            points[node] += heat[node] * direction

            turn = direction * heading[node].conjugate()  # cosine + i sine of the angle to the last step
            spin[node] = np.clip(spin[node] + turn.imag / (2 * size), -0.5, 0.5)
            heat[node] = min(heat[node] * (1 + turn.real / 3) * (1 - abs(spin[node])), ceiling)
            heading[node] = direction
        if heat.mean() < _FROZEN:
            break
    return np.column_stack([points.real, points.imag])
