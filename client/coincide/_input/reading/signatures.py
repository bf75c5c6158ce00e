"""Tells a file's format from its first bytes, and refuses by name what cannot be read."""

import re
from pathlib import Path

from coincide._base.errors import CoincideError
from coincide._input.reading.encoding import is_gzipped, opened

# A packed file may grow this many times, or to this many bytes. Real tables stay far below both at once.
MOST_GROWTH, ALWAYS_UNPACKED = 300, 50_000_000

_READ = {
    rb"(?s).{8}DUCK.*\0": "duckdb",
    rb"PAR1[\0-\x1f]": "parquet",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "excel",
    rb"\$FL[23]": "sav",
    rb"<stata_dta>": "dta",
    rb"(?s).{0,200}SPSS PORT FILE|\xc1\xe2\xc3\xc9\xc9@": "por",
    rb"\0{12}\xc2\xea\x81\x60": "sas7bdat",
    rb"HEADER RECORD\*{7}": "xport",
}
_ENDINGS = {".dta": "dta", ".por": "por", ".json": "json", ".jsonl": "json", ".ndjson": "json"}
_EXPORT = "Save the table as CSV or Parquet"
_BIOM_AS_JSON = "Run: biom convert --to-json -i table.biom -o json.biom"
_REFUSED = {
    rb"RD[XAB][23]\n|[XAB]\n(\0\0\0[\2\3]|[23]\n\d{6}\n)": ("R's own format", "In R, save it with write.csv"),
    rb"BZh[1-9]1AY|\xfd7zXZ": ("packed with bzip2 or xz, as R's own files often are", f"Unpack it. {_EXPORT}"),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar": ("an archive", "Unpack it"),
    rb"SQLite format 3\0": ("a SQLite database", _EXPORT),
    rb"ARROW1\0|FEA1\0": ("an Arrow (Feather) file", _EXPORT),
    rb"(?s)\x89HDF.*(?:biom-format|observation\0)": ("a BIOM 2 (HDF5) file", _BIOM_AS_JSON),
    rb"BAM\x01|BCF\x02|CRAM[\2-\4]": ("a BAM, BCF or CRAM file", "Make a table of samples and genes from it"),
    rb"\x89HDF|CDF[\1\2]|MATLAB \d": ("an HDF5, NetCDF or MATLAB file", _EXPORT),
    rb"Obj\x01|ORC[\0-\x1f]": ("an Avro or ORC file", _EXPORT),
    rb"\x93NUMPY|\x80[\2-\5][\x95c}\]]": ("a NumPy or pickle file", "Load it in Python, and pass the object"),
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a|\{\\rtf": ("a document or a picture", _EXPORT),
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html)": ("a web page or XML", _EXPORT),
}


def format_of(path: Path, suffix: str) -> str:
    with opened(path) as file:
        head = file.read(512)
        # The names within an HDF5 file tell whose it is, or else its ending does.
        names = file.read(1 << 16) + b"biom-format" * (suffix == ".biom") if head.startswith(b"\x89HDF") else b""
    for sign, (what, remedy) in _REFUSED.items():
        if re.match(sign, head + names):
            raise CoincideError(f"{path.name!r} is {what}, which Coincide does not read. {remedy}.")
    if is_gzipped(path):
        _unpack_in_vain(path)
    if not suffix and re.match(rb'\s*(\[\s*)?\{\s*"', head):
        return "json"
    return next((kind for sign, kind in _READ.items() if re.match(sign, head)), _ENDINGS.get(suffix, "text"))


def _unpack_in_vain(path: Path) -> None:
    packed, size = path.stat().st_size, 0
    with opened(path) as file:
        while chunk := file.read(1 << 20):
            size += len(chunk)
            limit_growth(path, min(packed, file.fileobj.tell()), size)  # type: ignore[attr-defined]


def limit_growth(path: Path, packed: int, unpacked: int) -> None:
    if unpacked > max(MOST_GROWTH * packed, ALWAYS_UNPACKED):
        raise CoincideError(
            f"{path.name!r} unpacks to over {MOST_GROWTH} times its size, and to over {ALWAYS_UNPACKED // 10**6} MB, "
            "which is the limit. If it is real data, unpack it, and give that file."
        )
