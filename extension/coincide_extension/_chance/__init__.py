"""Models of chance for baskets: shuffles that keep both margins, and the basket-size model."""
