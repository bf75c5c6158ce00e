-- Russell and Rao: another name for support.
CREATE MACRO coin_russell(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    coin_support(n_ab, n_a, n_b, n);
