-- Pointwise mutual information scaled to -1 (never together) .. 1 (always together).
-- NULL when an item never occurs, or both are in every basket.
CREATE MACRO coin_npmi(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        CASE
            WHEN n_ab > 0 THEN coin_pmi(n_ab, n_a, n_b, n) / nullif(log2(n / n_ab), 0)
            WHEN n_a > 0 AND n_b > 0 THEN -1
        END
    );
