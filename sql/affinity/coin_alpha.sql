-- The affinity alpha: the maximum-likelihood log odds ratio of Fisher's noncentral hypergeometric law.
-- Clipped to +/- cap, by default ln(2 n^2). NULL when a margin is 0 or n.
CREATE MACRO coin_alpha(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, cap := NULL) AS
    _coin_alpha(n_ab, n_a, n_b, n, 0, cap := cap);

-- Alpha less `null_alpha`, and then clipped.
CREATE MACRO _coin_alpha(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, null_alpha, cap) AS
    CASE WHEN _coin_require_cap(cap) = '' THEN _coin_checked(n_ab, n_a, n_b, n, _coin_exact(
        n_ab, n_a, n_b, n, _coin_udf_alpha(n_ab, n_a, n_b, n, null_alpha, _coin_cap(n, cap))
    )) END;
