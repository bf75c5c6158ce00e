"""BIOM 1.0: a JSON object with a matrix of observations by samples. Version 2 is HDF5, and is refused elsewhere."""

import json
import re
from collections.abc import Iterator
from typing import Any

from coincide._base.errors import CoincideError
from coincide._input.formats.common import File, Format, Parsed, Row

# The keys come in any order, so in a large file only the rows or columns may be in sight.
_SIGN = re.compile(
    r'"format"\s*:\s*"Biological Observation Matrix|"matrix_type"\s*:\s*"(?:sparse|dense)"'
    r'|"(?:rows|columns)"\s*:\s*\[\s*\{\s*"id"\s*:\s*"[^"]{0,200}"\s*,\s*"metadata"'
)
_OWN = ("sample", "observation", "quantity")


def _recognises(head: list[str]) -> bool:
    first = next((line for line in head if not line.startswith(("#", "//"))), "")
    return first.lstrip().startswith("{") and bool(_SIGN.search("".join(head)))


def _damaged(file: File, fault: str) -> CoincideError:
    return CoincideError(
        f"{file.name!r} is not valid BIOM: {fault}. Check it with biom validate-table, or export it again."
    )


def _load(file: File) -> dict[str, Any]:
    try:
        return dict(json.loads("".join(file.lines(any_length=True))))
    except json.JSONDecodeError as error:
        raise file.damaged(error.lineno, f"breaks off or is not JSON, at character {error.colno:,}") from None
    except CoincideError:
        raise
    except (RecursionError, ValueError):
        raise _damaged(file, "it nests too deeply, or holds a number too long") from None


def _text(value: Any) -> str:
    """JSON can spell half of a character, which is no text."""
    return "" if value is None else str(value).encode(errors="replace").decode().strip()


def _ids(file: File, table: dict[str, Any], key: str) -> Row:
    entries = table.get(key)
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise _damaged(file, f"{key!r} is not a list of objects")
    ids = [_text(entry.get("id")) for entry in entries]
    if not all(ids) or len(set(ids)) < len(ids):
        raise _damaged(file, f"an id among its {key!r} is missing or repeated")
    return ids


def _cells(file: File, table: dict[str, Any], height: int, width: int) -> Iterator[tuple[int, int, float]]:
    data, kind = table.get("data"), table.get("matrix_type")
    if kind not in ("sparse", "dense") or not isinstance(data, list):
        raise _damaged(file, "it needs a list as 'data', and sparse or dense as 'matrix_type'")
    if table.get("shape", [height, width]) != [height, width] or (kind == "dense" and len(data) != height):
        raise _damaged(file, f"'shape' or 'data' does not fit its {height:,} rows and {width:,} columns")
    for place, entry in enumerate(data):
        size = width if kind == "dense" else 3
        if not isinstance(entry, list) or len(entry) != size or not set(map(type, entry)) <= {int, float}:
            raise _damaged(file, f"entry {place + 1:,} of 'data' is not {size:,} numbers")
        if kind == "dense":
            yield from ((place, column, value) for column, value in enumerate(entry))
        elif 0 <= entry[0] < height and 0 <= entry[1] < width and not (entry[0] % 1 or entry[1] % 1):
            yield int(entry[0]), int(entry[1]), entry[2]
        else:
            raise _damaged(file, f"entry {place + 1:,} of 'data' lies outside the matrix")


def _parse(file: File) -> Parsed:
    table = _load(file)
    observations, samples = _ids(file, table, "rows"), _ids(file, table, "columns")
    held: list[list[tuple[int, float]]] = [[] for _ in samples]
    for row, column, value in _cells(file, table, len(observations), len(samples)):
        if value > 0:
            held[column].append((row, value))
    given = (entry.get("metadata") for entry in table["columns"])
    about: list[dict[str, Any]] = [own if isinstance(own, dict) else {} for own in given]
    keys = [key for key in {key: None for own in about for key in own} if key.lower() not in (*_OWN, "present")]

    def rows() -> Iterator[Row]:
        for sample, cells, own in zip(samples, held, about, strict=True):
            traits = [_text(own.get(key)) for key in keys]
            yield from ([sample, observations[row], str(value), *traits] for row, value in cells)
            if not cells:
                yield [sample, "", "", *traits]

    return Parsed(
        [*_OWN, *map(_text, keys)],
        rows,
        {"shape": "long", "basket": ["sample"], "item": "observation"},
        "samples are the baskets, and observations above 0 their items, unless --basket and --item say otherwise.",
    )


BIOM = Format("BIOM", _recognises, _parse)
