-- The n_ab that independent items would give on average.
CREATE MACRO coin_expected(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_a * n_b / nullif(n, 0));
