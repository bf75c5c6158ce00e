-- Adds _offset to `chance`: the log odds ratio at which a table has its expected count. NULL if the count cannot vary.
CREATE MACRO _coin_offsets(chance, model) AS TABLE
    WITH solved_offsets AS MATERIALIZED (
        SELECT *, _coin_udf_offset(CASE WHEN can_vary THEN expected END, n_rarer, n_commoner, n) AS _offset
        FROM query_table(chance)
    ),
    no_offsets AS (SELECT *, 0 AS _offset FROM query_table(chance))
    FROM query_table(CASE WHEN _coin_is_fitted(model) THEN 'solved_offsets' ELSE 'no_offsets' END);

-- Adds log10_p to problems that have their _offset. Haberman's and Kish's tests differ only in the design effect.
CREATE MACRO _coin_tested(problems, test, alternative) AS TABLE
    WITH exactly AS (
        SELECT *, _coin_exact_log10_p(
            n_ab, n_rarer, n_commoner, n, _offset, test, _coin_alternative(test, alternative)
        ) AS log10_p
        FROM query_table(problems)
    ),
    by_residual AS (
        SELECT *, _coin_udf_t_log10_p(
            (n_ab - expected) / _coin_standard_error(n_rarer, n_commoner, n) / sqrt(design_effect),
            n::DOUBLE / design_effect, _coin_alternative(test, alternative)
        ) AS log10_p
        FROM query_table(problems)
    ),
    by_tallies AS (
        SELECT *, log10(CASE _coin_alternative(test, alternative)
            WHEN 'greater' THEN p_high WHEN 'less' THEN p_low ELSE least(2 * p_high, 2 * p_low, 1)
        END) AS log10_p
        FROM query_table(problems)
    )
    FROM query_table(CASE
        WHEN test IN ('haberman', 'kish') THEN 'by_residual'
        WHEN test = 'shuffle' THEN 'by_tallies'
        ELSE 'exactly'
    END);

-- Zelen's test. A row for each pair of `both_sides`, which has one for each `side`, with the change in alpha between them.
CREATE MACRO _coin_changes(both_sides, estimate) AS TABLE
    WITH described AS MATERIALIZED (
        SELECT side, item_a, item_b, n_ab, n_a, n_b, n, family, is_mirror, _offset, alpha FROM query_table(both_sides)
    ),
    zelen AS MATERIALIZED (
        SELECT a.item_a, a.item_b, a.n_ab AS n_ab_1, a.n_a AS n_a_1, a.n_b AS n_b_1, a.n AS n_1, b.n_ab AS n_ab_2,
            b.n_a AS n_a_2, b.n_b AS n_b_2, b.n AS n_2, a.alpha AS alpha_1, b.alpha AS alpha_2, a.family, a.is_mirror,
            _coin_udf_change(
                a.n_ab, a.n_a, a.n_b, a.n, b.n_ab, b.n_a, b.n_b, b.n, b._offset - a._offset, (estimate).level::DOUBLE,
                _coin_cap(a.n + b.n, (estimate).cap)
            ) AS test
        FROM described AS a JOIN described AS b ON a.item_a = b.item_a AND a.item_b = b.item_b
        WHERE a.side = 1 AND b.side = 2
    )
    -- The comparison is one analysis, with one family.
    SELECT *, true AS grp, (test).change AS change, (test).low AS change_low, (test).high AS change_high,
        coalesce((test).log10_p, 0) AS log10_p, pow(10, coalesce((test).log10_p, 0)) AS p_value,
        CASE WHEN is_mirror THEN 0 ELSE 1 END AS tests
    FROM zelen;
