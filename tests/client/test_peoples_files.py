"""Files as shops, survey tools and laboratories write them. Those in inputs/ are synthetic."""

import gzip
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest

from support import parse_csv

INPUTS = Path(__file__).with_name("inputs")


def pair_counts(result):
    assert result.code == 0, result.err
    rows = parse_csv(result.out)
    return {f"{r['item_a']} + {r['item_b']}": tuple(int(r[name]) for name in ("n_ab", "n_a", "n_b", "n")) for r in rows}


def run(cli, command, folder=INPUTS, name="counts"):
    file, *flags = shlex.split(command)
    return cli(name, folder / file, *flags, *["--format", "csv"] * (name != "inspect"))


def proposals(text):
    return [shlex.split(line) for line in re.findall(r" coincide (.*)", text)]


READ = [
    ("row_numbers.csv", "rye + tea", (2, 3, 3, 4), "no items"),
    ("header_and_count.csv", "rye + tea", (2, 3, 3, 4), "counts the line's items"),
    ("header_and_id.csv", "Mug + Tea", (2, 2, 3, 4), "header"),
    ("header_and_count.csv --shape lists --header --id 1", "jam + rye", (2, 2, 2, 3), "count as one"),
    ("two_keys.csv --basket member --basket=date --item item", "jam + tea", (1, 1, 1, 3), ""),
    ("lists_as_text.csv --field items", "Mug + Tea", (3, 3, 3, 3), ""),
    ("list_column.json", "Mug + Tea", (2, 2, 2, 3), "--field"),
    ("nested.json --field items --item sku", "Mug + Tea", (2, 2, 2, 3), ""),
    ("stray_quotes.tsv --basket eventID --item species", "Quercus robur + Taxus baccata", (2, 3, 2, 3), "as text"),
    ("stray_quotes.tsv --quote none", "Quercus robur + Taxus baccata", (2, 3, 2, 3), "'eventID'"),
    ("three_headers.csv --field Q1", "Apple + Pear", (2, 2, 2, 3), "2 more header rows"),
    ("otu_numbers.tsv --transpose", "145205 + 4479946", (2, 3, 3, 4), "#OTU ID"),
    ("otu_taxonomy.tsv --transpose", "OTU1 + OTU2", (2, 3, 3, 4), "'taxonomy'"),
    ("gene_ids.csv --shape matrix --transpose", "gx + gy", (2, 3, 2, 3), "Any text"),
    ("cover_scale.csv --transpose", "Hedera helix + Quercus robur", (2, 3, 3, 4), ""),
    ("crosstab.csv", "Jam + Tea", (2, 2, 3, 3), "row 'All'"),
    ("spaces.txt --transpose", "sp1 + sp2", (2, 2, 2, 3), ""),
    ("words.txt --sep ' '", "clay + soil", (2, 2, 3, 3), ""),
    ("first_line_only.csv --fill-down", "Mug + Tea", (2, 2, 3, 3), ""),
    ("shop_export.csv", "Mug + Tea", (2, 2, 3, 3), "Lineitem name"),
    ("form_answers.csv --field 'Which fruits do you like?'", "Apple + Pear", (2, 2, 2, 4), "--sep"),
    (
        "form_answers.csv --fields 'Age,How do you travel, usually?'",
        "Age:18-24 + How do you travel, usually?:Bus",
        (2, 2, 3, 4),
        "",
    ),
    ("no_break_space.csv", "green tea + milk", (2, 2, 2, 2), ""),
    ("keywords.csv --field 'Author Keywords' --derive 'item=lower(item)'", "soil carbon + tillage", (3, 4, 3, 5), ""),
    (
        "keywords.csv --field k --sep ';' --derive 'k=lower(\"Author Keywords\")'",
        "soil carbon + tillage",
        (3, 4, 3, 5),
        "",
    ),
    ("ones_and_na.csv --shape matrix", "ash + oak", (2, 2, 3, 3), "2 NAs as absent.*--na NA"),
    ("ones_and_na.csv --shape matrix --na NA", "ash + oak", (2, 2, 2, 2), ""),
    ("pivot_zero.csv --missing absent", "a + b", (1, 2, 2, 4), "3 blank cells as absent"),
    ("rounded_ids.csv", "Jam + Tea", (1, 1, 1, 2), "spreadsheet rounded"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("command", "pair", "counts", "note"), READ)
def test_each_form_is_read_as_meant_and_inspect_pins_it(cli, command, pair, counts, note):
    result = run(cli, command)
    assert pair_counts(result)[pair] == counts
    assert re.search(note, result.err)
    [(_, *pinned)] = proposals(run(cli, command, name="inspect").out.partition("To pin this")[2])
    assert pair_counts(cli("counts", *pinned, "--format", "csv")) == pair_counts(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "flags", "counts"),
    [
        (",0,1,2\n0,a,b,\n1,a,,\n2,c,b,a\n", "", (2, 3, 2, 3)),
        ("T7,2024-01-01,a,b\nT9,2024-01-01,a\nT12,2024-01-03,c,b,a\n", "", (2, 3, 2, 3)),
        ("Items\na,b\na\nc,b,a\n", "", (2, 3, 2, 3)),
        ("['a', 'b']\n['a']\n['c', 'b', 'a']\n", "--header", (1, 2, 1, 2)),
        ('n,x\n1,"{a,b}"\n2,{a}\n3,"c(""b"", ""a"")"\n4,[]\n', "", (2, 3, 2, 4)),
        ("n,x\n1,\"[{'sku': 'a'}, {'sku': 'b'}]\"\n2,[]\n", "", (1, 1, 1, 2)),
        ('order,item,size\n1,a,"5\n1,b,7 in\n2,a,3\n3,c,9\n', "", (1, 2, 1, 3)),
        ("order|item\n1|'a'\n1|b\n2|a\n", '--quote "\'"', (1, 2, 1, 2)),
        ("site,lat,a,b,c,n\np,51.2,1,1,0,2\nq,51.3,1,0,0,1\nr,50.1,0,0,1,1\ns,50.2,0,1,1,2\n", "", (1, 2, 2, 4)),
        ("x,a,b\np,+,+\nq,+,-\nr,-,-\n", "", (1, 2, 1, 3)),
        ("x,a,b,Sum\nSum,2,1,3\np,1,1,2\nq,1,0,1\n", "", (1, 2, 1, 2)),
        ("x,Q1,a,b,Q2\np,1,1,1,0\nq,1,1,0,0\n", "--fields a..b", (1, 2, 1, 2)),
        ("x,Q1,a,b,Q2\np,1,1,1,0\nq,1,1,0,0\n", "--ignore 'Q*'", (1, 2, 1, 2)),
        ("x,zone,a,b\np,n,1,1\nq,n,1,0\nr,s,1,1\n", "--rows \"zone = 'n'\" --ignore zone", (1, 2, 1, 2)),
        ("order,item,qty\n1,a,1\n1,b,10\n2,a,9\n2,b,-1\n", "--rows 'qty > 0'", (1, 2, 1, 2)),
        ("order,item\n1,a\n1,b\n2,bag\n", "--exclude bag", (1, 1, 1, 2)),
        ("order,sku,what\n1,7,a\n1,8,b\n2,7,a\n3,7,torn\n", "--item sku --names what", (1, 3, 1, 3)),
        (
            "at,item\n01.02.2024 09:00,a\n01.02.2024 11:00,b\n13.02.2024 09:00,a\n",
            "--derive day=at::DATE --basket day".replace("at::", '\\"at\\"::'),
            (1, 2, 1, 2),
        ),
    ],
)
def test_other_spellings(cli, tmp_path, text, flags, counts):
    (tmp_path / "f.csv").write_text(text)
    found = pair_counts(run(cli, f"f.csv {flags}", tmp_path))
    assert found["a + b"] == counts
    assert {item for pair in found for item in pair.split(" + ")} <= {"a", "b", "c"}


