-- Gower: the geometric mean of the cosines of presence and of absence. NULL when a margin is 0 or n.
CREATE MACRO coin_gower(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        n_ab * _coin_neither(n_ab, n_a, n_b, n) / _coin_margin_root(n_a, n_b, n)
    );
