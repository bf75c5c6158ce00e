-- The affinity alpha: the maximum-likelihood log odds ratio of Fisher's noncentral hypergeometric law.
-- Clipped to +/- cap, by default ln(2 n^2). NULL when a margin is 0 or n.
CREATE MACRO coin_alpha(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, cap := NULL) AS
    CASE WHEN _coin_require_cap(cap) = '' THEN _coin_checked(n_ab, n_a, n_b, n, _coin_exact(
        n_ab, n_a, n_b, n, _coin_udf_alpha(n_ab, n_a, n_b, n, _coin_cap(n, cap))
    )) END;
