import os
import re

import pytest

from support import start_command


def flag_help(cli, command, flag):
    return " ".join(re.search(rf"--{flag} (.*?)\n[│╰]\W*(--|$)", cli(command, "--help").out, re.DOTALL)[1].split())


def test_each_flag_has_its_own_help(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    for command in ("counts", "network"):
        assert "long, lists" in flag_help(cli, command, "shape")
    assert "node's shape" in flag_help(cli, "network", "node-shape")
    assert "poisson" in flag_help(cli, "eca", "test")


def test_a_node_shape_from_the_command_line(cli, orders, tmp_path):
    assert cli("network", orders, "--node-shape", "community", "-o", page := tmp_path / "n.html").code == 0
    assert '"shape":"community"' in page.read_text()


def test_advice_on_weights_works(cli, tmp_path):
    (path := tmp_path / "w.csv").write_text("basket,item,w\n1,a,0.5\n1,b,0.5\n2,a,1\n3,c,1\n")
    assert "the command pairs) and the test haberman" in cli("affinity", path, "--weight", "w").err
    assert cli("pairs", path, "--weight", "w", "--test", "haberman").code == 0


@pytest.mark.parametrize("flag", ["--skip", "--limit"])
def test_a_number_of_twenty_digits(cli, orders, flag):
    result = cli("counts", orders, flag, "9" * 20)
    assert result.code == 2 and flag in result.err


def test_events_need_series(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text("time\n1\n2\n")
    result = cli("eca", path)
    assert result.code == 2 and "no series" in result.err


def test_pipes_are_utf8_whatever_the_code_page(tmp_path):
    (path := tmp_path / "pl.csv").write_text("basket,item\n1,żółć\n1,masło\n", encoding="utf-8")
    options = {"env": {**os.environ, "PYTHONIOENCODING": "cp1252"}, "encoding": "utf-8"}
    assert "żółć" in start_command("counts", path, **options).communicate()[0]
    piped = start_command("sql", "-", stdin=-1, **options)
    assert piped.communicate("\ufeffSELECT length('żółć') AS n")[0].split()[-1] == "4"


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "pairs {} --measures zhang,count_interval,probable_degree --baseline basket_size --where coin_dice(1,2,3,9)>0",
        "rules {} --min-count 90 --measures conviction",
        "network {} --where yule>0.8 --link-color alpha",
    ],
)
def test_a_new_process_makes_the_functions_that_its_command_calls(cli, orders, command):
    words = [*command.format(orders).split(), "--format", "csv"]
    assert start_command(*words).communicate()[0] == cli(*words).out != ""
