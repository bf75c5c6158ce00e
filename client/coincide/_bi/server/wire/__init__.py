"""PostgreSQL's protocol as bytes: messages, logging in, types and values."""
