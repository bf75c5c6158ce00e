"""The columns of the emulated catalog, under PostgreSQL's names.

A column is text, unless its name ends in # (an integer), ? (a boolean), * (a list of integers) or + (a list of
text). Integers default to 0, booleans to false and the rest to NULL.
"""

TYPES = {"#": ("BIGINT", 0), "?": ("BOOLEAN", False), "*": ("BIGINT[]", None), "+": ("VARCHAR[]", None)}

TABLES = {
    "pg_namespace": "oid# nspname nspowner# nspacl+",
    "pg_class": """oid# relname relnamespace# reltype# reloftype# relowner# relam# relfilenode# reltablespace# relpages#
        reltuples# reltoastrelid# relhasindex? relisshared? relpersistence relkind relnatts# relchecks# relhasrules?
        relhastriggers? relhassubclass? relrowsecurity? relforcerowsecurity? relispopulated? relreplident
        relispartition? relacl+ reloptions+ relpartbound""",
    "pg_attribute": """attrelid# attname atttypid# attstattarget# attlen# attnum# attndims# atttypmod# attbyval?
        attalign attstorage attcompression attnotnull? atthasdef? atthasmissing? attidentity attgenerated attisdropped?
        attislocal? attinhcount# attcollation# attacl+ attoptions+ attfdwoptions+""",
    "pg_type": """oid# typname typnamespace# typowner# typlen# typbyval? typtype typcategory typispreferred?
        typisdefined? typdelim typrelid# typelem# typarray# typinput typoutput typreceive typsend typalign typstorage
        typnotnull? typbasetype# typtypmod# typndims# typcollation# typdefaultbin typdefault typacl+""",
    "pg_attrdef": "oid# adrelid# adnum# adbin",
    "pg_description": "objoid# classoid# objsubid# description",
    "pg_constraint": """oid# conname connamespace# contype condeferrable? condeferred? convalidated? conrelid# contypid#
        conindid# conparentid# confrelid# confupdtype confdeltype confmatchtype conislocal? coninhcount# connoinherit?
        conkey* confkey* conbin""",
    "pg_index": """indexrelid# indrelid# indnatts# indnkeyatts# indisunique? indnullsnotdistinct? indisprimary?
        indisexclusion? indimmediate? indisclustered? indisvalid? indisready? indislive? indisreplident? indkey*
        indcollation* indclass* indoption* indexprs indpred""",
    "pg_database": """oid# datname datdba# encoding# datlocprovider datistemplate? datallowconn? datconnlimit#
        dattablespace# datcollate datctype daticulocale datacl+""",
    "pg_roles": """oid# rolname rolsuper? rolinherit? rolcreaterole? rolcreatedb? rolcanlogin? rolreplication?
        rolconnlimit# rolvaliduntil rolbypassrls? rolconfig+""",
    "pg_user": "usename usesysid# usecreatedb? usesuper? userepl? usebypassrls? valuntil useconfig+",
    "pg_am": "oid# amname amhandler amtype",
    "pg_tablespace": "oid# spcname spcowner# spcacl+ spcoptions+",
    "pg_settings": """name setting unit category short_desc extra_desc context vartype source min_val max_val enumvals+
        boot_val reset_val sourcefile sourceline# pending_restart?""",
    "pg_proc": """oid# proname pronamespace# proowner# prolang# procost# prorows# provariadic# prokind prosecdef?
        proleakproof? proisstrict? proretset? provolatile proparallel pronargs# pronargdefaults# prorettype#
        proargtypes* proallargtypes* proargmodes+ proargnames+ proargdefaults prosrc probin proconfig+ proacl+""",
    "pg_language": "oid# lanname lanowner# lanispl? lanpltrusted? lanacl+",
    "pg_tables": "schemaname tablename tableowner tablespace hasindexes? hasrules? hastriggers? rowsecurity?",
    "pg_views": "schemaname viewname viewowner definition",
    "pg_stat_user_tables": "relid# schemaname relname n_live_tup# n_dead_tup#",
    "schemata": "catalog_name schema_name schema_owner",
    "tables": "table_catalog table_schema table_name table_type is_insertable_into is_typed",
    "views": "table_catalog table_schema table_name view_definition check_option is_updatable",
    "columns": """table_catalog table_schema table_name column_name ordinal_position# column_default is_nullable
        data_type character_maximum_length# character_octet_length# numeric_precision# numeric_precision_radix#
        numeric_scale# datetime_precision# collation_name domain_name udt_catalog udt_schema udt_name is_identity
        is_generated generation_expression is_updatable""",
    "table_constraints": """constraint_catalog constraint_schema constraint_name table_catalog table_schema table_name
        constraint_type is_deferrable initially_deferred""",
    "key_column_usage": """constraint_catalog constraint_schema constraint_name table_catalog table_schema table_name
        column_name ordinal_position# position_in_unique_constraint#""",
    "referential_constraints": """constraint_catalog constraint_schema constraint_name unique_constraint_catalog
        unique_constraint_schema unique_constraint_name match_option update_rule delete_rule""",
    "constraint_column_usage": """table_catalog table_schema table_name column_name constraint_catalog
        constraint_schema constraint_name""",
    "character_sets": "character_set_name",
    "_facts": "_topic _key _fact",  # what the catalog's functions look up
}
# Kinds of object that are never listed.
EMPTY = {
    "pg_auth_members": "roleid# member# grantor# admin_option?",
    "pg_collation": "oid# collname collnamespace# collowner# collprovider collencoding#",
    "pg_depend": "classid# objid# objsubid# refclassid# refobjid# refobjsubid# deptype",
    "pg_enum": "oid# enumtypid# enumsortorder# enumlabel",
    "pg_extension": "oid# extname extowner# extnamespace# extversion",
    "pg_foreign_table": "ftrelid# ftserver# ftoptions+",
    "pg_indexes": "schemaname tablename indexname tablespace indexdef",
    "pg_inherits": "inhrelid# inhparent# inhseqno# inhdetachpending?",
    "pg_matviews": "schemaname matviewname matviewowner tablespace hasindexes? ispopulated? definition",
    "pg_opclass": "oid# opcmethod# opcname opcnamespace# opcintype# opcdefault?",
    "pg_policy": "oid# polname polrelid# polcmd polpermissive? polroles* polqual polwithcheck",
    "pg_policies": "schemaname tablename policyname permissive roles+ cmd qual with_check",
    "pg_aggregate": "aggfnoid# aggkind aggtransfn",
    "pg_cursors": "name statement is_holdable? is_binary? is_scrollable?",
    "pg_default_acl": "oid# defaclrole# defaclnamespace# defaclobjtype defaclacl+",
    "pg_event_trigger": "oid# evtname evtevent evtowner# evtfoid# evtenabled",
    "pg_foreign_data_wrapper": "oid# fdwname fdwowner# fdwhandler#",
    "pg_foreign_server": "oid# srvname srvowner# srvfdw# srvoptions+",
    "pg_locks": "locktype database# relation# pid# mode granted?",
    "pg_partitioned_table": "partrelid# partstrat partnatts# partattrs*",
    "pg_prepared_xacts": "transaction# gid prepared owner database",
    "pg_sequences": "schemaname sequencename sequenceowner data_type last_value#",
    "routines": "specific_schema specific_name routine_catalog routine_schema routine_name routine_type data_type",
    "sequences": "sequence_catalog sequence_schema sequence_name data_type",
    "triggers": "trigger_schema trigger_name event_manipulation event_object_schema event_object_table",
    "pg_publication": "oid# pubname",
    "pg_publication_namespace": "oid# pnpubid# pnnspid#",
    "pg_publication_rel": "oid# prpubid# prrelid# prqual prattrs*",
    "pg_range": "rngtypid# rngsubtype# rngmultitypid#",
    "pg_rewrite": "oid# rulename ev_class# ev_type ev_enabled is_instead?",
    "pg_sequence": "seqrelid# seqtypid# seqstart# seqincrement# seqmax# seqmin# seqcache# seqcycle?",
    "pg_shdescription": "objoid# classoid# description",
    "pg_statistic_ext": "oid# stxrelid# stxname",
    "pg_trigger": """oid# tgrelid# tgparentid# tgname tgfoid# tgtype# tgenabled tgisinternal? tgconstrrelid#
        tgconstrindid# tgconstraint# tgdeferrable? tginitdeferred? tgnargs# tgattr* tgargs tgqual""",
}
# What changes while a file is served. @ is as in the catalog's functions.
VIEWS = {
    "pg_stat_activity": """
        SELECT 5::BIGINT AS datid, @database AS datname, a.pid, 10::BIGINT AS usesysid, @user AS usename,
            a.application_name, NULL::VARCHAR AS client_addr, NULL::TIMESTAMPTZ AS backend_start,
            NULL::TIMESTAMPTZ AS xact_start, NULL::TIMESTAMPTZ AS query_start, NULL::VARCHAR AS wait_event_type,
            NULL::VARCHAR AS wait_event, a.state, a.query, 'client backend' AS backend_type
        FROM (SELECT unnest(from_json(_coin_server_activity(),
            '[{"pid": "INTEGER", "application_name": "TEXT", "state": "TEXT", "query": "TEXT"}]')) AS a)
    """,
    "pg_timezone_names": "FROM system.main.pg_timezone_names()",
}
CLASS_OIDS = {"pg_class": 1259, "pg_type": 1247, "pg_proc": 1255, "pg_namespace": 2615, "pg_constraint": 2606}
