-- A column summed over a pair's rows in all other groups. Exact, so that a group's own part leaves no trace.
CREATE MACRO _coin_of_others(term, pair) AS
    (sum(term::DECIMAL(38, 12)) OVER (PARTITION BY pair) - term::DECIMAL(38, 12))::DOUBLE;

-- The same in the type of a count.
CREATE MACRO _coin_count_of_others(term, pair) AS
    cast_to_type(_coin_of_others(term, pair), term);

-- The mean of a column over a pair's rows in all other groups, by `weight`.
CREATE MACRO _coin_mean_of_others(term, weight, pair) AS
    _coin_of_others(term::DOUBLE * weight, pair) / nullif(_coin_of_others(weight::DOUBLE, pair), 0);

-- Beside each of the `problems`, as side 1, the same pair in all other groups. Those are its strata: counts and means
-- add up. A spread over customers is a sum over the count, so it is pooled by the counts, or if greater by the means.
CREATE MACRO _coin_with_rests(problems, model) AS TABLE
    WITH varied AS (FROM query_table(problems)),
    unvaried AS (SELECT *, 0 AS variance FROM query_table(problems)),
    own_sides AS MATERIALIZED (
        SELECT grp, side, item_a, item_b, family, is_mirror, tests, n_ab, n_a, n_b, n, expected, variance, can_vary,
            n_customers, weight_effect, design_effect / weight_effect AS habit_effect
        FROM query_table(CASE WHEN (model).baseline = 'independence' THEN 'varied' ELSE 'unvaried' END)
    ),
    rests AS (
        SELECT o.grp, 1 AS side, item_a, item_b, family, is_mirror, tests,
            _coin_count_of_others(o.n_ab, o.pair) AS n_ab, _coin_count_of_others(o.n_a, o.pair) AS n_a,
            _coin_count_of_others(o.n_b, o.pair) AS n_b, _coin_count_of_others(o.n, o.pair) AS n,
            _coin_of_others(o.expected, o.pair) AS expected, _coin_of_others(o.variance, o.pair) AS variance,
            _coin_of_others(o.can_vary::INTEGER, o.pair) > 0 AS can_vary, NULL::BIGINT AS n_customers,
            coalesce(round(_coin_mean_of_others(o.weight_effect, o.n, o.pair), 11), 1) AS weight_effect,
            round(greatest(
                1, _coin_mean_of_others(o.habit_effect, o.n_ab, o.pair),
                _coin_mean_of_others(o.habit_effect, o.expected, o.pair)
            ), 9) AS habit_effect
        FROM (SELECT *, dense_rank() OVER (ORDER BY item_a ASC, item_b ASC) AS pair FROM own_sides) AS o
    )
    SELECT * EXCLUDE (habit_effect), least(n_a, n_b) AS n_rarer, greatest(n_a, n_b) AS n_commoner,
        weight_effect * habit_effect AS design_effect
    FROM (FROM own_sides UNION ALL FROM rests) AS both_sides;
