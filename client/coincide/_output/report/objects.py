"""A finished report."""

from __future__ import annotations

import os
from html import escape
from pathlib import Path

from coincide._base.errors import CoincideError
from coincide._base.files import replacing


class Report:
    """The main findings in plain words, with pictures. Made by `Baskets.report` and `Events.report`."""

    def __init__(self, html: str, headline: str) -> None:
        self._html, self._headline, self._kind = html, headline, ""

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write one HTML page that needs nothing else."""
        require_page(path)
        with replacing(path) as draft:
            draft.write_text(self._html, encoding="utf-8")
        return Path(path)

    def to_html(self) -> str:
        """The page that `save` writes."""
        return self._html

    def __repr__(self) -> str:
        return self._headline

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 720px; border: 0"
        return (
            f'<iframe srcdoc="{escape(self._html)}" sandbox="allow-scripts allow-downloads" title="Report" '
            f'style="{style}"></iframe>'
        )


def require_page(path: str | os.PathLike[str]) -> None:
    if not Path(path).suffix.lower().startswith(".htm"):
        raise CoincideError("A report is an .html file. For a table, use partners, itemsets or compare with -o.")
