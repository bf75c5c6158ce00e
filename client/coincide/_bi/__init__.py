"""Coincide within other tools: the server, stored macros and SQLAlchemy."""
