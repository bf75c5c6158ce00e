"""How baskets are laid out in a table, and their way to long form."""
