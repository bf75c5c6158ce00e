-- Pointwise mutual information in bits: the base-2 logarithm of lift. NULL when the items never meet.
CREATE MACRO coin_pmi(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, log2(nullif(n_ab, 0) * n / nullif(n_a * n_b, 0)));
