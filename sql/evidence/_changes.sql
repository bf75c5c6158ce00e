-- Zelen's test. A row for each pair of `both_sides`, which has one for each `side`, with the change in alpha.
-- The interval and the test take both tables at the greater of their design effects.
CREATE MACRO _coin_changes(both_sides, model, estimate) AS TABLE
    WITH described AS MATERIALIZED (FROM query_table(both_sides)),
    evened AS (
        SELECT * EXCLUDE (t_ab, t_rarer, t_commoner, t_n, t_offset)
            REPLACE (max(design_effect) OVER (PARTITION BY item_a, item_b) AS design_effect)
        FROM described
    ),
    smaller AS MATERIALIZED (FROM _coin_smaller_tables('evened')),
    sides AS (FROM query_table(CASE WHEN _coin_shrinks(model) THEN 'smaller' ELSE 'described' END)),
    zelen AS MATERIALIZED (
        SELECT a.item_a, a.item_b, a.n_ab AS n_ab_1, a.n_a AS n_a_1, a.n_b AS n_b_1, a.n AS n_1, b.n_ab AS n_ab_2,
            b.n_a AS n_a_2, b.n_b AS n_b_2, b.n AS n_2, a.alpha AS alpha_1, b.alpha AS alpha_2, a.family, a.is_mirror,
            a.n_customers AS n_customers_1, b.n_customers AS n_customers_2, a.design_effect,
            b._offset - a._offset AS shift, _coin_cap(a.n + b.n, (estimate).cap) AS bound,
            _coin_udf_change(
                a.t_ab, a.t_rarer, a.t_commoner, a.t_n, b.t_ab, b.t_rarer, b.t_commoner, b.t_n, b.t_offset - a.t_offset,
                (estimate).level::DOUBLE, _coin_cap(a.n + b.n, (estimate).cap)
            ) AS test
        FROM sides AS a JOIN sides AS b ON a.item_a = b.item_a AND a.item_b = b.item_b
        WHERE a.side = 1 AND b.side = 2
    ),
    as_tested AS (SELECT *, (test).change AS change FROM zelen),
    from_whole_tables AS MATERIALIZED (
        SELECT *, (_coin_udf_change(n_ab_1, n_a_1, n_b_1, n_1, n_ab_2, n_a_2, n_b_2, n_2, shift, 0.5, bound)).change AS change
        FROM zelen
    )
    -- The comparison is one analysis, with one family.
    SELECT *, true AS grp, (test).low AS change_low, (test).high AS change_high, coalesce((test).log10_p, 0) AS log10_p,
        pow(10, coalesce((test).log10_p, 0)) AS p_value, CASE WHEN is_mirror THEN 0 ELSE 1 END AS tests
    FROM query_table(CASE WHEN _coin_shrinks(model) THEN 'from_whole_tables' ELSE 'as_tested' END);
