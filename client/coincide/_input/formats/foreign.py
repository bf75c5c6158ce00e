"""Text that is plainly no table and no list of baskets."""

import re
from typing import NamedTuple

from coincide._base.errors import CoincideError


class Foreign(NamedTuple):
    what: str
    sign: str  # how the text begins, without blank lines
    remedy: str


_TABLE = "Give a table of data instead"
_GENES = "Make a table with a row for each sample and each gene or variant in it"
_RECORDS = "Export the records as RIS"
_COMMENTS = r"(?:[#%].*\n)*+"
_CODE = (
    r"#!/|<\?php|#include\s*[<\"]|package [\w.]+;|package main\n|using [\w.]+;|use \w+::"
    r"|import [\w.]+(?: as \w+|;)?\n(?=(?:.*\n){0,60}?.*[(=])|from [\w.]+ import [\w(*]|import .+ from [\"']"
    r"|(?:async )?(?:def|function|fn|func) \w+\(.*[:{]\n|class \w+(?:\(.*\))?:\n|public (?:final )?class \w+"
    r"|(?:library|require)\([\w.\"']+\)|[\w.]+ <- [\w.]+\(|(?:const|let|var) \w+ = "
    r"|(?:CREATE (?:OR REPLACE )?(?:TABLE|VIEW|MACRO)|INSERT INTO) \S+ ?(?:\(|AS|VALUES)|SELECT [^\n]{1,500}\sFROM \w"
)
_KINDS = (
    Foreign("a FASTQ file", r"@.*\n[A-Za-z.]+\n\+.*\n", _GENES),
    Foreign(
        "a FASTA file", r"(?:;.*\n)*+>.*\n(?:[A-Z*.-]{10,}|[ACGTUNacgtun-]{4,}|[a-z*-]{40,}|[A-Z*-]+\n>.*)\n", _GENES
    ),
    Foreign("a VCF file", r"##fileformat=VCF|(?:##.*\n)*+#CHROM\tPOS\t", "Convert it to MAF, as vcf2maf does"),
    Foreign(
        "a GFF or GTF file",
        rf"##gff-version|{_COMMENTS}(?:[^\t\n]+\t){{3}}\d+\t\d+\t[^\t\n]+\t[-+.?]\t[012.]\t",
        "Give the gene_presence_absence table that Roary or Panaroo makes of such files",
    ),
    Foreign("a SAM file", r"@(?:HD\tVN|SQ\tSN):", _GENES),
    Foreign("a GenBank or EMBL file", r"LOCUS {2,}\S+ +\d+ (?:bp|aa)|ID {3}\S.* \d+ (?:BP|AA)\.\n", _GENES),
    Foreign("a sequence alignment", r"CLUSTAL.* alignment|# STOCKHOLM 1|##maf version|#NEXUS", _GENES),
    Foreign("a Newick tree", r"(?:\[&\w\] ?)?\((?=[^;]*,)[^;]*\)[^;\n(),]*;\n(?:\(|\Z)|\({2,}[\w.' |-]+:\d", _TABLE),
    Foreign("BibTeX", r"(?:[^@\n].*\n){0,20}@[A-Za-z]{4,20} ?\{\s*[^\s,]*(?:,\s*[\w-]+)?\s*=", _RECORDS),
    Foreign("PubMed's or EndNote's tagged text", r"PMID- \d+\n|%0 \w.*\n%\w ", _RECORDS),
    Foreign("a Matrix Market file", r"%%MatrixMarket", "Load it with scipy.io.mmread, and pass the matrix"),
    Foreign("a file of SPMF sequences", r"(?:[#%@].*\n)*+\d[\d ]* -1 [\d -]*-2\n", "Save a line for each itemset"),
    Foreign("a calendar or an address book", r"BEGIN:V(?:CALENDAR|CARD)\n", _TABLE),
    Foreign("a LaTeX document", rf"{_COMMENTS}\\documentclass", _TABLE),
    Foreign("source code", rf'(?:(?:#[ #\n]|//|-- |/\*| ?\*).*\n|"""(?s:.*?)"""\n)*+(?:{_CODE})', _TABLE),
)


def refuse_foreign(name: str, head: list[str]) -> None:
    text = "".join(line.rstrip()[:2000] + "\n" for line in head[:500])
    for kind in _KINDS:
        if re.match(kind.sign, text):
            raise CoincideError(
                f"{name!r} is {kind.what}, which Coincide does not read. {kind.remedy}. If it is a table or a list of "
                "baskets after all, give its --delimiter."
            )
