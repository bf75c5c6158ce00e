"""What a client's SQL means: parsed, checked, and turned into DuckDB's."""
