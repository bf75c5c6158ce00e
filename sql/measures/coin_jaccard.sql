-- Share of the baskets with either item that hold both. NULL when neither occurs.
CREATE MACRO coin_jaccard(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(n_a + n_b - n_ab, 0));
