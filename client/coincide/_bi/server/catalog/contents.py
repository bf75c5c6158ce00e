"""PostgreSQL's catalog for the served file. It is filled once for each version of the file."""

import re
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection

from coincide._base.sql import identifier, literal
from coincide._bi.server.catalog.functions import FUNCTIONS, HIDDEN_OIDS
from coincide._bi.server.catalog.tables import CLASS_OIDS, EMPTY, TABLES, TYPES, VIEWS
from coincide._bi.server.state import freshness
from coincide._bi.server.state.settings import VERSION, Settings
from coincide._bi.server.wire.kinds import KINDS, column
from coincide_extension._base.version import IS_DUCKDB_1
from coincide_sql import _macros

HOME = "_coincide_server"  # the in-memory database that holds what the file does not
SCHEMA = f"{HOME}._postgres"
_OWNER, _SYSTEM, _HEAP, _BTREE = 10, 11, 2, 403
_SQL, _DOUBLE, _RECORD = 14, 701, 2249
_KEYS = {"PRIMARY KEY": "p", "UNIQUE": "u", "FOREIGN KEY": "f"}


class Catalog:
    def __init__(self, con: DuckDBPyConnection, database: str, user: str) -> None:
        self.database, self.user, self._con = database, user, con
        self._rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self._zones = {name.lower() for (name,) in con.execute("SELECT name FROM pg_timezone_names()").fetchall()}
        names = [name for (name,) in self._list("schema_name", "schemas", "schema_name")]
        self.main = "main" if "public" in map(str.lower, names) else "public"  # the name that main is listed by
        self.schemas = {self._listed(name): name for name in names if name not in ("pg_catalog", "information_schema")}
        self._oids, self._hidden_oids = count(16384), count(HIDDEN_OIDS)
        self._namespaces = {name: 2200 if name == "public" else next(self._oids) for name in self.schemas}
        self._relations: dict[tuple[str, str], tuple[int, list[str]]] = {}
        con.execute(f"CREATE SCHEMA {SCHEMA}; CREATE SCHEMA {HOME}.public")
        self._add_server()
        self._add_types()
        self._add_macros()
        self._add_relations()
        self._store()

    def is_time_zone(self, name: str) -> bool:
        # DuckDB 2 also takes an offset with minutes.
        is_offset = re.fullmatch(r"GMT[+-](0\d|1[0-4]):[0-5]\d", name) and not IS_DUCKDB_1
        return name.lower() in self._zones or bool(is_offset)

    def _listed(self, schema: str) -> str:
        return self.main if schema == "main" else schema

    def _list(self, columns: str, what: str, order: str) -> list[tuple[Any, ...]]:
        query = f"SELECT {columns} FROM duckdb_{what}() WHERE database_name = $1 ORDER BY {order}"
        return self._con.execute(query, [self.database]).fetchall()

    def _add(self, table: str, **values: Any) -> None:
        self._rows[table].append(values)

    def _fact(self, topic: str, key: object, fact: object) -> None:
        self._add("_facts", _topic=topic, _key=str(key), _fact=str(fact))

    def _comment(self, oid: int, position: int, text: str | None, of: str = "pg_class") -> None:
        if text:
            self._add("pg_description", objoid=oid, classoid=CLASS_OIDS[of], objsubid=position, description=text)
            self._fact("comment", f"{oid} {position}", text)

    def _add_server(self) -> None:
        for name, oid in {"pg_catalog": _SYSTEM, "information_schema": 13000, **self._namespaces}.items():
            self._add("pg_namespace", oid=oid, nspname=name, nspowner=_OWNER)
            self._add("schemata", catalog_name=self.database, schema_name=name, schema_owner=self.user)
        for name, value in Settings({}, self.is_time_zone).values.items():
            self._add("pg_settings", name=name, setting=value, boot_val=value, reset_val=value)
        for name, oid in CLASS_OIDS.items():
            self._fact("oid", name, oid)
            self._fact("oid", f"pg_catalog.{name}", oid)
        locale = {"encoding": 6, "datlocprovider": "c", "datcollate": "C", "datctype": "C"}
        self._add("pg_database", oid=5, datname=self.database, datdba=_OWNER, datallowconn=True, **locale)
        self._add("pg_roles", oid=_OWNER, rolname=self.user, rolcanlogin=True, rolinherit=True, rolconnlimit=-1)
        self._add("pg_user", usename=self.user, usesysid=_OWNER)
        self._add("pg_am", oid=_HEAP, amname="heap", amtype="t")
        self._add("pg_am", oid=_BTREE, amname="btree", amtype="i")
        self._add("character_sets", character_set_name="UTF8")
        self._add("pg_language", oid=_SQL, lanname="sql", lanowner=_OWNER, lanpltrusted=True)

    def _add_procedure(self, name: str, namespace: int, **more: Any) -> int:
        more |= {"proowner": _OWNER, "prolang": _SQL, "prokind": "f", "provolatile": "s", "proparallel": "s"}
        self._add("pg_proc", oid=(oid := next(self._oids)), proname=name, pronamespace=namespace, **more)
        self._fact("procedure", name, oid)
        return oid

    def _add_types(self) -> None:
        """Drivers tell a type by the names of the functions that read it."""
        common = {"typnamespace": _SYSTEM, "typtype": "b", "typdelim": ",", "typtypmod": -1, "typisdefined": True}
        endings = {"typinput": "in", "typoutput": "out", "typreceive": "recv", "typsend": "send"}
        of_arrays = {role: f"array_{ending}" for role, ending in endings.items()}
        for kind in KINDS.values():
            joint = "_" * (kind.category in "DT" or kind.name in ("json", "jsonb", "numeric", "uuid"))
            own = {role: kind.name + joint + ending for role, ending in endings.items()}
            plain = {"typlen": kind.size, "typcategory": kind.category, **own}
            self._add("pg_type", oid=kind.oid, typname=kind.name, typarray=kind.array_oid, **plain, **common)
            array = {"typlen": -1, "typcategory": "A", **of_arrays}
            self._add("pg_type", oid=kind.array_oid, typname=f"_{kind.name}", typelem=kind.oid, **array, **common)
        for name in dict.fromkeys(row[role] for row in self._rows["pg_type"] for role in endings):
            self._add_procedure(name, _SYSTEM)

    def _add_macros(self) -> None:
        for name, macro in sorted(_macros().items()):
            if not name.startswith("_"):
                result = {"proretset": macro.is_table, "prorettype": _RECORD if macro.is_table else _DOUBLE}
                oid = self._add_procedure(
                    name, self._namespaces[self.main], proargnames=list(macro.parameters), **result
                )
                self._fact("arguments", oid, " ".join(macro.signature.split()))
                self._fact("result", oid, "TABLE" if macro.is_table else "scalar")
                self._comment(oid, 0, macro.description, "pg_proc")

    def _add_class(self, schema: str, name: str, kind: str, **more: Any) -> int:
        oid = next(self._oids if schema == self.main else self._hidden_oids)
        more |= {"relowner": _OWNER, "relpersistence": "p", "relreplident": "d", "relispopulated": True}
        self._add("pg_class", oid=oid, relname=name, relnamespace=self._namespaces[schema], relkind=kind, **more)
        self._fact("name", oid, name if schema == self.main else f"{schema}.{name}")
        for key in [f"{schema}.{name}", *([name] if schema == self.main else [])]:
            self._fact("oid", key.replace('"', ""), oid)
        return oid

    def _add_relations(self) -> None:
        columns = defaultdict(list)
        wanted = "schema_name, table_name, column_name, data_type, is_nullable, column_default, comment"
        for schema, name, *details in self._list(wanted, "columns", "column_index"):
            columns[schema, name].append(details)
        wanted = "schema_name, table_name, constraint_type, constraint_name, constraint_column_names"
        keys = self._list(f"{wanted}, referenced_table, referenced_column_names", "constraints", "3 DESC, 4")
        keys = [key for key in keys if key[2] in _KEYS]
        keyed = {key[:2] for key in keys}
        tables = self._list("schema_name, table_name, comment, estimated_size, NULL", "tables", "1, 2")
        views = self._list("schema_name, view_name, comment, -1, sql", "views", "1, 2")
        if ("main", freshness.VIEW) not in columns:
            views.append(
                ("main", freshness.VIEW, "The served files, and whether each is fresh.", -1, self._add_status())
            )
            columns["main", freshness.VIEW] = [[*pair, True, None, None] for pair in freshness.COLUMNS.items()]
        for source, name, comment, size, sql in tables + views:
            if (schema := self._listed(source)) not in self.schemas:
                continue
            own = columns[source, name]
            facts = {"reltuples": size, "relnatts": len(own), "relam": 0 if sql else _HEAP}
            oid = self._add_class(schema, name, "v" if sql else "r", relhasindex=(source, name) in keyed, **facts)
            self._relations[schema, name.lower()] = oid, [details[0].lower() for details in own]
            place = {"table_catalog": self.database, "table_schema": schema, "table_name": name}
            self._add("tables", **place, table_type="VIEW" if sql else "BASE TABLE", is_insertable_into="NO")
            self._comment(oid, 0, comment)
            if sql:
                definition = sql.partition(" AS ")[2]
                self._fact("definition", oid, definition)
                self._add("views", **place, view_definition=definition, is_updatable="NO")
                self._add("pg_views", schemaname=schema, viewname=name, viewowner=self.user, definition=definition)
            else:
                self._add("pg_tables", schemaname=schema, tablename=name, tableowner=self.user)
                self._add("pg_stat_user_tables", relid=oid, schemaname=schema, relname=name, n_live_tup=size)
            for position, details in enumerate(own, 1):
                self._add_column(oid, place, position, *details)
            if source == "main" and schema == "public":
                self._add_alias(name)
        indexes: dict[tuple[int, frozenset[int]], tuple[int, str]] = {}
        for source, *details in keys:  # foreign keys come last, after the keys they point to
            self._add_key(indexes, self._listed(source), *details)

    def _add_status(self) -> str:
        """The file cannot be written, so this view stands among ours."""
        for schema in ("main", "public"):
            self._con.execute(f"CREATE VIEW {HOME}.{schema}.{freshness.VIEW} AS {freshness.DEFINITION}")
        return f"CREATE VIEW {freshness.VIEW} AS {freshness.DEFINITION}"

    def _add_alias(self, name: str) -> None:
        """Make public.name mean main.name."""
        original = f"{identifier(self.database)}.main.{identifier(name)}"
        with suppress(duckdb.Error):  # a view that cannot be read must not keep the others from being served
            self._con.execute(f"CREATE VIEW {HOME}.public.{identifier(name)} AS FROM {original}")

    def _add_column(self, oid: int, place: dict[str, str], position: int, *details: Any) -> None:
        name, duckdb_type, nullable, default, comment = details
        found = column(name or "", duckdb_type or "")
        kind, digits = found.kind, found.modifier - 4
        self._add_attribute(oid, position, name, atttypid=kind.oid, attlen=kind.size, atttypmod=found.modifier)
        self._rows["pg_attribute"][-1] |= {"attnotnull": not nullable, "atthasdef": default is not None}
        if default is not None:
            self._add("pg_attrdef", oid=next(self._oids), adrelid=oid, adnum=position, adbin=default)
        self._comment(oid, position, comment)
        row: dict[str, Any] = {"column_name": name, "ordinal_position": position, "column_default": default}
        row |= {"data_type": kind.sql_name, "udt_schema": "pg_catalog", "udt_name": kind.name}
        row |= {"is_nullable": "YES" if nullable else "NO", "is_identity": "NO", "is_generated": "NEVER"}
        row |= dict.fromkeys(("character_maximum_length", "character_octet_length", "datetime_precision"))
        sizes = (digits >> 16, digits & 0xFFFF, 10) if digits > 0 else (None, None, None)
        row |= zip(("numeric_precision", "numeric_scale", "numeric_precision_radix"), sizes, strict=True)
        self._add("columns", **place, **row)

    def _add_attribute(self, oid: int, position: int, name: str, **more: Any) -> None:
        more |= {"attidentity": "", "attgenerated": "", "attcompression": "", "attstorage": "p", "attislocal": True}
        self._add("pg_attribute", attrelid=oid, attnum=position, attname=name, attstattarget=-1, **more)

    def _positions(self, schema: str, table: str, names: list[str]) -> tuple[int, list[int]]:
        oid, known = self._relations[schema, table.lower()]
        return oid, [known.index(name.lower()) + 1 for name in names]

    def _add_key(self, indexes: dict[tuple[int, frozenset[int]], tuple[int, str]], schema: str, *details: Any) -> None:
        table, kind, name, names, parent, parent_names = details
        relation, positions = self._positions(schema, table, names)
        definition = f"{kind} ({', '.join(map(_quoted, names))})"
        named = {"constraint_catalog": self.database, "constraint_schema": schema, "constraint_name": name}
        row: dict[str, Any] = {"oid": next(self._oids), "conname": name, "contype": _KEYS[kind], "conkey": positions}
        if kind == "FOREIGN KEY":
            target, targets = self._positions(schema, parent, parent_names)
            index, unique = indexes.get((target, frozenset(targets)), (0, ""))
            row |= {"confrelid": target, "confkey": targets, "confupdtype": "a", "confdeltype": "a"}
            prefix = "" if schema == self.main else f"{_quoted(schema)}."
            definition += f" REFERENCES {prefix}{_quoted(parent)}({', '.join(map(_quoted, parent_names))})"
            rules = {"update_rule": "NO ACTION", "delete_rule": "NO ACTION", "unique_constraint_schema": schema}
            self._add("referential_constraints", **named, unique_constraint_name=unique, **rules)
        else:
            index = self._add_index(schema, table, name, names, primary=kind == "PRIMARY KEY")
            indexes[relation, frozenset(positions)] = index, name
        for part in parent_names if kind == "FOREIGN KEY" else names:
            used = {"table_catalog": self.database, "table_schema": schema, "table_name": parent or table}
            self._add("constraint_column_usage", **named, **used, column_name=part)
        row |= {"connamespace": self._namespaces[schema], "conrelid": relation, "conindid": index}
        self._add("pg_constraint", **row, convalidated=True, conislocal=True)
        self._fact("definition", row["oid"], definition)
        named |= {"table_catalog": self.database, "table_schema": schema, "table_name": table}
        self._add("table_constraints", **named, constraint_type=kind, is_deferrable="NO", initially_deferred="NO")
        for position, part in enumerate(names, 1):
            self._add("key_column_usage", **named, column_name=part, ordinal_position=position)

    def _add_index(self, schema: str, table: str, name: str, names: list[str], *, primary: bool) -> int:
        relation, positions = self._positions(schema, table, names)
        oid = self._add_class(schema, name, "i", relam=_BTREE, relnatts=len(names))
        row: dict[str, Any] = dict.fromkeys(("indisunique", "indimmediate", "indisvalid", "indisready"), True)
        row |= dict.fromkeys(("indoption", "indclass", "indcollation"), [0] * len(names))
        row |= {"indnatts": len(names), "indnkeyatts": len(names), "indkey": positions, "indisprimary": primary}
        self._add("pg_index", indexrelid=oid, indrelid=relation, **row)
        head = f"CREATE UNIQUE INDEX {_quoted(name)} ON {_quoted(schema)}.{_quoted(table)}"
        self._fact("index", f"{oid} 0", f"{head} USING btree ({', '.join(map(_quoted, names))})")
        for position, part in enumerate(names, 1):
            self._add_attribute(oid, position, part)
            self._fact("index", f"{oid} {position}", _quoted(part))
        return oid

    def _store(self) -> None:
        for table, layout in (TABLES | EMPTY).items():
            columns = {word.rstrip("#?*+"): TYPES.get(word[-1], ("VARCHAR", None)) for word in layout.split()}
            declared = ", ".join(f'"{name}" {kind}' for name, (kind, _) in columns.items())
            self._con.execute(f"CREATE TABLE {SCHEMA}.{table} ({declared})")
            if rows := self._rows.pop(table, None):
                data = {name: [row.get(name, default) for row in rows] for name, (_, default) in columns.items()}
                self._con.register("_rows", pa.table(data))
                self._con.execute(f"INSERT INTO {SCHEMA}.{table} FROM _rows")
                self._con.unregister("_rows")
        listing = "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category = 'reserved'"
        values = {
            "reserved": [word for (word,) in self._con.execute(listing).fetchall()],
            "user": self.user,
            "database": self.database,
            "version": f"PostgreSQL {VERSION} (Coincide on DuckDB {duckdb.__version__})",
        }
        statements = [f"CREATE MACRO {HOME}.main.{identifier(name)}{body};" for name, body in FUNCTIONS.items()]
        statements += [f"CREATE VIEW {SCHEMA}.{name} AS {query};" for name, query in VIEWS.items()]
        self._con.execute(
            re.sub(r"@(\w*)", lambda found: literal(values[found[1]]) if found[1] else SCHEMA, "".join(statements))
        )


def _quoted(name: str) -> str:
    return name if name.isidentifier() and name.islower() else identifier(name)
