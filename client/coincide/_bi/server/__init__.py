"""A read-only PostgreSQL endpoint for a DuckDB file. `listener.Server` is the way in."""
