"""Pictures of nodes, as data URIs."""

import base64
import re
from collections.abc import Iterable
from pathlib import Path

from coincide._base.errors import CoincideError

MAX_BYTES = 5_000_000
# By content, so that a table cannot slip any other file into a page that is sent on.
_SIGNATURES = {
    "png": rb"\x89PNG",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8",
    "webp": rb"RIFF....WEBP",
    "svg+xml": rb"(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*?<svg",
}


def embedded(values: Iterable[object], folder: Path) -> dict[str, str]:
    """The data URI of each value, which is a file's path or a data URI already."""
    return {text: _data_uri(text, folder) for text in dict.fromkeys(map(str, values)) if text}


def _data_uri(value: str, folder: Path) -> str:
    if value.startswith("data:image/"):
        return value
    if "://" in value:
        raise CoincideError(f"The image {value!r} is an address, and nothing is downloaded. Save it and give its path.")
    path = next((p for p in (folder / value, Path(value)) if p.is_file()), None)
    if path is None:
        raise CoincideError(f"There is no image {value!r}. Give its path from here or from the node table's folder.")
    if path.stat().st_size > MAX_BYTES:
        raise CoincideError(f"The image {value!r} is over {MAX_BYTES // 10**6} MB. Scale it down.")
    content = path.read_bytes()
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, content[:2000], re.DOTALL):
            return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    raise CoincideError(f"{value!r} is no PNG, JPEG, GIF, WebP or SVG image. Convert it to one of those.")
