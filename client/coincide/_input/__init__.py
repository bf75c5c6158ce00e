"""From files and frames to a table, and from a table to lines of baskets or of events."""
