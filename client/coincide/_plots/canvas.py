"""What the plots share: the figure, its colours, and saving."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from coincide._errors import CoincideError, unknown
from coincide._files import replacing

try:
    import matplotlib
    from matplotlib.figure import Figure
except ImportError as error:
    raise CoincideError("Plots need matplotlib. Install it with: pip install matplotlib") from error

# Okabe and Ito's colours, which stay apart for the colour-blind.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
GREY = "#9aa3ad"
SUFFIXES = (".png", ".svg", ".pdf")

_STYLE = {
    "text.parse_math": False,  # a label such as "$5 - $10" is no formula
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "legend.frameon": False,
}


class _Figure(Figure):
    """pyplot does not know of it, so it is freed like any object. A notebook still shows it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """A new figure, in our style for as long as the block draws on it."""
    style: Any = _STYLE
    with matplotlib.rc_context(style):
        yield _Figure(figsize=(width, height), layout="constrained")


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise unknown("picture type", Path(path).suffix, SUFFIXES)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
