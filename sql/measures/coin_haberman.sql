-- The standard error of n_ab - expected under independence. NULL when a margin is 0 or n.
CREATE MACRO _coin_standard_error(n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    nullif(sqrt(n_a * n_b * (n - n_a) * (n - n_b) / nullif(n * n * n, 0)), 0);

-- Haberman's adjusted residual: n_ab - expected, in standard errors. NULL when a margin is 0 or n.
CREATE MACRO coin_haberman(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n_ab - n_a * n_b / nullif(n, 0)) / _coin_standard_error(n_a, n_b, n));
