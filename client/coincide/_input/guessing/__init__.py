"""Tells how a table holds baskets: named rules look at a sample, and `weighing` alone chooses among what they say."""
