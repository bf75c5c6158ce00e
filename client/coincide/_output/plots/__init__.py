"""Plots. Each returns a matplotlib figure; matplotlib is imported only when one is drawn."""
