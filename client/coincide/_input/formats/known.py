"""The formats, in the order in which they are tried."""

from coincide._input.formats import arff, biom, maf, mothur, pangenome, spmf, tagged
from coincide._input.formats.common import Format

FORMATS = (
    biom.BIOM,
    arff.ARFF,
    tagged.WEB_OF_SCIENCE,
    tagged.RIS,
    maf.MAF,
    mothur.SHARED,
    pangenome.CSV,
    pangenome.RTAB,
    spmf.SPMF,
)


def recognised(head: list[str], suffix: str) -> Format | None:
    by_content = (known for known in FORMATS if head and known.recognises(head))
    return next(by_content, None) or next((known for known in FORMATS if head and known.ending == suffix), None)
