-- Baskets with neither item. Sums of weights carry rounding error, so a remainder that small is an empty cell.
CREATE MACRO _coin_neither(n_ab, n_a, n_b, n) AS
    CASE WHEN abs(n - n_a - n_b + n_ab) <= 1e-14 * n THEN 0 ELSE n - n_a - n_b + n_ab END;

-- `value` when the four counts (DOUBLEs) can form a 2x2 table, NULL when one is NULL, else an error.
CREATE MACRO _coin_checked(n_ab, n_a, n_b, n, value) AS
    CASE
        WHEN n_ab >= 0 AND n_ab <= n_a AND n_ab <= n_b AND n_a + n_b - n_ab <= n * 1.00000000000001 AND n < 1e300
            THEN value
        WHEN n_ab + n_a + n_b + n IS NOT NULL
            THEN error(printf(
                'Impossible counts (n_ab, n_a, n_b, n) = (%.15g, %.15g, %.15g, %.15g). They must be finite, with 0 <= n_ab <= n_a, n_ab <= n_b and n_a + n_b - n_ab <= n.',
                n_ab, n_a, n_b, n
            ))
    END;
