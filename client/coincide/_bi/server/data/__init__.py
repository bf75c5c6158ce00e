"""The served file: each version of it, opened read-only, and the results cached for that version."""