@pytest.mark.parametrize("late", [False, True])
def test_stray_quotes_in_a_large_file(cli, tmp_path, late):
    header, *rows = (INPUTS / "stray_quotes.tsv").read_text().splitlines(keepends=True)
    filler = ["9\tPoa annua\tA long name for a meadow by the river\tKent\tE9\n"] * 20_000
    (tmp_path / "f.tsv").write_text("".join([header, *(filler + rows if late else rows + filler)]))
    found = pair_counts(run(cli, "f.tsv --basket eventID --item species", tmp_path))
    assert found["Quercus robur + Taxus baccata"] == (2, 3, 2, 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "first"),
    [
        ("first_line_only.csv", "--fill-down"),
        ("two_keys.csv", "--basket member --basket date"),
        ("keywords.csv", "--field 'Author Keywords' --sep ';'"),
        ("form_answers.csv --encoding cp1252", "--encoding cp1252 --field"),
        ("words.txt", "--sep ' '"),
        ("stray_quotes.tsv --basket gbifID --item species", "--basket eventID"),
    ],
)
def test_each_proposed_command_runs_and_the_likeliest_is_first(cli, command, first):
    refusal = run(cli, command)
    assert refusal.code == 2
    offered = proposals(refusal.err)
    assert first in shlex.join(offered[0])
    for words in offered:
        assert parse_csv(cli(*words, "--format", "csv").out)


