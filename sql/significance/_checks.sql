-- Requires an alternative that the test offers, or NULL for its default.
CREATE MACRO _coin_require_alternative(test, alternative) AS
    CASE
        WHEN alternative IS NULL OR alternative::VARCHAR = 'two-sided' THEN ''
        WHEN alternative::VARCHAR NOT IN ('greater', 'less') THEN error(
            'alternative cannot be ' || _coin_shown(alternative) || '. Use one of: greater, less, two-sided.'
        )
        WHEN test::VARCHAR IN ('blaker', 'midp') THEN error(
            'alternative cannot be ' || _coin_shown(alternative) || ' with test ' || _coin_shown(test)
            || ', which is two-sided. Leave alternative out, or use test fisher or haberman.'
        )
        ELSE ''
    END;

-- The alternative that is given, or else the test's default.
CREATE MACRO _coin_alternative(test, alternative) AS
    coalesce(alternative::VARCHAR, CASE WHEN test::VARCHAR IN ('blaker', 'midp') THEN 'two-sided' ELSE 'greater' END);

-- Requires a test of one table, and an alternative that it offers.
CREATE MACRO _coin_require_test(test, alternative) AS
    _coin_require_alternative(test, alternative)
    || _coin_require_choice('test', test, ['fisher', 'haberman', 'blaker', 'midp']);

-- `value` when the counts of a possible table suit the exact distribution, else an error.
CREATE MACRO _coin_exact(n_ab, n_a, n_b, n, value) AS
    CASE
        WHEN n <= 1e12 AND n_ab = floor(n_ab) AND n_a = floor(n_a) AND n_b = floor(n_b) AND n = floor(n) THEN value
        ELSE error(printf(
            'Exact tests and alpha need whole counts of at most 10^12, but (n_ab, n_a, n_b, n) = (%.15g, %.15g, %.15g, %.15g). Weighted or larger counts have no alpha: test them with coin_pairs (the command pairs) and the test haberman.',
            n_ab, n_a, n_b, n
        ))
    END;

-- `value` when `level` is a confidence level, NULL when it is NULL, else an error.
CREATE MACRO _coin_at_level(level, value) AS
    CASE WHEN level IS NULL THEN NULL WHEN _coin_require_level(level) = '' THEN value END;

-- netCoin's word for the upper-tail p-value of t, or `otherwise` when that is not below 0.05. It is cut from a line of
-- 20 places a word, since CASE and split_part would call Python twice.
CREATE MACRO _coin_grade(t, df, otherwise) AS
    rtrim(substr(
        rpad(otherwise, 20, ' ') || 'significant         quite significant   very significant',
        1 + 20 * coalesce(_coin_udf_t_grade(t, df), 0)::INTEGER, 20
    ));
