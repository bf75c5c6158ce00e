"""PostgreSQL's types, and which of them stands for each of DuckDB's."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    oid: int
    name: str
    sql_name: str
    size: int
    category: str
    array_oid: int
    duckdb: str  # the DuckDB types that are sent as this one


KINDS = {
    kind.name: kind
    for kind in (
        Kind(16, "bool", "boolean", 1, "B", 1000, "BOOLEAN"),
        Kind(17, "bytea", "bytea", -1, "U", 1001, "BLOB"),
        Kind(19, "name", "name", 64, "S", 1003, ""),
        Kind(20, "int8", "bigint", 8, "N", 1016, "BIGINT UINTEGER"),
        Kind(21, "int2", "smallint", 2, "N", 1005, "SMALLINT TINYINT UTINYINT"),
        Kind(23, "int4", "integer", 4, "N", 1007, "INTEGER USMALLINT"),
        Kind(25, "text", "text", -1, "S", 1009, "VARCHAR"),
        Kind(26, "oid", "oid", 4, "N", 1028, ""),
        Kind(114, "json", "json", -1, "U", 199, "JSON STRUCT MAP TUPLE VARIANT"),
        Kind(700, "float4", "real", 4, "N", 1021, "FLOAT"),
        Kind(701, "float8", "double precision", 8, "N", 1022, "DOUBLE"),
        Kind(1042, "bpchar", "character", -1, "S", 1014, ""),
        Kind(1043, "varchar", "character varying", -1, "S", 1015, ""),
        Kind(1082, "date", "date", 4, "D", 1182, "DATE"),
        Kind(1083, "time", "time without time zone", 8, "D", 1183, "TIME"),
        Kind(1114, "timestamp", "timestamp without time zone", 8, "D", 1115, "TIMESTAMP"),
        Kind(1184, "timestamptz", "timestamp with time zone", 8, "D", 1185, "TIMESTAMPTZ"),
        Kind(1186, "interval", "interval", 16, "T", 1187, "INTERVAL"),
        Kind(1700, "numeric", "numeric", -1, "N", 1231, "DECIMAL HUGEINT UHUGEINT UBIGINT BIGNUM"),
        Kind(2950, "uuid", "uuid", 16, "U", 2951, "UUID"),
        Kind(3802, "jsonb", "jsonb", -1, "U", 3807, ""),
    )
}
BY_OID = {kind.oid: kind for kind in KINDS.values()}
BY_ARRAY_OID = {kind.array_oid: kind for kind in KINDS.values()}
_BY_DUCKDB = {name: kind for kind in KINDS.values() for name in kind.duckdb.split()}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    modifier: int = -1


def column(name: str, duckdb_type: str) -> Column:
    """Lists and structs become JSON, and whatever PostgreSQL lacks becomes text."""
    if duckdb_type.endswith("]"):
        return Column(name, KINDS["json"])
    if digits := re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", duckdb_type):
        return Column(name, KINDS["numeric"], (int(digits[1]) << 16 | int(digits[2])) + 4)
    base = re.sub(r"_(S|MS|NS)$", "", duckdb_type.partition("(")[0].replace(" WITH TIME ZONE", "TZ"))
    return Column(name, _BY_DUCKDB.get(base, KINDS["text"]))
