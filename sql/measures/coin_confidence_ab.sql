-- Share of the baskets with a that also hold b. NULL when a never occurs.
CREATE MACRO coin_confidence_ab(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(n_a, 0));
