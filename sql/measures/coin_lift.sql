-- How many times more often the items meet than independent ones would. NULL when an item never occurs.
CREATE MACRO coin_lift(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_ab * n / nullif(n_a * n_b, 0));
