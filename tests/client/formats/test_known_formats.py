"""Each field's own files, written here from synthetic baskets and counted again with sets."""

import gzip
import io
import json
import sys
import warnings
from contextlib import suppress
from itertools import combinations

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import coincide
from coincide import CoincideError
from coincide._input.source import Source

ITEMS = ["ant", "bee", "cod", "doe"]
BASKETS = [{"ant", "bee"}, {"ant", "bee", "cod"}, {"cod", "doe"}, {"ant", "doe"}, {"bee"}]
quick = settings(derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


def wos(baskets):
    keywords = ("DE " + ";\n   ".join(sorted(b)) + "\n" if b else "" for b in baskets)
    records = (f"PT J\nAU Roe, A\n   Poe, B\nTI A title; in\n   two lines\n{de}PY 2020\nER\n\n" for de in keywords)
    return "FN Clarivate Analytics Web of Science\nVR 1.0\n" + "".join(records) + "EF"


def ris(baskets):
    keywords = ("".join(f"KW  - {item}\n" for item in sorted(b)) for b in baskets)
    return "Provider: A publisher\n\n" + "".join(f"TY  - JOUR\nAB  - One\ntwo\n{kw}ER  - \n" for kw in keywords)


def arff_head(values):
    return "% A comment\n@RELATION 'a b'\n" + "".join(f"@attribute '{i}' {values}\n" for i in ITEMS) + "@DATA\n"


def arff(baskets):
    return arff_head("{ t}") + "".join(", ".join("t" if i in b else "?" for i in ITEMS) + " % end\n" for b in baskets)


def sparse(values, mark, listed=lambda item, basket: item in basket):
    def write(baskets):
        rows = (", ".join(f"{p} {mark}" for p, i in enumerate(ITEMS) if listed(i, b)) for b in baskets)
        return arff_head(values) + "".join(f"{{{row}}}\n" for row in rows)

    return write


def biom(baskets, kind="sparse"):
    dense = [[3 * (item in b) for b in baskets] for item in ITEMS]
    cells = [[r, c, value] for r, row in enumerate(dense) for c, value in enumerate(row) if value]
    table = {
        "format": "Biological Observation Matrix 1.0.0",
        "rows": [{"id": item, "metadata": None} for item in ITEMS],
        "columns": [{"id": f"s{n}", "metadata": {"site": "gut"}} for n in range(len(baskets))],
        "matrix_type": kind,
        "shape": [len(ITEMS), len(baskets)],
        "data": cells if kind == "sparse" else dense,
    }
    return json.dumps(table, indent=1 if kind == "dense" else None)


def mothur(baskets):
    rows = (f"0.03\ts{n}\t4\t" + "".join(f"{7 * (i in b)}\t" for i in ITEMS) + "\n" for n, b in enumerate(baskets))
    return (
        "label\tGroup\tnumOtus\t" + "\t".join(ITEMS) + "\n" + "".join(rows) + "0.10\ts0\t2\t1\t1\n0.10\ts1\t2\t0\t1\n"
    )


def spmf(baskets, utilities=True):
    names = "".join(f"@ITEM={n}={item}\n" for n, item in enumerate(ITEMS))
    ends = (f":{5 * len(b)}:{' '.join('5' * len(b))}" * utilities for b in baskets)
    codes = (" ".join(str(ITEMS.index(item)) for item in sorted(b)) for b in baskets)
    return "@CONVERTED_FROM_TEXT\n" + names + "".join(f"{c}{end}\n" for c, end in zip(codes, ends, strict=True))


def maf(baskets):
    rows = (f'{i}\t5" end\ts{n}\n' * 2 for n, b in enumerate(baskets) for i in sorted(b) or ["Unknown"])
    return "#version 2.4\n#a, b\nHugo_Symbol\tNote\tTumor_Sample_Barcode\n" + "".join(rows)


def pangenome(head, about, marks, delimiter):
    def write(baskets):
        rows = [[*head, *(f"s{n}" for n in range(len(baskets)))]]
        rows += [[item, *about, *(marks[item in b] for b in baskets)] for item in ITEMS]
        return "".join(delimiter.join(row) + "\n" for row in rows)

    return write


PANAROO = ["Gene", "Non-unique Gene name", "Annotation"]
WRITERS = {
    "Web of Science": wos,
    "RIS": ris,
    "ARFF": arff,
    "ARFF, sparse numbers": sparse("numeric", "2.5"),
    "ARFF, sparse flags": sparse("{f, t}", "t"),
    "ARFF, sparse with yes first": sparse("{yes,no}", "no", lambda item, basket: item not in basket),
    "ARFF, sparse ticks": sparse("{t}", "t"),
    "ARFF, ticks made sparse by Weka": sparse("{t}", "?", lambda item, basket: item not in basket),
    "BIOM": biom,
    "BIOM, dense": lambda baskets: biom(baskets, "dense"),
    "mothur .shared": mothur,
    "SPMF": spmf,
    "SPMF, without utilities": lambda baskets: spmf(baskets, False),
    "MAF": maf,
    "Roary or Panaroo": pangenome(PANAROO, ["", "a protein"], ["", "x_1;x_2"], ","),
    "Roary or Panaroo, quoted": pangenome(
        [f'"{name}"' for name in [*PANAROO, "No. isolates", "QC"]], ['""', '"a, b"', '"3"', '""'], ['""', '"x\ty"'], ","
    ),
    "Roary or Panaroo (Rtab)": pangenome(["Gene"], [], "01", "\t"),
}
each_format = pytest.mark.parametrize("name", WRITERS)


@pytest.fixture
def save(tmp_path):
    def saved(content, name="data.txt"):
        (path := tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


def counts(data, **options):
    frame = coincide.baskets(data, **options).counts().df()
    return {tuple(row[:2]): tuple(row[2:]) for row in frame[["item_a", "item_b", "n_ab", "n_a", "n_b", "n"]].values}


def expected(baskets):
    def holding(*items):
        return sum(set(items) <= basket for basket in baskets)

    pairs = (pair for pair in combinations(ITEMS, 2) if holding(*pair))
    return {(a, b): (holding(a, b), holding(a), holding(b), len(baskets)) for a, b in pairs}


@pytest.mark.slow
@each_format
@settings(quick, max_examples=3)
@given(more=st.lists(st.sets(st.sampled_from(ITEMS)), max_size=6))
def test_a_format_gives_its_baskets(save, name, more):
    baskets = BASKETS + [basket for basket in [*more, set()] if basket or not name.startswith("SPMF")]
    path = save(WRITERS[name](baskets))
    assert Source(path).format == name.split(",")[0]
    assert counts(path) == expected(baskets)


@pytest.mark.slow
@each_format
def test_packed_from_windows_on_standard_input(monkeypatch, name):
    data = gzip.compress(WRITERS[name](BASKETS).replace("\n", "\r\n").encode("utf-8-sig"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert counts("-") == expected(BASKETS)


PIECES = st.binary(max_size=6) | st.sampled_from([p.encode() for p in ["\n", *"\t,'\"{}[]:?%\\-9 ", "null", "1e999"]])


@pytest.mark.slow
@each_format
@settings(quick, max_examples=40)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 20, 999]), PIECES), min_size=1, max_size=3))
def test_any_bytes_give_rows_or_an_error_of_ours(save, name, edits):
    data = WRITERS[name](BASKETS).encode()
    for share, length, piece in edits:
        at = int(share * len(data))
        data = data[:at] + piece + data[at + length :]
    with suppress(CoincideError):
        source = Source(save(data))
        if source.format not in ("text", "JSON"):
            assert {len(row) for part in source.cells() for row in part.to_pylist()} <= {len(source.columns)}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (wos(BASKETS).replace("ER\n", "", 1), "Line 12 .* no ER line has closed that of line 3"),
        (wos(BASKETS).replace("PY", "secret", 1), "Line 10 .* neither a tag"),
        (ris(BASKETS) + "TY  - JOUR\nKW  - secret\n", "Line 33 .* cut short"),
        (arff(BASKETS) + "t,secret,t,t\n", "Line 13 .* 'bee' does not allow"),
        (arff(BASKETS) + "t,secret\n", "Line 13 .* 2 values, for 4"),
        (arff(BASKETS) + "t,t,t,'secret\n", "Line 13 .* quote"),
        (arff(BASKETS) + "t,t,t,t, {5}\n", "Line 13 .* weight"),
        (arff(BASKETS) + "{4 t}\n", "Line 13 .* from 0 to 3"),
        (biom(BASKETS)[:-9], "Line 1 .* breaks off"),
        (biom(BASKETS).replace("[0, 0, 3]", "[-1, 0, 3]"), "entry 1 .* outside"),
        (biom(BASKETS).replace("[0, 0, 3]", '[0, 0, "secret"]'), "entry 1 .* 3 numbers"),
        (mothur(BASKETS) + "0.03\tsecret\t4\t1\n", "Line 9 .* 1 counts"),
        (spmf(BASKETS) + "1 2:5:5\n", "Line 11 .* a utility for each item"),
        (maf(BASKETS) + "secret\n", "Line 24 .* 1 cell"),
        (WRITERS["Roary or Panaroo"](BASKETS) + "secret,,\n", "Line 6 .* 3 cells"),
        (WRITERS["Roary or Panaroo (Rtab)"](BASKETS) + "eel\t1\t1\t1\t1\tsecret\n", "Line 6 .* neither 0 nor 1"),
    ],
    ids=lambda value: value[:12],
)
def test_damage_is_named_without_its_cells(save, text, fault):
    with pytest.raises(CoincideError, match=fault) as error:
        counts(save(text))
    assert "secret" not in str(error.value)


