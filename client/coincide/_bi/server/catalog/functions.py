"""PostgreSQL's functions, as DuckDB macros over the emulated catalog and the server's UDFs."""

from coincide._bi.server.wire.kinds import KINDS

HIDDEN_OIDS = 1_000_000_000  # relations outside the main schema are numbered from here


def _fact(topic: str, key: str) -> str:
    return f"(SELECT _fact FROM @._facts WHERE _topic = '{topic}' AND _key = ({key})::VARCHAR)"


_TYPE_NAMES = " ".join(
    f"WHEN {kind.oid} THEN '{kind.sql_name}' WHEN {kind.array_oid} THEN '{kind.sql_name}[]'" for kind in KINDS.values()
)
_TYPE_OIDS = " ".join(f"WHEN x::VARCHAR IN ('{k.name}', '{k.sql_name}') THEN {k.oid}" for k in KINDS.values())
_TYPE_OIDS += " WHEN x::VARCHAR = 'trigger' THEN 2279 WHEN x::VARCHAR = 'record' THEN 2249"
_MAY = "regexp_matches(p, '(?i)select|usage|connect|execute')"
_PRIVILEGE = f"(x, p) AS {_MAY}, (u, x, p) AS {_MAY}"
_OID = _fact("oid", "replace(x::VARCHAR, chr(34), '')")
_INDEX = _fact("index", "concat(x, ' ', {})")
_COMMENT = _fact("comment", "concat(x, ' ', {})")
_QUOTED = """CASE WHEN regexp_full_match(x, '[a-z_][a-z0-9_]*') AND NOT list_contains(@reserved, x) THEN x
    ELSE '"' || replace(x, '"', '""') || '"' END"""

