import re
from decimal import Decimal

import pandas as pd
import psycopg
import pytest
import sqlglot

import coincide
from coincide._engines.warehouse import DIALECTS
from support import parse_csv, thorough
from support.parity import CASES, COLUMNS, assert_same, lines
from support.postgres import postgres, postgres_programs

pytestmark = pytest.mark.filterwarnings("ignore::coincide.CoincideWarning")


@pytest.fixture(scope="module")
def warehouse(require):
    require(postgres_programs(), "PostgreSQL")
    with postgres() as conninfo, psycopg.connect(conninfo, autocommit=True) as connection:
        # The table shares its name with a step of the query.
        connection.execute(
            'CREATE TABLE items ("Store" text, "Order Id" int, "select" text COLLATE "C", qty int, w float8, kind text)'
        )
        rows = lines().astype(object).where(lines().notna(), None).itertuples(index=False)
        connection.cursor().executemany("INSERT INTO items VALUES (%s, %s, %s, %s, %s, %s)", list(rows))
        yield connection


@pytest.fixture(scope="module")
def local():
    return coincide.baskets(lines(), **COLUMNS)


ANALYSES = [
    *(("metrics", case) for case in CASES),
    ("items", {"per": "Store", "weight": "w"}),
    ("occurrences", {"quantity": "qty"}),
    ("counts", {"per": "w", "max_items": 3, "min_count": 0, "focus": "tea"}),
    ("counts", {"across": "kind", "max_basket_size": 4}),
    ("counts", {"across": "kind", "min_count": 0}),
]


@thorough  # ZetaSQL takes a minute to start
@pytest.mark.parametrize(("analysis", "options"), ANALYSES)
def test_zetasql_gives_duckdbs_answer(local, analysis, options):
    from support.bigquery import on_zetasql

    query = coincide.to_sql("items", **COLUMNS, dialect="bigquery", analysis=analysis, **options)
    assert_same(*on_zetasql(query, "items", lines()), getattr(local, analysis)(**options))


@pytest.mark.slow
@pytest.mark.parametrize(("analysis", "options"), ANALYSES)
def test_the_table_is_read_five_times_at_most_and_nothing_is_recoded(analysis, options):
    query = coincide.to_sql("orders", **COLUMNS, dialect="trino", analysis=analysis, **options)
    tree, reads = sqlglot.parse_one(query, read="trino"), {"orders": 1}
    for name, step in [*((cte.alias, cte.this) for cte in tree.ctes), ("result", tree)]:
        step.set("with_", None)
        reads[name] = sum(reads[table.name] for table in step.find_all(sqlglot.exp.Table))
    assert reads["result"] <= 5
    assert ("ROW_NUMBER" in query) == ("max_items" in options)


def test_snowflakes_own_rule_for_names():
    query = coincide.to_sql('"raw".orders', "straße", "sku$id", per='"shop"', dialect="snowflake")
    for name in ('"raw"."ORDERS"', '."straße"', '."SKU$ID"', '."shop"', 'AS "shop"'):
        assert name in query


@pytest.mark.slow
@pytest.mark.parametrize(("analysis", "options"), ANALYSES)
def test_postgresql_gives_duckdbs_answer(warehouse, local, analysis, options):
    cursor = warehouse.execute(coincide.to_sql("items", **COLUMNS, dialect="postgres", analysis=analysis, **options))
    assert_same([column.name for column in cursor.description], cursor.fetchall(), getattr(local, analysis)(**options))


@pytest.mark.slow
@pytest.mark.parametrize(("analysis", "case"), [*(("metrics", case) for case in CASES), ("items", {"per": "Store"})])
def test_postgresql_sums_amounts(warehouse, local, analysis, case):
    cursor = warehouse.execute(
        coincide.to_sql("items", **COLUMNS, dialect="postgres", analysis=analysis, amount="w", **case)
    )
    rows = [[float(value) if isinstance(value, Decimal) else value for value in row] for row in cursor]
    assert_same([column.name for column in cursor.description], rows, getattr(local, analysis)(amount="w", **case))


