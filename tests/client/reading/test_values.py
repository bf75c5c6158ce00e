import datetime as dt

import pandas as pd
import pytest

import coincide
from coincide import CoincideError, CoincideWarning


@pytest.fixture
def column(read):
    def convert(role, cells, **options):
        source = read("id\tv\n" + "".join(f"r\t{cell}\n" for cell in cells), **options)
        return [value for (value,) in source.typed(**{role: ["v"]}).sample()]

    return convert


def test_labels_stay_text_with_notes(column):
    with pytest.warns(CoincideWarning, match="only in case"), pytest.warns(CoincideWarning, match="--na NA"):
        assert column("labels", ["007", " Tea", "tea\xa0", "NA", ""]) == ["007", "Tea", "tea", "NA", None]
    assert column("labels", ["NA", "b"], na=["NA"]) == [None, "b"]


def test_numbers_in_mixed_spellings(column):
    cells = ["1,234.5", "1.234,5", "1 234", "$3", "(2)", "50%", "1e3", "N/A", "\u22124", "1,5"]
    assert column("numbers", cells) == [1234.5, 1234.5, 1234, 3, -2, 0.5, 1000, None, -4, 1.5]


def test_a_column_settles_its_doubtful_numbers(column):
    assert column("numbers", ["1,234", "2.5"]) == [1234, 2.5]
    assert column("numbers", ["1.234", "2,5"]) == [1234, 2.5]
    assert column("numbers", ["1,234"], decimal=",") == [1.234]
    with pytest.raises(CoincideError, match="--decimal"):
        column("numbers", ["1,234", "5"])


def test_flags_read_alike_in_a_column_and_in_a_cell(column):
    cells, values = ["Yes", "n", "x", "TRUE", "0", "2,5", "NA", "1 000"], [1, 0, 1, 1, 0, 2.5, None, 1000]
    assert column("flags", cells) == values
    matrix = coincide.baskets(pd.DataFrame({"b": "0", "a": cells}), shape="matrix", fields=["a", "b"])
    assert matrix.incidence()["a"].tolist() == [pd.NA if value is None else int(value > 0) for value in values]
    with pytest.raises(CoincideError, match="'maybe', which is not a number"):
        column("flags", ["maybe"])


def test_times_take_the_narrowest_type(column):
    assert list(map(repr, column("times", ["1951", "1952.0", "NA"]))) == ["1951", "1952", "None"]
    assert column("times", ["1,5", "2"]) == [1.5, 2]
    assert column("times", ["2024-01-02", "3 Feb 2024"]) == [dt.date(2024, 1, 2), dt.date(2024, 2, 3)]
    assert column("times", ["01/31/2024 2:30 PM", "2024-01-01T00:30:00+01:00"]) == [
        dt.datetime(2024, 1, 31, 14, 30),
        dt.datetime(2023, 12, 31, 23, 30),
    ]


def test_day_or_month_first_is_never_guessed(column):
    with pytest.raises(CoincideError, match=r"'01/02/2024'.*--dates"):
        column("times", ["01/02/2024"])
    assert column("times", ["01/02/2024"], dates="mdy") == [dt.date(2024, 1, 2)]
    assert column("times", ["01/02/2024", "13/02/2024"])[0] == dt.date(2024, 2, 1)


@pytest.mark.parametrize("cell", ["soon", "2024-02-30", "March 3", "09:58"])
def test_what_is_no_date_is_named(column, cell):
    with pytest.raises(CoincideError, match=cell):
        column("times", ["2024-01-01", cell])
