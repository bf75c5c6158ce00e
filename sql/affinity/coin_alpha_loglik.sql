-- The log-likelihood of an affinity alpha: the natural logarithm of the probability of n_ab, given the margins.
CREATE MACRO coin_alpha_loglik(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE, alpha DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, _coin_exact(n_ab, n_a, n_b, n, _coin_udf_alpha_loglik(n_ab, n_a, n_b, n, alpha)));
