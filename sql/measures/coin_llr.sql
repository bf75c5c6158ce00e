-- One cell's part of G-squared: observed x ln(observed / expected), and 0 for an empty cell.
CREATE MACRO _coin_llr_term(cell, row_total, column_total, n) AS
    CASE WHEN cell > 0 THEN cell * ln(cell * n / (row_total * column_total)) ELSE 0 END;

-- The log-likelihood ratio statistic G-squared against independence. Large for avoidance too.
CREATE MACRO coin_llr(n_ab DOUBLE, n_a DOUBLE, n_b DOUBLE, n DOUBLE) AS
    _coin_checked(n_ab, n_a, n_b, n,
        2 * greatest(0,
            _coin_llr_term(n_ab, n_a, n_b, n)
            + _coin_llr_term(n_a - n_ab, n_a, n - n_b, n)
            + _coin_llr_term(n_b - n_ab, n - n_a, n_b, n)
            + _coin_llr_term(_coin_neither(n_ab, n_a, n_b, n), n - n_a, n - n_b, n)
        )
    );
