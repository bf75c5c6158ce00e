import pytest

import coincide
from coincide._bi.stored import install
from support.postgres import postgres, postgres_programs
from support.served import served

SHOP = """
    CREATE TABLE products (id INTEGER PRIMARY KEY, name VARCHAR NOT NULL UNIQUE, price DECIMAL(8, 2), added DATE);
    INSERT INTO products VALUES (1, 'tea', 2.50, '2024-02-29'), (2, 'milk', NULL, NULL);
    COMMENT ON TABLE products IS 'What we sell'; COMMENT ON COLUMN products.price IS 'In euros';
    CREATE TABLE orders AS
        SELECT b AS basket, 'item ' || i AS item FROM range(60) _(b), range(2, 7) __(i) WHERE b % i = 0;
    CREATE VIEW pairs AS FROM coin_pairs('orders');
    CREATE SCHEMA archive;
    CREATE TABLE archive.kinds (id INTEGER PRIMARY KEY);
    CREATE TABLE archive."Old Stock" (kind INTEGER REFERENCES archive.kinds (id), tags VARCHAR[]);
"""


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """A synthetic shop, whose stored coin_jaccard is out of date."""
    path = tmp_path_factory.mktemp("served") / "shop.duckdb"
    with coincide.connect(path) as con:
        con.execute(SHOP)
    install(path)
    with coincide.connect(path) as con:
        con.execute("CREATE OR REPLACE MACRO shop.main.coin_jaccard(a, b, c, d) AS -1")
        con.execute("CREATE VIEW similarity AS SELECT coin_jaccard(1, 2, 3, 10) AS jaccard")
    return path


@pytest.fixture(scope="session")
def server(shop):
    with served(shop) as running:
        yield running


@pytest.fixture
def client(server):
    with server.connect() as connection:
        yield connection


@pytest.fixture(scope="session")
def peer(require):
    require(postgres_programs(), "PostgreSQL")
    with postgres() as conninfo:
        yield conninfo
