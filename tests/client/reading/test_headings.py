import io

import pytest

from coincide import CoincideError, CoincideWarning
from coincide._input.source import Source

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.mark.parametrize(
    ("text", "columns", "count"),
    [
        (",a,b\nx,1,0\ny,0,1\n", ["row", "a", "b"], 2),
        ("a,b\nx,1,0\ny,0,1\n", ["row", "a", "b"], 2),
        ("site,1,2,3\nx,1,0,1\ny,0,1,1\n", ["site", "1", "2", "3"], 2),
        (" a ,A,a_2\n1,2,3\n", ["a", "A_3", "a_2"], 1),
        ("T1,milk\nT2,tea\n", ["column1", "column2"], 2),
        ("who,what\nann,milk\nbob,tea\n", ["who", "what"], 2),
        ("Report,,\n,,\na,b,c\n1,2,3\n", ["a", "b", "c"], 1),
        ("a,b,\n1,2,\n3,4,\n", ["a", "b"], 2),
        ("basket,item\n1,a\nbasket,item\n2,b\n", ["basket", "item"], 2),
        ("basket,item\n", ["basket", "item"], 0),
    ],
)
def test_the_header_is_found(read, either_reader, text, columns, count):
    source = read(text)
    assert list(source.columns) == columns
    assert len(source.frame([])) == count


def test_ragged_lines_are_lists_and_not_a_table(read):
    source = read("milk\nbread, tea,jam\n\nmilk,NA\n", na=["NA"])
    assert source.is_ragged
    with pytest.warns(CoincideWarning, match="1 blank row, the first on line 3"):
        assert source.as_lists().sample() == [(1, ["milk"]), (2, ["bread", "tea", "jam"]), (3, ["milk", None])]
    with pytest.raises(CoincideError, match="--shape lists"):
        source.typed(labels=["column1"])


def test_fimi_is_ragged_even_when_lines_are_alike(read):
    source = read("1 2 \n3  4 \n", "data.dat")
    assert source.is_ragged
    assert source.as_lists().sample() == [(1, ["1", "2"]), (2, ["3", "4"])]


def test_padded_baskets_lose_no_line_to_a_title(read):
    assert len(read("milk,,\ntea,jam,egg\njam,,\nmilk,egg,\n").as_lists().sample()) == 4


def test_skipped_rows_are_counted(read, either_reader):
    with pytest.warns(CoincideWarning) as notes:
        typed = read("basket,item,x\n1,a,\n,,\n,b,\n,,c\n2,,\n").typed(labels=["basket", "item"])
        typed = typed.without_blanks(["basket"])
    assert typed.sample() == [("1", "a"), ("2", None)]
    said = " ".join(str(note.message) for note in notes)
    assert "1 blank row" in said
    assert "2 rows where 'basket'" in said


@pytest.mark.parametrize(
    ("late", "message"), [("1,a,b\n", "Line 2,002 has 3 cells"), ('1,"a\n2,b\n', "line 2,002 is never closed")]
)
def test_a_late_bad_line_is_named(read, either_reader, late, message):
    with pytest.raises(CoincideError, match=message):
        read("basket,item\n" + "1,a\n" * 2000 + late).typed(labels=["basket", "item"])


@pytest.mark.parametrize(
    ("word", "encoding"), [("crème brûlée", "cp1252"), ("crème brûlée", "mac_roman"), ("молоко и белый хлеб", "cp1251")]
)
def test_a_late_legacy_letter_is_read_with_a_note(read, either_reader, word, encoding):
    with pytest.warns(CoincideWarning, match="--encoding"):
        frame = read(("basket,item\n" + "1,a\n" * 2000 + f"2,{word}\n").encode(encoding)).frame(["item"])
    assert frame["item"].iloc[-1] == word


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"basket;item\n1;a\n")))
    assert Source("-").typed(labels=["item"]).sample() == [("a",)]


def test_a_gene_matrix_is_within_the_limits(read):
    source = read(",".join(f"g{i}" for i in range(30_000)) + "\n" + ("0,1," * 15_000)[:-1] + "\n")
    assert source.as_lists().sample() == [(1, ["0", "1"] * 15_000)]


@pytest.mark.parametrize(("cell", "times"), [("a,", 200_001), ("a", 16_000_001)])
def test_past_the_limits_is_refused(read, cell, times):
    with pytest.raises(CoincideError, match="limit of"):
        read(cell * times)


def test_a_last_row_of_totals_is_skipped_with_a_note(read, either_reader):
    with pytest.warns(CoincideWarning, match="line 4, which holds totals"):
        assert read("id,n\na,1\nb,2\nTotal,3\n\n").typed(labels=["id"]).sample() == [("a",), ("b",)]
    assert len(read("id,n\na,1\nTotal,3\nb,2\n").typed(labels=["id"]).sample()) == 3


@pytest.mark.parametrize("cell", ["tea", " tea", "tea ", "tea\t", '" tea"', "tea\xa0"])
def test_both_readers_trim_alike(read, either_reader, cell):
    assert read(f"basket,item\n1,{cell}").typed(labels=["item"]).sample() == [("tea",)]


def test_an_accent_is_one_label_however_it_is_composed(read, either_reader):
    assert read("basket,item\n1,cafe\u0301\n2,caf\xe9\n").typed(labels=["item"]).sample() == [("caf\xe9",)] * 2


def test_a_stray_byte_does_not_garble_the_rest(read):
    with pytest.raises(CoincideError, match="Line 2 is not utf-8"):
        read(b"basket,item\n1,a\xeb\n" + "2,crème brûlée\n".encode())


@pytest.mark.slow
@pytest.mark.parametrize("end", ["\n", "\r\n", ""])
@pytest.mark.parametrize(
    "line", [" 7,tea", "7 ,tea", "7, tea", "7,tea ", "7,tea\t", '7,"tea "', "7,tea\t ", "7,tea\xa0"]
)
def test_one_padded_cell_far_down_is_trimmed(read, either_reader, line, end):
    source = read("basket,item" + f"{end or chr(10)}7,tea" * 30_000 + f"{end or chr(10)}{line}{end}")
    typed = source.typed(keys=["basket"], labels=["item"])
    assert typed.db.rows(f"SELECT *, count(*) FROM {typed.name} GROUP BY ALL") == [("7", "tea", 30_001)]