# What follows each name in CREATE MACRO. @ stands for the catalog's schema, and @user and the like for values.
FUNCTIONS = {
    "format_type": f"""(t, m) AS CASE WHEN t = 1700 AND m > 4
        THEN 'numeric(' || ((m - 4) >> 16) || ',' || ((m - 4) & 65535) || ')' ELSE CASE t {_TYPE_NAMES}
        WHEN 0 THEN '-' WHEN 2249 THEN 'record' WHEN 2279 THEN 'trigger' END END""",
    "to_regtype": f"(x) AS CASE {_TYPE_OIDS} ELSE try_cast(x AS BIGINT) END",
    "to_regclass": f"(x) AS coalesce(try_cast(x AS BIGINT), {_OID}::BIGINT)",
    "regclass_name": f"(x) AS {_fact('name', 'x')}",
    "pg_table_is_visible": f"(x) AS x < {HIDDEN_OIDS}",
    "pg_type_is_visible": "(x) AS true",
    "pg_function_is_visible": "(x) AS true",
    "pg_collation_is_visible": "(x) AS true",
    "pg_is_in_recovery": "() AS false",
    "pg_is_other_temp_schema": "(x) AS false",
    "pg_my_temp_schema": "() AS 0",
    "pg_get_userbyid": "(x) AS (SELECT rolname FROM @.pg_roles)",
    "pg_get_expr": "(x, r) AS x, (x, r, p) AS x",
    "pg_get_viewdef": f"(x) AS {_fact('definition', 'x')}, (x, p) AS {_fact('definition', 'x')}",
    "pg_get_constraintdef": f"(x) AS {_fact('definition', 'x')}, (x, p) AS {_fact('definition', 'x')}",
    "pg_get_indexdef": f"(x) AS {_INDEX.format(0)}, (x, n, p) AS {_INDEX.format('n')}",
    "pg_get_serial_sequence": "(t, c) AS NULL::VARCHAR",
    "pg_get_partkeydef": "(x) AS NULL::VARCHAR",
    "pg_tablespace_location": "(x) AS ''",
    "pg_encoding_to_char": "(x) AS 'UTF8'",
    "pg_client_encoding": "() AS 'UTF8'",
    "pg_size_pretty": "(x) AS format_bytes(x)",
    "obj_description": f"(x) AS {_COMMENT.format(0)}, (x, c) AS {_COMMENT.format(0)}",
    "col_description": f"(x, n) AS {_COMMENT.format('n')}",
    "shobj_description": "(x, c) AS NULL::VARCHAR",
    "quote_ident": f"(x) AS {_QUOTED}",
    "parse_ident": """(x) AS list_transform(regexp_extract_all(x, '"(?:[^"]|"")*"|[^.]+'),
        lambda p: CASE WHEN p[1] = '"' THEN replace(p[2:-2], '""', '"') ELSE lower(p) END)""",
    "array_lower": "(x, d) AS 1",
    "array_upper": "(x, d) AS len(x)",
    "_pg_expandarray": "(a) AS unnest(list_transform(a, lambda x, i: {'x': x, 'n': i}))",
    "to_regproc": f"(x) AS coalesce(try_cast(x AS BIGINT), {_fact('procedure', 'x')}::BIGINT, 0)",
    "pg_get_function_arguments": f"(x) AS {_fact('arguments', 'x')}",
    "pg_get_function_identity_arguments": f"(x) AS {_fact('arguments', 'x')}",
    "pg_get_function_result": f"(x) AS {_fact('result', 'x')}",
    "pg_get_functiondef": "(x) AS NULL::VARCHAR",
    "pg_get_triggerdef": "(x) AS NULL::VARCHAR, (x, p) AS NULL::VARCHAR",
    "pg_get_ruledef": "(x) AS NULL::VARCHAR, (x, p) AS NULL::VARCHAR",
    "pg_stat_get_numscans": "(x) AS 0::BIGINT",
    **{
        f"pg_{what}_size": "(x) AS NULL::BIGINT"
        for what in ("relation", "total_relation", "table", "indexes", "database")
    },
    **{f"has_{what}_privilege": _PRIVILEGE for what in ("table", "schema", "database", "any_column", "function")},
    "has_column_privilege": f"(t, c, p) AS {_MAY}, (u, t, c, p) AS {_MAY}",
    "pg_has_role": "(r, p) AS true, (u, r, p) AS true",
    **dict.fromkeys(("user", "current_user", "session_user", "current_role"), "() AS @user"),
    "version": "() AS @version",
    "pg_advisory_unlock_all": "() AS ''",
    "pg_backend_pid": "() AS NULL::INTEGER",  # in a client's own query, `dialect` puts in its number
    "pg_cancel_backend": "(x) AS _coin_server_signal(x::BIGINT, false)",
    "pg_terminate_backend": "(x) AS _coin_server_signal(x::BIGINT, true)",
    "set_config": "(secret, n, v, l) AS _coin_server_set_config(secret, n::VARCHAR, v::VARCHAR, l::BOOLEAN)",
    "to_char": """(x, t) AS CASE
        WHEN typeof(x) = 'DATE' OR typeof(x) LIKE 'TIMESTAMP%'
            THEN _coin_server_time_as_text(try_cast(x AS TIMESTAMP), t)
        WHEN typeof(x) = 'TIME' THEN _coin_server_time_as_text(try_cast('2000-01-01 ' || x::VARCHAR AS TIMESTAMP), t)
        ELSE _coin_server_number_as_text(x::VARCHAR, t) END""",
    "to_date": "(x, t) AS _coin_server_text_as_time(x::VARCHAR, t)::DATE",
    "to_timestamp": """(x) AS system.main.to_timestamp(x),
        (x, t) AS _coin_server_text_as_time(x::VARCHAR, t)::TIMESTAMPTZ""",
    "width_bucket": """(x, low, high, count) AS CASE
        WHEN count <= 0 OR low = high THEN error('width_bucket needs a count above 0, and bounds that differ.')
        WHEN (x - low) * sign(high - low) < 0 THEN 0 WHEN (x - high) * sign(high - low) >= 0 THEN count + 1
        ELSE floor((x - low) * 1.0 * count / (high - low)) + 1 END::INTEGER,
        (x, bounds) AS CASE WHEN x IS NOT NULL THEN len(list_filter(bounds, lambda _end: _end <= x))::INTEGER END""",
    # A number keeps all its digits: exact ones as a decimal, and floats as they are.
    "pg_numeric": "(x VARCHAR) AS x::DOUBLE, (x) AS x + 0::DECIMAL(19, 0)",
    "pg_substring": r"""(x, p) AS CASE WHEN regexp_matches(x, p) THEN CASE
        WHEN regexp_matches(regexp_replace(p, '\\.|\[[^]]*\]', '', 'g'), '\([^?]') THEN regexp_extract(x, p, 1)
        ELSE regexp_extract(x, p) END END""",
}
