"""Laws, tests and intervals of 2x2 tables."""
