"""What the plots share: the figure, its colours, and saving."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from coincide._base.errors import CoincideError, unknown
from coincide._base.files import replacing
from coincide._output.xml_text import writable

try:
    import matplotlib
    import matplotlib.patheffects
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from matplotlib.text import Text
except ImportError as error:
    raise CoincideError("Plots need matplotlib. Install it with: pip install matplotlib") from error

__all__ = ["BLUE", "COLOURS", "GREY", "RED", "Figure", "canvas", "matplotlib", "save", "shortened"]

# Okabe and Ito's colours, which stay apart for the colour-blind.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#000000")
BLUE, RED = COLOURS[0], COLOURS[5]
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

    __module__ = "coincide._pickles"

    def draw(self, renderer: Any) -> None:
        """matplotlib copies any text into an SVG file, also what XML forbids."""
        for axis in (axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis)):
            labels = [label.get_text() for label in axis.get_majorticklabels()]  # each drawing writes these anew
            if (mended := list(map(writable, labels))) != labels:
                axis.set_ticks(axis.get_majorticklocs(), mended)
        for text in self.findobj(Text):
            text.set_text(writable(text.get_text()))
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=110)
        return picture.getvalue()


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """A new figure, in our style for as long as the block draws on it."""
    style: Any = _STYLE
    with matplotlib.rc_context(style):
        figure = _Figure(figsize=(width, height), layout="constrained")
        FigureCanvasAgg(figure)
        yield figure


def shortened(labels: Iterable[object]) -> list[str]:
    """Labels on one line, of at most 40 characters."""
    lines = (writable(" ".join(str(label).split())) for label in labels)
    return [text if len(text) <= 40 else text[:39] + "\u2026" for text in lines]


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise unknown("picture type", Path(path).suffix, SUFFIXES)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)
