import unicodedata

import pyarrow as pa

from coincide._input.reading.tables import trimmed


def test_every_character_is_composed_and_trimmed_as_python_does(con):
    characters = [chr(code) for code in range(0x20, 0x10000) if unicodedata.category(chr(code)) not in ("Cs", "Cn")]
    cells = [form.format(c) for c in characters for form in ("{}", " {} ", "e{}", "か{}", "가{} é")]
    rows = con.from_arrow(pa.table({"cell": cells})).select(f"cell, {trimmed('cell')}").fetchall()
    expected = {cell: unicodedata.normalize("NFC", cell).strip(" \xa0\u2009\u202f\u3000") or None for cell in cells}
    assert dict(rows) == expected
