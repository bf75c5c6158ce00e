import pandas as pd
import pytest

from support import parse_csv, start_command

LABELS = ["=cmd|x", "+1+1", "@x", "-5", "[red]x[/red]", "\x1b[2Jx"]


@pytest.fixture
def awkward(tmp_path):
    pd.DataFrame({"basket": 1, "item": LABELS, "=shop": "-x"}).to_parquet(path := tmp_path / "awkward.parquet")
    return path


def test_csv_holds_no_live_formula_unless_raw(cli, awkward):
    rows = parse_csv(cli("items", awkward, "--per", "=shop", "--format", "csv").out)
    assert {row["item"] for row in rows} == {"'=cmd|x", "'+1+1", "'@x", *LABELS[3:]}
    assert rows[0]["'=shop"] == "'-x"
    assert {row["item"] for row in parse_csv(cli("items", awkward, "--format", "csv", "--raw").out)} == set(LABELS)


def test_the_terminal_shows_codes_and_markup_as_text(cli, awkward):
    out = cli("items", awkward).out
    assert "[red]x[/red]" in out
    assert "\\x1b[2Jx" in out
    assert "\x1b" not in out + cli("items", awkward, "--item", "\x1b[2J").err


def test_the_input_is_never_overwritten(cli, awkward, tmp_path):
    before = awkward.read_bytes()
    (link := tmp_path / "link.parquet").symlink_to(awkward)
    for arguments in (["counts", awkward], ["counts", tmp_path / "awk*.parquet"], ["sql", f"FROM '{awkward}'"]):
        assert "would be overwritten" in cli(*arguments, "-o", link).err
    assert awkward.read_bytes() == before


def test_a_failed_run_leaves_an_existing_file_as_it_was(cli, orders, tmp_path):
    (target := tmp_path / "out.csv").write_text("as it was")
    assert cli("pairs", orders, "--weight", "quantity", "-o", target).code == 2
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "as it was")


def test_standard_input():
    process = start_command("counts", "-", "--format", "csv", stdin=-1)
    assert process.communicate("basket;item\n1;a\n1;b\n")[0].split() == ["item_a,item_b,n_ab,n_a,n_b,n", "a,b,1,1,1,1"]
