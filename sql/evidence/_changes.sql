-- Zelen's test. A row for each pair of `both_sides`, which has one for each `side`, with the change in alpha. Against
-- the rest, each group has both sides. The interval and the test take both tables at the greater design effect.
CREATE MACRO _coin_changes(both_sides, model, estimate) AS TABLE
    WITH described AS MATERIALIZED (
        SELECT *, CASE WHEN (model).against_rest THEN grp END AS compared FROM query_table(both_sides)
    ),
    evened AS (
        SELECT * EXCLUDE (t_ab, t_rarer, t_commoner, t_n, t_offset)
            REPLACE (max(design_effect) OVER (PARTITION BY compared, item_a, item_b) AS design_effect)
        FROM described
    ),
    smaller AS MATERIALIZED (FROM _coin_smaller_tables('evened')),
    sides AS (FROM query_table(CASE WHEN _coin_shrinks(model) THEN 'smaller' ELSE 'described' END)),
    zelen AS MATERIALIZED (
        SELECT a.compared, a.item_a, a.item_b, a.own_ab AS n_ab_1, a.n_a AS n_a_1, a.n_b AS n_b_1, a.own_n AS n_1,
            b.own_ab AS n_ab_2, b.n_a AS n_a_2, b.n_b AS n_b_2, b.own_n AS n_2, a.alpha AS alpha_1, b.alpha AS alpha_2,
            a.family, a.is_mirror, a.n_customers AS n_customers_1, b.n_customers AS n_customers_2, a.design_effect,
            _coin_udf_change(
                a.t_ab, a.t_rarer, a.t_commoner, a.t_n, b.t_ab, b.t_rarer, b.t_commoner, b.t_n, b.t_offset - a.t_offset,
                (estimate).level::DOUBLE, _coin_cap(a.n + b.n, (estimate).cap)
            ) AS test,
            CASE WHEN a.design_effect > 1 THEN _coin_udf_change(
                a.n_ab, a.n_rarer, a.n_commoner, a.n, b.n_ab, b.n_rarer, b.n_commoner, b.n, b._offset - a._offset, 0.5,
                _coin_cap(a.n + b.n, (estimate).cap)
            ) END AS of_whole_tables
        FROM sides AS a
        JOIN sides AS b ON a.compared IS NOT DISTINCT FROM b.compared AND a.item_a = b.item_a AND a.item_b = b.item_b
        WHERE a.side = 1 AND b.side = 2
    )
    -- The comparison is one analysis, with one family.
    SELECT *, true AS grp, CASE WHEN design_effect > 1 THEN (of_whole_tables).change ELSE (test).change END AS change,
        (test).low AS change_low, (test).high AS change_high, coalesce((test).log10_p, 0) AS log10_p,
        pow(10, coalesce((test).log10_p, 0)) AS p_value, CASE WHEN is_mirror THEN 0 ELSE 1 END AS tests
    FROM zelen;
