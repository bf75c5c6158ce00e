"""Expands the macros, and writes their steps in another engine's SQL. sqlglot is imported only from here on."""
