-- Pointwise mutual information in bits: the base-2 logarithm of lift. NULL when the items never meet.
CREATE MACRO coin_pmi(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, _coin_pmi(n_ab, n, n_a * n_b, n));

-- The same over the expected count top / bottom.
CREATE MACRO _coin_pmi(n_ab, n, top, bottom) AS
    log2(_coin_lift(nullif(n_ab, 0), n, top, bottom));
