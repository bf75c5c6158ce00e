"""The files that a field's own programs write, a module each. They turn lines into rows, and know nothing of tables."""
