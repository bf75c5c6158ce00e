-- Adds alpha to problems that have their offsets.
CREATE MACRO _coin_alphas(problems, estimate) AS TABLE
    SELECT *, _coin_alpha(n_ab, n_rarer, n_commoner, n, _offset, (estimate).cap) AS alpha FROM query_table(problems);

-- Adds the `chosen` interval and the `median` one, and if they are asked for all four.
CREATE MACRO _coin_intervals(problems, estimate) AS TABLE
    WITH bounded AS (
        SELECT *, (estimate).level::DOUBLE AS t_level, _coin_cap(n, (estimate).cap) AS t_cap FROM query_table(problems)
    ),
    usual AS (
        SELECT *,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, (estimate).method::VARCHAR, t_level, t_offset,
                t_cap)
                AS chosen,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, 'median', t_level, t_offset, t_cap) AS median
        FROM bounded
    ),
    every_interval AS (
        SELECT *,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, 'cp', t_level, t_offset, t_cap) AS cp,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, 'blaker', t_level, t_offset, t_cap) AS blaker,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, 'midp', t_level, t_offset, t_cap) AS midp,
            _coin_udf_alpha_interval(t_ab, t_rarer, t_commoner, t_n, 'midq', t_level, t_offset, t_cap) AS midq
        FROM usual
    )
    FROM query_table(CASE WHEN (estimate).all_intervals THEN 'every_interval' ELSE 'usual' END);
