-- A cell of the table, with 0.5 in place of 0.
CREATE MACRO _coin_half_if_empty(cell) AS
    CASE WHEN cell = 0 THEN 0.5 ELSE cell END;

-- The sample odds ratio, where an empty cell counts 0.5. NULL when a margin is 0 or n.
CREATE MACRO coin_odds_ratio(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        CASE WHEN _coin_margin_root(n_a, n_b, n) IS NOT NULL THEN
            _coin_half_if_empty(n_ab) * _coin_half_if_empty(_coin_neither(n_ab, n_a, n_b, n))
                / (_coin_half_if_empty(n_a - n_ab) * _coin_half_if_empty(n_b - n_ab))
        END
    );