def test_postgresql_neither_overflows_nor_takes_a_bad_weight(warehouse):
    warehouse.execute("""
        CREATE TABLE big AS SELECT b AS basket, i AS item, i AS uneven
        FROM generate_series(1, 70000) AS b, generate_series(1, 2) AS i WHERE b % (5 * i) > 0
    """)
    query = coincide.to_sql("public.big", dialect="postgres", measures=["lift"])
    assert warehouse.execute(query).fetchall() == [(1, 2, 56000, 56000, 63000, 63000, 1.0)]
    with pytest.raises(psycopg.Error, match="different weights"):
        warehouse.execute(coincide.to_sql("big", dialect="postgres", weight="uneven"))


@pytest.mark.slow
@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_parses_and_is_self_contained(dialect):
    for options in CASES[1:3]:
        query = coincide.to_sql("shop.orders", **COLUMNS, dialect=dialect, analysis="metrics", **options)
        tree = sqlglot.parse_one(query, read=dialect)
        assert not re.search(r"coin_\w+\(", query)
        assert {table.name.lower() for table in tree.find_all(sqlglot.exp.Table)} - {
            cte.alias for cte in tree.ctes
        } == {"orders"}


def test_the_command_prints_a_query_and_refuses_by_name(cli):
    assert "AS lift" in cli("pairs", "orders", "--emit-sql", "trino").out
    for arguments, message in [
        (["pairs", "t", "--test", "fisher"], "test needs a distribution"),
        (["pairs", "t", "--measures", "conditional_degree"], "conditional_degree needs"),
        (["counts", "t", "--max-pairs", 5], "max_pairs cannot be expressed"),
        (["counts", "t", "--shape", "matrix"], "--shape does not go"),
        (["counts", "t", "--missing", "drop"], "pairwise, listwise"),
        (["counts", "t; DROP TABLE t"], "not the name of a table"),
        (["affinity", "t"], "affinity needs"),
    ]:
        result = cli(*arguments, "--emit-sql", "bigquery")
        assert (result.code, result.out) == (2, "")
        assert message in result.err


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"directed": True}, {"per": "Store"}])
def test_counts_made_elsewhere_give_the_same_tests(local, options):
    counts = coincide.from_counts(local.counts(min_count=6, **options).df(), 7, per=options.get("per"))
    for method in ("pairs", "affinity", "metrics"):
        found = getattr(counts, method)(min_count=6)
        assert_same(found.columns, found.fetchall(), getattr(local, method)(min_count=6, **options))


def test_counts_made_elsewhere_give_a_network_and_serve_the_commands(cli, orders, tmp_path):
    cli("counts", orders, "-o", path := tmp_path / "counts.csv")
    direct = coincide.baskets(orders)
    n_items = len(direct.items())
    pd.testing.assert_frame_equal(
        coincide.from_counts(path, n_items).network().links, direct.network().links, check_dtype=False
    )
    assert parse_csv(cli("pairs", path, "--n-items", n_items, "--format", "csv").out) == parse_csv(
        cli("pairs", orders, "--format", "csv").out
    )
    assert cli("network", path, "--n-items", n_items, "-o", tmp_path / "n.html").code == 0


def test_bad_counts():
    good = pd.DataFrame({"item_a": ["a", "a"], "item_b": ["b", "c"], "n_ab": 1, "n_a": 2, "n_b": 2, "n": 5})
    for table, n_items, options, message in [
        (good, 2, {}, "the pairs hold 3 items"),
        (pd.concat([good, good]), 3, {}, "given twice"),
        (good.assign(n_ab=3), 3, {}, "Impossible counts"),
        (good.drop(columns="n"), 3, {}, "no column 'n'"),
        (good, 3, {"max_basket_size": 2}, "max_basket_size needs the baskets"),
    ]:
        with pytest.raises(coincide.CoincideError, match=message):
            coincide.from_counts(table, n_items).pairs(**options)
