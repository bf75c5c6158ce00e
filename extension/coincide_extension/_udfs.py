from duckdb import DuckDBPyConnection


def register(con: DuckDBPyConnection) -> None:
    pass