def test_another_tag_can_be_the_items(save):
    text = wos(BASKETS).replace("PY 2020", "CR Roe, 1990, DOI 1;2-9\n   Poe, 1991")
    assert counts(save(text), field="AU") == {("Poe, B", "Roe, A"): (5, 5, 5, 5)}
    assert list(counts(save(text), field="CR")) == [("Poe, 1991", "Roe, 1990, DOI 1,2-9")]


def test_exports_in_parts_are_one_table(save, tmp_path):
    save(wos(BASKETS[:2]), "part1.txt")
    save(wos(BASKETS[2:]).replace("PY", "VL"), "part2.txt")
    assert counts(str(tmp_path / "part*.txt")) == expected(BASKETS)


@pytest.mark.parametrize("options", [{"table": "0.10"}, {"rows": "label = '0.10'"}])
def test_another_level_can_be_chosen(save, options):
    assert counts(save(mothur(BASKETS)), **options) == {("ant", "bee"): (1, 1, 2, 2)}


def test_levels_are_never_pooled(save):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        Source(path := save(mothur(BASKETS)))
    assert "level '0.03'" in str(notes[0].message)
    with pytest.raises(CoincideError, match="one level at a time"):
        counts(path, rows="label <> 'unique'")


def test_nominal_attributes_are_questions(save):
    head = "@relation r\n@attribute sky {'it\\'s wet', dry}\n@attribute windy {TRUE, FALSE}\n@data\n"
    found = counts(save(head + "'it\\'s wet',TRUE\n{}\ndry,FALSE\n"))
    assert found == {("sky:it's wet", "windy:TRUE"): (2, 2, 2, 3), ("sky:dry", "windy:FALSE"): (1, 1, 1, 3)}


