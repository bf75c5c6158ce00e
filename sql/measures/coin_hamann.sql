-- Hamann: baskets where the items agree minus those where they differ, as a share of all.
CREATE MACRO coin_hamann(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n - 2 * _coin_just_one(n_ab, n_a, n_b)) / nullif(n, 0));
