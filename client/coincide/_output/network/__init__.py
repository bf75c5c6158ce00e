"""Networks of items or series. igraph, NumPy and pandas are imported only when one is built."""
