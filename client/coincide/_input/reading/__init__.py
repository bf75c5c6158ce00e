"""Reads files and frames as people save them. `coincide._input.source.Source` is the way in."""