def test_two_likely_readings_are_both_offered(cli, tmp_path):
    (tmp_path / "f.csv").write_text("order,visit,item\n1,1,a\n1,2,b\n2,2,a\n2,2,c\n")
    refusal = run(cli, "f.csv", tmp_path)
    assert "more than one way" in refusal.err
    assert [words[3] for words in proposals(refusal.err)[:2]] == ["order", "visit"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "R's own format"),
        (b"SQLite format 3\0", "SQLite"),
        (b"BZh91AY&SY", "bzip2"),
        (b"<!DOCTYPE html><table>", "a web page"),
        (gzip.compress(b"\n" * 60_000_000), "300 times its size"),
        ((INPUTS / "far_cell.xlsx").read_bytes(), "row 1,048,576"),
        (b"x,a,b\np,Checked,Unchecked\nq,Unchecked,\nr,Checked,Checked\n", "--shape survey"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(cli, tmp_path, content, message):
    (tmp_path / "f").write_bytes(content)
    refusal = run(cli, "f --shape matrix", tmp_path)
    assert refusal.code == 2 and message in refusal.err


def test_a_formatted_far_cell_is_no_obstacle(cli, tmp_path):
    book = openpyxl.Workbook()
    for row in [("basket", "item"), (1, "a"), (1, "b")]:
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "f.xlsx")
    assert pair_counts(run(cli, "f.xlsx", tmp_path)) == {"a + b": (1, 1, 1, 1)}


@pytest.mark.parametrize("ending", ["sav", "dta", "por"])
def test_variable_labels_name_the_items_and_nodes_know_their_question(cli, tmp_path, ending):
    frame = pd.DataFrame({"V1": ["f", "f", "m"], "V2": ["y", "y", "n"]})
    getattr(pyreadstat, f"write_{ending}")(frame, str(tmp_path / f"f.{ending}"), column_labels=["Sex", "Votes"])
    assert pair_counts(run(cli, f"f.{ending} --shape survey --labels", tmp_path))["Sex:f + Votes:y"] == (2, 2, 2, 3)
    flags = ["--shape", "survey", "--labels", "--color", "field", "--where", "true", "-o", page := tmp_path / "n.html"]
    assert cli("network", tmp_path / f"f.{ending}", *flags).code == 0
    assert '"field":["Sex","Sex","Votes","Votes"]' in page.read_text()


def test_notes_on_what_is_not_counted(cli, tmp_path):
    (tmp_path / "f.csv").write_text("x,whole milk,tea,never\np,1,1,0\nq,0,1,0\n")
    notes = run(cli, "f.csv --focus milk --min-count 1 --min-count 0", tmp_path).err
    for note in ("--min-item-count is 0: 'never'", "Did you mean 'whole milk'?", "--min-count is given 2 times"):
        assert note in notes


def test_names_that_two_codes_share_get_the_code_and_focus_takes_a_code(cli, tmp_path):
    (tmp_path / "f.csv").write_text("order,sku,what\n1,7,Mug\n1,8,Mug\n1,9,\n")
    assert set(pair_counts(run(cli, "f.csv --names what --focus 7", tmp_path))) == {"Mug (7) + 9", "Mug (7) + Mug (8)"}


def test_an_expression_is_one_expression(cli):
    for flags in ("--rows 'true) FROM read_csv(\"x\"'", "--derive x", "--derive 'x=nothing + 1'", "--rows false"):
        refusal = run(cli, f"two_keys.csv --basket member {flags}")
        assert refusal.code == 2 and flags.split()[0] in refusal.err


def test_inspect_shows_the_reading(cli):
    shown = " ".join(run(cli, "header_and_count.csv", name="inspect").out.split())
    for part in (
        "Shape lists",
        "Item(s): left out: it counts the line's items Item 1, Item 2, Item 3: items",
        "4 baskets and 3 items",
        "least 1, median 2",
        "1: jam, rye, tea",
        "Commonest rye (3) tea (3) jam (2)",
    ):
        assert part in shown


@pytest.mark.parametrize(
    ("text", "flags", "n", "note"),
    [
        ("```csv\norder,item\n1,a\n1,b\n2,a\n```\n", "", 2, ""),
        ("# Exported: today\n# By: us\na,b\na\nc,b,a\n", "", 3, "2 lines of comment"),
        ("#tea,a,b\na\nc,b\n", "", 3, ""),
        ("Values,,\na,b\na\nc,b,a\n", "", 4, "If it is a title"),
        ("a,b,ok\na,ok\nb,ok\nc,a,ok\nc,ok\n", "--shape lists", 5, "end in 'ok'"),
        ("order,item\n1,a\n1,b\n2,a.\n", "", 2, "'a' and 'a.'"),
        ("order,item\n1,a\n1,b\n\uff11,a\n", "", 2, "'1' and '\uff11'"),
    ],
)
def test_what_surrounds_the_data_is_skipped_or_noted(cli, tmp_path, text, flags, n, note):
    (tmp_path / "f.csv").write_text(text, encoding="utf-8")
    result = run(cli, f"f.csv {flags}", tmp_path)
    assert pair_counts(result)["a + b"][3] == n and note in result.err
