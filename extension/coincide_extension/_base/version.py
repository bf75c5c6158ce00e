"""Which DuckDB this is."""

import duckdb

IS_DUCKDB_1 = duckdb.__version__.startswith("1.")
