-- Adds alpha to problems that have their _offset.
CREATE MACRO _coin_alphas(problems, estimate) AS TABLE
    SELECT *, _coin_alpha(n_ab, n_rarer, n_commoner, n, _offset, (estimate).cap) AS alpha FROM query_table(problems);

-- An interval for the alpha of a problem, whose columns it reads. The options have been checked.
CREATE MACRO _coin_problem_interval(method, estimate) AS
    _coin_udf_alpha_interval(
        n_ab, n_rarer, n_commoner, n, method::VARCHAR, (estimate).level::DOUBLE, _offset, _coin_cap(n, (estimate).cap)
    );

-- Adds the `chosen` interval and the `median` one, and if they are asked for all four.
CREATE MACRO _coin_intervals(problems, estimate) AS TABLE
    WITH usual AS (
        SELECT *, _coin_problem_interval((estimate).method, estimate) AS chosen,
            _coin_problem_interval('median', estimate) AS median
        FROM query_table(problems)
    ),
    every_interval AS (
        SELECT *, _coin_problem_interval('cp', estimate) AS cp, _coin_problem_interval('blaker', estimate) AS blaker,
            _coin_problem_interval('midp', estimate) AS midp, _coin_problem_interval('midq', estimate) AS midq
        FROM usual
    )
    FROM query_table(CASE WHEN (estimate).all_intervals THEN 'every_interval' ELSE 'usual' END);
