"""The conversation with one client: its statements, and the queries that answer them."""
