"""Baskets as arrays, and the counting of their pairs."""
