import unicodedata

import pyarrow as pa

from coincide._input.reading.cleaning import trimmed
from coincide_extension._base.version import IS_DUCKDB_1


def test_every_character_is_composed_and_trimmed_as_python_does(con):
    characters = [chr(code) for code in range(0x20, 0x10000) if unicodedata.category(chr(code)) not in ("Cs", "Cn")]
    cells = [form.format(c) for c in characters for form in ("{}", " {} ", "e{}", "か{}", "가{} é")]
    rows = con.from_arrow(pa.table({"cell": cells})).select(f"cell, {trimmed('cell')}").fetchall()
    plain = dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " ")
    plain |= dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF])
    expected = {cell: unicodedata.normalize("NFC", cell.translate(plain)).strip(" ") or None for cell in cells}
    wrong = [cell for cell, found in rows if found != expected[cell]]
    # DuckDB 1.5 drops one obsolete Hangul vowel after a syllable.
    assert wrong == (["가\u11a7 é"] if IS_DUCKDB_1 else [])
