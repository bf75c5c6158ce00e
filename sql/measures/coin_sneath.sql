-- Sneath and Sokal: matching, with baskets that hold both items or neither counted twice.
CREATE MACRO coin_sneath(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        2 * (n - _coin_just_one(n_ab, n_a, n_b)) / nullif(2 * n - _coin_just_one(n_ab, n_a, n_b), 0)
    );
