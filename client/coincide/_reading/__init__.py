"""Reads files and frames as people save them. `coincide._source.Source` is the way in."""
