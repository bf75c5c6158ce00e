-- Baskets that hold one of the two items and not the other.
CREATE MACRO _coin_just_one(n_ab, n_a, n_b) AS
    n_a + n_b - 2 * n_ab;

-- The square root of the product of the four margins. NULL when one of them is 0.
CREATE MACRO _coin_margin_root(n_a, n_b, n) AS
    nullif(sqrt(n_a * n_b * (n - n_a) * (n - n_b)), 0);

-- The difference of two amounts as a share of their sum, from -1 to 1.
CREATE MACRO _coin_contrast(x, y) AS
    (x - y) / nullif(x + y, 0);
