-- Kulczynski: the arithmetic mean of the two confidences. NULL when an item never occurs.
CREATE MACRO coin_kulczynski(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, (n_ab / nullif(n_a, 0) + n_ab / nullif(n_b, 0)) / 2);
