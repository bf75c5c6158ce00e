"""The gene_presence_absence tables of Roary and Panaroo: a row for each gene, and a column for each strain."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from coincide._input.formats.common import (
    NUMBER,
    File,
    Format,
    Parsed,
    Row,
    delimited,
    even,
    find_header,
    leading,
    span,
    split,
)

# Panaroo writes the first three of these, and Roary all. The strains follow.
_ABOUT_GENES = (
    "gene",
    "non-unique gene name",
    "annotation",
    "no. isolates",
    "no. sequences",
    "avg sequences per isolate",
    "genome fragment",
    "order within fragment",
    "accessory fragment",
    "accessory order with fragment",
    "qc",
    "min group size nuc",
    "max group size nuc",
    "avg group size nuc",
)
_MARKS = {"0", "1", "0.0", "1.0"}


def _fits_csv(names: Row) -> bool:
    return set(_ABOUT_GENES[:2]) <= set(names)


def _fits_rtab(names: Row) -> bool:
    return "gene" in names


def _is_rtab(head: list[str]) -> bool:
    """Its header says little, so the first rows must be just as the two programs write them."""
    header, *rows = (split(line.rstrip(), "\t") for line in head)
    if header[0] != "Gene" or len(header) < 3 or not rows:
        return False
    has_amounts = any(NUMBER.fullmatch(cell) for row in rows for cell in set(row[1:]) - _MARKS)
    return not has_amounts and all(len(row) == len(header) and set(row[1:]) <= _MARKS for row in rows[:3])


def _parse(fits: Callable[[Row], bool], file: File) -> Parsed:
    line, written = next(delimited(file, fits))
    ordered = leading(written, _ABOUT_GENES)
    header, first = ordered(written), len({name.lower() for name in written} & set(_ABOUT_GENES))
    if not header[first:]:
        raise file.damaged(line, "names no strain")

    def rows() -> Iterator[Row]:
        for number, row in even(file, islice(delimited(file, fits), 1, None), written, len(header)):
            cells = ordered(row)
            if not cells[0]:
                raise file.damaged(number, "names no gene")
            if fits is _fits_csv:  # the ids of the strain's copies of the gene, or a table that was made 0 and 1
                cells[first:] = ["0" if cell in ("", "0", "0.0", "NA") else "1" for cell in cells[first:]]
            elif not set(cells[first:]) <= _MARKS:
                raise file.damaged(number, "has a cell that is neither 0 nor 1", "If it is no Rtab, give --delimiter")
            yield cells

    return Parsed(
        header,
        rows,
        {"shape": "matrix", "id": header[0], "fields": span(header[first:]), "transpose": True},
        f"its {len(header) - first:,} columns of strains are the baskets, and genes the items. With --shape, --id or "
        "--fields the genes are the baskets, unless you add --transpose. --delimiter reads it as a plain table.",
    )


CSV = Format("Roary or Panaroo", lambda head: find_header(head, _fits_csv) is not None, partial(_parse, _fits_csv))
RTAB = Format("Roary or Panaroo (Rtab)", _is_rtab, partial(_parse, _fits_rtab), ending=".rtab")
