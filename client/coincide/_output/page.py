"""The single HTML file: a bundle and its payload, inlined."""

import base64
import hashlib
import html
import json
from pathlib import Path
from typing import Any

from coincide._base.errors import CoincideError

_STATIC = Path(__file__).parents[1] / "_static"


def render(payload: dict[str, Any]) -> str:
    """The page of a network, for a payload of plain JSON."""
    first = payload["networks"][0]
    title = payload["title"] or first["title"] or first.get("heading") or "Network"
    return document("viewer", title, "<noscript>This page needs JavaScript to draw the network.</noscript>", payload)


def document(bundle: str, title: str, body: str, payload: dict[str, Any], framed: tuple[str, ...] = ()) -> str:
    """Its policy lets only our bundles run, also those of the pages that it frames, and forbids every request."""
    script, style = _built(f"{bundle}.js"), _built(f"{bundle}.css")
    digests = (hashlib.sha256(_built(f"{name}.js").encode()).digest() for name in (bundle, *framed))
    scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    policy = (
        f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'"
    )
    # With no "<" left, no text can close the script element or open a comment in it.
    data = json.dumps(payload, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{html.escape(title).encode("ascii", "xmlcharrefreplace").decode()}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
{body}
<script type="application/json" id="payload">{data}</script>
<script>{script}</script>
</body>
</html>
"""


def _built(name: str) -> str:
    try:
        return (_STATIC / name).read_text(encoding="utf-8")
    except FileNotFoundError:
        failure = _STATIC / "failure.txt"
        cause = failure.read_text(encoding="utf-8").strip() if failure.exists() else "its build has not been run"
        raise CoincideError(
            f"HTML export needs the viewer, which this installation lacks: {cause}. Install coincide again with "
            "`pip install --force-reinstall --no-deps --no-cache-dir` where the npm registry can be reached, "
            "or run `npm ci && npm run build` in client/viewer of a checkout."
        ) from None
