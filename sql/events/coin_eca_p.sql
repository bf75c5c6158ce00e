-- The Poisson test of event coincidence: the chance that k or more of n_own events have one of n_other in their window.
--
-- `width` is the window's length and `duration` the observed time less the lag.
-- NULL when n_own, width or duration is 0.
CREATE MACRO coin_eca_p(k DOUBLE, n_own DOUBLE, n_other DOUBLE, width DOUBLE, duration DOUBLE) AS
    CASE
        WHEN k >= 0 AND k <= n_own AND n_other >= 0 AND width >= 0 AND duration >= 0
            AND k % 1 + n_own % 1 + n_other % 1 = 0 AND width + duration < 1e300
            THEN _coin_udf_coincidence_p(k, nullif(n_own, 0), n_other, nullif(width, 0) / nullif(duration, 0))
        WHEN k + n_own + n_other + width + duration IS NOT NULL
            THEN error(printf(
                'Impossible values (k, n_own, n_other, width, duration) = (%.15g, %.15g, %.15g, %.15g, %.15g). None may be negative, the counts are whole, and k <= n_own.',
                k, n_own, n_other, width, duration
            ))
    END;
