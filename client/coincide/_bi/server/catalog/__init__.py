"""PostgreSQL's catalog and functions, emulated for the served file."""
