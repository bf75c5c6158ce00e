-- Anderberg: the mean of the four chances that one item's presence or absence is matched by the other.
-- NULL when a margin is 0 or n.
CREATE MACRO coin_anderberg(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        (n_ab / nullif(n_a, 0) + n_ab / nullif(n_b, 0)
            + _coin_neither(n_ab, n_a, n_b, n) * (1 / nullif(n - n_a, 0) + 1 / nullif(n - n_b, 0))) / 4
    );
