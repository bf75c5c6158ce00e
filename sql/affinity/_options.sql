-- How alpha is estimated, as the struct that _coin_evidence takes.
--
-- Statistics:
--   method NAME: The interval of alpha: blaker, cp, midp, midq or median.
--   level P: The confidence level.
--   cap X: Clip alpha to plus or minus this; ln(2 n^2) if not given.
--   all_intervals: Add all four intervals.
CREATE MACRO _coin_estimate(method := 'blaker', level := 0.95, cap := NULL, all_intervals := false) AS
    {'method': method, 'level': level, 'cap': cap, 'all_intervals': all_intervals};

-- The test that agrees with a kind of interval.
CREATE MACRO _coin_test_of(method) AS
    CASE WHEN method = 'blaker' THEN 'blaker' ELSE 'midp' END;

-- The bound on the size of alpha: `cap`, or by default ln(2 n^2), which no finite estimate exceeds.
CREATE MACRO _coin_cap(n, cap) AS
    coalesce(cap::DOUBLE, ln(2 * power(greatest(n, 1), 2)));

-- Whether an alpha that coin_alpha gave for these counts was clipped. NULL when alpha is NULL.
CREATE MACRO _coin_alpha_capped(n_ab, n_a, n_b, n, cap, alpha) AS
    abs(alpha) >= _coin_cap(n, cap);

-- Requires a cap above 0, or NULL for the default.
CREATE MACRO _coin_require_cap(cap) AS
    _coin_require(
        cap IS NULL OR (try_cast(cap AS DOUBLE) > 0 AND NOT isnan(try_cast(cap AS DOUBLE))),
        'cap cannot be ' || _coin_shown(cap) || '. Use a number above 0, or NULL for ln(2 n^2).'
    );

-- Requires the options of an interval for alpha.
CREATE MACRO _coin_require_interval(method, level, cap) AS
    _coin_require_choice('method', method, ['blaker', 'cp', 'midp', 'midq', 'median'])
    || _coin_require_level(level)
    || _coin_require_cap(cap);
