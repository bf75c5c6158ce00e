-- Pearson's correlation (phi) of the two items' presence. NULL when a margin is 0 or n.
CREATE MACRO coin_pearson(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n_ab * n - n_a * n_b) / _coin_margin_root(n_a, n_b, n));
