-- Support minus the support that independent items would have.
CREATE MACRO coin_leverage(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, _coin_leverage(n_ab, n, n_a * n_b, n));

-- Leverage over the expected count top / bottom.
CREATE MACRO _coin_leverage(n_ab, n, top, bottom) AS
    (n_ab * bottom - top) / nullif(n * bottom, 0);
