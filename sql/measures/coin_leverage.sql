-- Support minus the support that independent items would have.
CREATE MACRO coin_leverage(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n_ab * n - n_a * n_b) / nullif(n * n, 0));
