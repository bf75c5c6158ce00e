-- Adds log10_p to problems that have their offsets. The tests by a residual differ in its variance and its law: Kish's
-- is Haberman's with a design effect, and Cochran, Mantel and Haenszel's is normal.
CREATE MACRO _coin_tested(problems, model, alternative) AS TABLE
    WITH sided AS (SELECT *, _coin_alternative((model).test, alternative) AS t_side FROM query_table(problems)),
    exactly AS (
        SELECT *, _coin_exact_log10_p(t_ab, t_rarer, t_commoner, t_n, t_offset, (model).test, t_side) AS log10_p
        FROM sided
    ),
    of_one_table AS (SELECT *, _coin_standard_error(n_rarer, n_commoner, n) * sqrt(design_effect) AS t_error
        FROM sided),
    of_strata AS (SELECT *, sqrt(nullif(variance, 0) * design_effect / weight_effect) AS t_error FROM sided),
    by_residual AS (
        SELECT *, _coin_udf_t_log10_p(
            (n_ab - expected) / t_error, CASE WHEN (model).test = 'cmh' THEN 1e18
                ELSE n::DOUBLE / design_effect END, t_side
        ) AS log10_p
        FROM query_table(CASE WHEN _coin_sums_strata(model) THEN 'of_strata' ELSE 'of_one_table' END)
    ),
    by_tallies AS (
        SELECT *, log10(
            CASE t_side WHEN 'greater' THEN p_high WHEN 'less' THEN p_low ELSE least(2 * p_high, 2 * p_low, 1) END
        ) AS log10_p
        FROM sided
    )
    FROM query_table(
        CASE WHEN _coin_is_exact(model) THEN 'exactly' WHEN (model).test = 'shuffle' THEN 'by_tallies'
            ELSE 'by_residual' END
    );
