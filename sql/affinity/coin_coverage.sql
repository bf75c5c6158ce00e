-- Requires margins for which coin_coverage can list every outcome, and a size for its grid.
CREATE MACRO _coin_require_coverage(n_a, n_b, n, points) AS
    CASE
        WHEN NOT coalesce(
            n_a > 0 AND n_a < n AND n_b > 0 AND n_b < n AND n <= 1e12
            AND n_a = floor(n_a) AND n_b = floor(n_b) AND n = floor(n),
            false
        ) THEN error(format(
            'The margins (n_a, n_b, n) cannot be ({}, {}, {}). Use whole numbers with 0 < n_a < n, 0 < n_b < n and n at most 10^12: alpha is undefined when a margin is 0 or n.',
            _coin_shown(n_a), _coin_shown(n_b), _coin_shown(n)
        ))
        WHEN least(n_a, n_b, n - n_a, n - n_b) > 20000 THEN error(printf(
            'These margins allow %.15g outcomes, too many to list. The least of n_a, n_b, n - n_a and n - n_b must be at most 20000.',
            least(n_a, n_b, n - n_a, n - n_b) + 1
        ))
        ELSE _coin_require(
            try_cast(points AS DOUBLE) BETWEEN 1 AND 100000 AND try_cast(points AS DOUBLE) % 1 = 0,
            format('points cannot be {}. Use a whole number from 1 to 100000.', _coin_shown(points))
        )
    END;

-- How often each interval for alpha covers the true value, given the margins: alpha, method, coverage.
-- The methods are blaker, cp, midp and midq; the true values are `points` evenly spaced alphas inside the default cap.
CREATE MACRO coin_coverage(n_a DOUBLE, n_b DOUBLE, n DOUBLE, level := 0.95, points := 1001) AS TABLE
    WITH methods AS (
        FROM query(
            _coin_require_coverage(n_a, n_b, n, points) || _coin_require_level(level)
            || 'SELECT unnest([''blaker'', ''cp'', ''midp'', ''midq'']) AS method'
        )
    ),
    grid AS (
        SELECT _coin_cap(n, NULL) * (2 * step + 1 - points::BIGINT) / (points::BIGINT + 1) AS alpha
        FROM range(points::BIGINT) AS steps(step)
    ),
    intervals AS MATERIALIZED (
        SELECT n_ab, method, coin_alpha_interval(n_ab, n_a, n_b, n, method := method, level := level) AS ends
        FROM methods, range(greatest(n_a + n_b - n, 0)::BIGINT, least(n_a, n_b)::BIGINT + 1) AS outcomes(n_ab)
    ),
    covered AS (
        SELECT alpha, method, sum(exp(coin_alpha_loglik(n_ab, n_a, n_b, n, alpha))) AS chance
        FROM grid JOIN intervals ON alpha BETWEEN ends.low AND ends.high
        GROUP BY alpha, method
    )
    SELECT alpha, method, least(coalesce(chance, 0), 1) AS coverage
    FROM grid CROSS JOIN methods LEFT JOIN covered USING (alpha, method)
    ORDER BY alpha ASC, method ASC;
