-- Zhang's measure of the rule "a, so b", from -1 (never together) to 1 (b only with a).
-- It compares b's share with and without a. NULL when a is in no basket or in all, or b in none.
CREATE MACRO coin_zhang(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        (n_ab * n - n_a * n_b) / nullif(greatest(n_ab * (n - n_a), n_a * (n_b - n_ab)), 0)
    );
