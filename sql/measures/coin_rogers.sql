-- Rogers and Tanimoto: matching, with baskets that hold just one item counted twice.
CREATE MACRO coin_rogers(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        (n - _coin_just_one(n_ab, n_a, n_b)) / nullif(n + _coin_just_one(n_ab, n_a, n_b), 0)
    );
