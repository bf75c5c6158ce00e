"""Where queries run. Each adapter takes DuckDB's SQL with our macros; `protocol` says what one offers."""
