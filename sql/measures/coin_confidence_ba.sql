-- Share of the baskets with b that also hold a. NULL when b never occurs.
CREATE MACRO coin_confidence_ba(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(n_b, 0));
