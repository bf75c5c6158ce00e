"""Real clients list the tables, views and columns."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
import sqlalchemy as sa

JDBC = Path("/usr/share/java/postgresql.jar")


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=90, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_psql(server, require):
    psql = require(shutil.which("psql"), "psql")

    def run(command):
        target = f"host=127.0.0.1 port={server.port} user=coincide dbname=shop"
        return output(psql, "-XA", target, "-c", command, env=os.environ | {"PGPASSWORD": server.password})

    assert "public|orders|table|coincide\npublic|products|table|coincide\n(2 rows)" in run(r"\dt")
    assert "public|pairs|view" in run(r"\dv")
    assert "id|integer||not null|\nname|text||not null|\nprice|numeric(8,2)|||\nadded|date|||" in run(r"\d products")
    assert "p_value|double precision" in run(r"\d pairs")
    assert "In euros" in run(r"\d+ products")
    assert "tags|json" in run(r'\d archive."Old Stock"')
    assert "public|coin_pairs|TABLE|source, basket := 'basket'" in run(r"\df coin*")
    assert "public|orders|table" in run(r"\dp")
    assert run(r"\copy (SELECT id, name FROM products ORDER BY id) TO STDOUT CSV HEADER") == "id,name\n1,tea\n2,milk\n"
    assert "archive|coincide" in run(r"\dn")
    assert "shop|coincide|UTF8" in run(r"\l")


def test_sqlalchemy(server):
    url = sa.engine.URL.create("postgresql+psycopg2", "coincide", server.password, "127.0.0.1", server.port, "shop")
    engine = sa.create_engine(url, poolclass=sa.pool.NullPool)
    with engine.connect() as con:
        inspector = sa.inspect(con)
        assert {"archive", "public"} <= set(inspector.get_schema_names())
        assert sorted(inspector.get_table_names()) == ["orders", "products"]
        assert sorted(inspector.get_view_names("public")) == ["coincide_status", "pairs", "similarity"]
        assert inspector.get_foreign_table_names() == []
        columns = [(c["name"], str(c["type"]), c["nullable"]) for c in inspector.get_columns("products")]
        assert columns[1:] == [("name", "TEXT", False), ("price", "NUMERIC(8, 2)", True), ("added", "DATE", True)]
        assert inspector.get_pk_constraint("products")["constrained_columns"] == ["id"]
        assert inspector.get_foreign_keys("Old Stock", "archive")[0]["referred_table"] == "kinds"
        assert inspector.get_table_comment("products") == {"text": "What we sell"}
        assert "coin_pairs" in inspector.get_view_definition("pairs")
        table = sa.Table("products", sa.MetaData(), schema="public", autoload_with=con)
        assert con.execute(sa.select(table.c.id).where(table.c.name == "tea")).all() == [(1,)]


@pytest.mark.slow
def test_jdbc(server, require):
    require(JDBC.exists() and shutil.which("javac"), "a JDK and PostgreSQL's JDBC driver")
    url = f"jdbc:postgresql://127.0.0.1:{server.port}/shop"
    source = Path(__file__).with_name("Listing.java")
    lines = output("java", "-XX:TieredStopAtLevel=1", "-cp", JDBC, source, url, server.password).splitlines()
    expected = {"schema|public", "table|products|TABLE|What we sell", "table|pairs|VIEW|null", "column|name|text|NO"}
    expected |= {"column|price|numeric|YES", "key|id", "foreign|kind|kinds", "type|int4", "index|name", "keywords|true"}
    expected |= {"run 0|1|2.50|2024-02-29", "run 6|1|2.50|2024-02-29", "between|1", f"sum|{sum(range(5000))}"}
    assert expected - set(lines) == set()


def test_odbc(server, require):
    isql = require(shutil.which("isql"), "unixODBC and psqlODBC")
    target = f"Driver=PostgreSQL ANSI;Server=127.0.0.1;Port={server.port};Database=shop;Uid=coincide;"
    script = 'help\nhelp products\nSELECT name, price FROM "shop"."public"."products" WHERE id = 1\n'
    text = output(isql, "-v", "-b", "-d|", "-k", f"{target}Pwd={server.password}", input=script)
    for part in ("shop|public|orders|TABLE", "shop|public|pairs|VIEW", "products|price|2|numeric|8", "tea|2.50"):
        assert part in text
