-- Simple matching: share of the baskets that hold both items or neither.
CREATE MACRO coin_matching(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n - _coin_just_one(n_ab, n_a, n_b)) / nullif(n, 0));
