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


def recognised(head: list[str]) -> Format | None:
    return next((known for known in FORMATS if head and known.recognises(head)), None)
