-- How many times more often the rule "a, so b" would fail under independence. NULL when it never fails.
CREATE MACRO coin_conviction(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n, n_a * (n - n_b) / nullif(n * (n_a - n_ab), 0));
