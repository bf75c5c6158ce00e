"""The Mutation Annotation Format: a row for each mutation of each tumour sample."""

from collections.abc import Iterator
from itertools import islice

from coincide._input.formats.common import File, Format, Parsed, Row, delimited, even, find_header

_NEEDED = ("tumor_sample_barcode", "hugo_symbol")
_NO_GENE = "Unknown"  # the format's word for a region that is no gene


def _fits(names: Row) -> bool:
    return all(name in names for name in _NEEDED)


def _parse(file: File) -> Parsed:
    _, header = next(delimited(file, _fits))
    sample, gene = ([name.lower().strip(' "') for name in header].index(name) for name in _NEEDED)

    def rows() -> Iterator[Row]:
        for _, cells in even(file, islice(delimited(file, _fits), 1, None), header, max(sample, gene) + 1):
            cells[gene] = "" if cells[gene] == _NO_GENE else cells[gene]
            yield cells

    return Parsed(
        header,
        rows,
        {"shape": "long", "basket": [header[sample]], "item": header[gene]},
        "samples are the baskets and genes the items, unless --basket and --item say otherwise. Every kind of mutation "
        "counts, silent ones too, and a sample without any is not in the file, so not in n.",
    )


MAF = Format("MAF", lambda head: find_header(head, _fits) is not None, _parse, stacks=True)
