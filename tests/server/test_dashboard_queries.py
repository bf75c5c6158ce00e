"""Catalog queries with the constructs that Metabase and Grafana use. Superset asks through SQLAlchemy."""

ON_PATH = """quote_ident(table_schema) IN (
    SELECT CASE WHEN trim(s[i]) = '"$user"' THEN user ELSE trim(s[i]) END
    FROM generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1),
                         array_upper(string_to_array(current_setting('search_path'), ','), 1)) AS i,
         string_to_array(current_setting('search_path'), ',') s)"""


def test_grafana(client):
    assert client.execute("SELECT current_setting('server_version_num')::int/100 as version").fetchone() == (1500,)
    assert client.execute("SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'").fetchall() == []
    tables = f"""SELECT CASE WHEN {ON_PATH} THEN quote_ident(table_name)
        ELSE quote_ident(table_schema) || '.' || quote_ident(table_name) END AS "table"
        FROM information_schema.tables ORDER BY CASE WHEN {ON_PATH} THEN 0 ELSE 1 END, 1"""
    names = [name for (name,) in client.execute(tables)]
    assert names == [
        "coincide_status",
        "orders",
        "pairs",
        "products",
        "similarity",
        'archive."Old Stock"',
        "archive.kinds",
    ]
    for name in names:
        columns = f"""SELECT quote_ident(column_name) AS "column", data_type AS "type" FROM information_schema.columns
            WHERE CASE WHEN array_length(parse_ident('{name}'), 1) = 2
            THEN quote_ident(table_schema) = (parse_ident('{name}'))[1] AND table_name = (parse_ident('{name}'))[2]
            ELSE quote_ident(table_name) = '{name}' AND {ON_PATH} END"""
        listed = [column for column, _ in client.execute(columns)]
        assert len(client.execute(f"SELECT {', '.join(listed)} FROM {name} LIMIT 0").description) == len(listed) > 0


def test_metabase(client):
    assert client.execute("show timezone;").fetchone() == ("UTC",)
    enums = """SELECT nspname, typname FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
        WHERE t.oid IN (SELECT DISTINCT enumtypid FROM pg_enum e)"""
    assert client.execute(enums).fetchall() == []
    tables = """SELECT "c"."relname", "d"."description", NULLIF("stat"."n_live_tup", 0)
        FROM "pg_catalog"."pg_class" AS "c" JOIN "pg_catalog"."pg_namespace" AS "n" ON "c"."relnamespace" = "n"."oid"
        LEFT JOIN "pg_catalog"."pg_description" AS "d"
            ON c.oid = d.objoid AND d.objsubid = 0 AND d.classoid = 'pg_class'::regclass
        LEFT JOIN "pg_stat_user_tables" AS "stat" ON n.nspname = stat.schemaname AND c.relname = stat.relname
        WHERE n.nspname !~ '^pg_' AND c.relkind in ('r', 'p', 'v', 'f', 'm') AND n.nspname IN (%s)"""
    assert ("products", "What we sell", 2) in client.execute(tables, ["public"]).fetchall()
    fields = """SELECT c.column_name, FORMAT('%s', c.udt_name), pk.column_name IS NOT NULL, COL_DESCRIPTION(CAST(CAST(
            FORMAT('%I.%I', CAST(c.table_schema AS TEXT), CAST(c.table_name AS TEXT)) AS REGCLASS) AS OID),
            c.ordinal_position)
        FROM information_schema.columns c LEFT JOIN (
            SELECT tc.table_name, kc.column_name FROM information_schema.table_constraints tc
            JOIN information_schema.key_column_usage kc ON tc.constraint_name = kc.constraint_name
            WHERE tc.constraint_type = 'PRIMARY KEY') pk USING (table_name, column_name)
        WHERE c.table_schema !~ '^information_schema|catalog_history|pg_'"""
    assert {("id", "int4", True, None), ("price", "numeric", False, "In euros")} <= set(client.execute(fields))
    privileges = """SELECT has_table_privilege(current_user, '"' || schemaname || '"."' || tablename || '"', 'SELECT'),
        pg_catalog.has_any_column_privilege(current_user, tablename, 'update') FROM pg_catalog.pg_tables"""
    assert set(client.execute(privileges)) == {(True, False)}
    keys = """SELECT a.attname FROM pg_constraint c
        JOIN pg_attribute a ON c.conrelid = a.attrelid AND a.attnum = ANY(c.conkey) WHERE c.contype = 'f'::char"""
    assert client.execute(keys).fetchall() == [("kind",)]