def test_a_missing_value_is_not_observed_whether_dense_or_sparse(save):
    dense = counts(save(arff_head("{0,1}") + "1,1,0,0\n1,?,1,0\n0,1,0,0\n0,0,0,1\n"))
    assert dense["ant", "bee"] == (1, 1, 2, 3)
    assert counts(save(arff_head("{0,1}") + "{0 1,1 1}\n{0 1,1 ?,2 1}\n{1 1}\n{3 1}\n")) == dense


def test_the_limits_on_size_hold(save, monkeypatch):
    with pytest.raises(CoincideError, match="longer than the limit"):
        counts(save(wos(BASKETS).replace("2020", "9" * 16_000_001, 1)))
    monkeypatch.setattr("coincide._input.reading.parsed.MAX_COLUMNS", 3)
    with pytest.raises(CoincideError, match="limit of 3 columns"):
        counts(save(arff(BASKETS)))


@pytest.mark.parametrize(
    ("text", "what"),
    [
        (">a one\nACGTACGT\n>b\nACGT\n", "FASTA"),
        (">sp|P1\nMKVLAAGIVGLLLAQ\n", "FASTA"),
        ("@r1\nACGT\n+\nIIII\n", "FASTQ"),
        ("##fileformat=VCFv4.2\n#CHROM\tPOS\n", "VCF"),
        ("# made up\nchr1\tlab\tgene\t1\t90\t.\t+\t.\tID=a\n", "GFF"),
        ("% mine\n@article{roe2020,\n  title = {A, b},\n}\n", "BibTeX"),
        ("((a:0.1,b:0.2):0.3,c:0.4);\n", "Newick"),
        ('"""A script."""\nimport os\n\nprint(os.name)\n', "source code"),
        ("// mine\n#include <stdio.h>\n", "source code"),
        ("library(vegan)\nx <- c(1, 2)\n", "source code"),
        ("1 2 -1 3 -1 -2\n", "SPMF sequences"),
        ("##maf version=1\na score=1\n", "alignment"),
        (b"\x89HDF\r\n\x1a\n" + bytes(900) + b"http://biom-format.org", "BIOM 2.*biom convert --to-json"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_other_files_are_refused_by_name(save, text, what):
    with pytest.raises(CoincideError, match=what):
        coincide.baskets(save(text), shape="lists")


@pytest.mark.parametrize(
    "text",
    [
        "12:30:45\n13:00:00\n",
        "1 2 3\n2 3\n",
        "import duty\nexport duty\n",
        ">50,male\nyoung,female\n",
        "@ann,@bob\n@bob,@cy\n",
        "(a,b)\n(b,c)\n",
        "PT ES FR\nES FR\n",
        "Gene\tSample\tScore\nA\ts1\t1\n",
    ],
)
def test_lookalikes_stay_plain_text(save, text):
    assert Source(save(text)).format == "text"


def test_a_delimiter_asks_for_a_plain_table(save):
    assert Source(save(maf(BASKETS)), delimiter="tab").format == "text"


@pytest.mark.parametrize(("name", "ending"), [("mothur .shared", "txt"), ("Roary or Panaroo (Rtab)", "Rtab")])
def test_a_table_that_went_through_a_spreadsheet(save, name, ending):
    rows = [line.rstrip().split("\t") for line in WRITERS[name](BASKETS).splitlines() if not line.startswith("0.10")]
    text = "A title\n" + "".join(";".join(reversed(row)) + "\n" for row in rows)
    assert counts(save(text, f"data.{ending}")) == expected(BASKETS)


def test_the_other_columns_can_be_used(save):
    assert counts(save(biom(BASKETS).replace("[0, 0, 3]", "[0, 0, 1]")), derive="present = quantity > 2") == expected(
        [{"bee"}, *BASKETS[1:]]
    )
    found = coincide.baskets(save(wos(BASKETS).replace("2020", "2019", 2)), per="PY").counts().df()
    assert set(found["n"]) == {2, 3}


def test_a_class_among_the_flags_is_a_group(save):
    head = "@relation r\n@attribute ant {t}\n@attribute total {low, high}\n@attribute bee {t}\n@data\n"
    path = save(head + "t,low,t\nt,high,t\n?,high,t\n")
    assert counts(path) == {("ant", "bee"): (2, 2, 3, 3)}
    assert set(coincide.baskets(path, per="total").counts().df()["n"]) == {1, 2}


@pytest.mark.parametrize("options", [{"shape": "matrix"}, {"id": "Gene"}, {"fields": "s*"}])
def test_options_mean_the_same_in_an_rtab_as_in_any_matrix(save, options):
    path = save(WRITERS["Roary or Panaroo (Rtab)"](BASKETS))
    assert counts(path, **options)["s0", "s1"] == (2, 2, 3, 4)
    assert counts(path, **options, transpose=True) == expected(BASKETS)


def test_counts_of_genes_are_no_rtab(save):
    assert Source(save(WRITERS["Roary or Panaroo (Rtab)"](BASKETS) + "eel\t1\t7\t0\t1\t1\n")).format == "text"


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"threshold": 2}, "present = quantity > 2"), ({"transpose": True}, "--basket observation --item sample")],
)
def test_a_matrix_option_on_a_long_format_names_its_stand_in(save, options, remedy):
    with pytest.raises(CoincideError, match=remedy):
        counts(save(biom(BASKETS)), **options)
