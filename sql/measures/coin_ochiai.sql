-- Ochiai (cosine): the geometric mean of the two confidences. NULL when an item never occurs.
CREATE MACRO coin_ochiai(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab / nullif(sqrt(n_a * n_b), 0));
