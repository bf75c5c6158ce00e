"""Sets of items, and the rules that follow from them."""
