-- The two groups of `lines` that are compared, as `side` 1 and 2.
CREATE MACRO _coin_two_groups(lines, groups) AS TABLE
    WITH every_group AS (SELECT grp FROM query_table(lines) GROUP BY grp),
    placed AS (
        SELECT grp, CASE
            WHEN groups IS NULL THEN row_number() OVER (ORDER BY grp ASC NULLS LAST)
            WHEN grp::VARCHAR = _coin_texts(groups)[1] THEN 1
            WHEN grp::VARCHAR = _coin_texts(groups)[2] THEN 2
        END AS side
        FROM every_group
    ),
    guard AS (
        SELECT CASE WHEN count(side) <> 2 AND count(*) > 0 THEN error(
            'compare needs two groups, and per has ' || count(*)::VARCHAR || ', from ' || _coin_shown(min(grp))
            || ' to ' || _coin_shown(max(grp)) || '. Name two of its values with groups.'
        ) ELSE true END AS allowed
        FROM placed
    )
    -- The second half has no rows. It has the guard run even where the first has none.
    SELECT grp, side FROM placed WHERE side IS NOT NULL
    UNION ALL
    SELECT NULL, NULL FROM guard WHERE NOT allowed;

-- As _coin_count_pairs, with a row in each of the two groups for every pair whose counts sum to min_count. Items are
-- kept by their count in both, and the family is of all their pairs.
CREATE MACRO _coin_counts_in_both(
    lines, may_have_gaps, classed, focus, min_count, min_item_count, max_items, max_pairs
) AS TABLE
    WITH by_side AS MATERIALIZED (
        FROM _coin_count_items(lines, weighted := false, per := 'grp', min_item_count := 0, max_items := NULL)
    ),
    pooled AS (SELECT true AS grp, item, sum(n_item) AS n_item, sum(n) AS n FROM by_side GROUP BY item),
    frequent AS (FROM _coin_frequent_items('pooled', min_item_count := min_item_count, max_items := max_items)),
    pooled_lines AS (SELECT true AS grp, item, present, class FROM query_table(lines)),
    items AS MATERIALIZED (
        FROM _coin_pairable_items('frequent', 'pooled_lines', classed := classed, per := NULL, focus := focus)
    ),
    kept_lines AS MATERIALIZED (
        SELECT l.grp, l.basket, i.item, l.weight, l.quantity, l.class, l.present
        FROM query_table(lines) AS l LEFT JOIN (FROM items WHERE n_item >= min_count) AS i ON l.item = i.item
    ),
    gaps AS (FROM _coin_gaps('kept_lines')),
    known AS MATERIALIZED (
        FROM _coin_known_pairs(
            'kept_lines', 'gaps', may_have_gaps := may_have_gaps, classed := classed, per := 'grp', focus := focus,
            min_item_count := 0, max_items := NULL, max_pairs := max_pairs
        )
    ),
    often_met AS (SELECT item_a, item_b FROM known GROUP BY item_a, item_b HAVING sum(n_ab) >= min_count),
    one_of_each AS (SELECT grp, id AS basket, item, 1 AS weight, 1 AS quantity, class, true AS present FROM items),
    every_pair AS (
        SELECT item_a, item_b FROM _coin_count_pairs(
            'one_of_each', weighted := false, quantities := false, classed := classed, per := NULL, focus := focus,
            min_count := 0, min_item_count := 0, max_items := NULL, max_pairs := max_pairs,
            counter := '_coin_coded_joint_counts'
        )
    ),
    totals AS (SELECT grp, count(DISTINCT basket) AS total FROM query_table(lines) GROUP BY grp)
    SELECT t.grp, p.item_a, p.item_b, coalesce(k.n_ab, 0) AS n_ab, coalesce(k.n_a, a.n_item, 0) AS n_a,
        coalesce(k.n_b, b.n_item, 0) AS n_b, coalesce(k.n, a.n, b.n, t.total) AS n, i.family,
        focus IS NOT NULL AND i.in_focus AS both_in_focus
    FROM query_table(CASE WHEN min_count > 0 THEN 'often_met' ELSE 'every_pair' END) AS p
    CROSS JOIN totals AS t
    JOIN items AS i ON p.item_b = i.item
    LEFT JOIN known AS k ON t.grp = k.grp AND p.item_a = k.item_a AND p.item_b = k.item_b
    LEFT JOIN by_side AS a ON t.grp = a.grp AND p.item_a = a.item
    LEFT JOIN by_side AS b ON t.grp = b.grp AND p.item_b = b.item;

-- A row for each pair of `counts`, with both groups' counts and alpha, and the change with its test.
CREATE MACRO _coin_changes(counts, lines, baseline, level, cap) AS TABLE
    WITH tables AS (FROM _coin_distinct_tables(counts)),
    estimates AS MATERIALIZED (
        SELECT *, _coin_alpha(n_ab, n_rarer, n_commoner, n, _offset, cap) AS alpha
        FROM _coin_with_chance('tables', lines, weighted := false, baseline := baseline)
    ),
    described AS MATERIALIZED (
        SELECT c.*, e._offset, e.alpha
        FROM query_table(counts) AS c
        JOIN estimates AS e ON c.grp = e.grp AND c.n_ab = e.n_ab AND c.n = e.n AND least(c.n_a, c.n_b) = e.n_rarer
            AND greatest(c.n_a, c.n_b) = e.n_commoner
    ),
    solved AS MATERIALIZED (
        SELECT a.item_a, a.item_b, a.n_ab AS n_ab_1, a.n_a AS n_a_1, a.n_b AS n_b_1, a.n AS n_1, b.n_ab AS n_ab_2,
            b.n_a AS n_a_2, b.n_b AS n_b_2, b.n AS n_2, a.alpha AS alpha_1, b.alpha AS alpha_2, a.family, a.is_mirror,
            _coin_udf_change(
                a.n_ab, a.n_a, a.n_b, a.n, b.n_ab, b.n_a, b.n_b, b.n, b._offset - a._offset, level::DOUBLE,
                _coin_cap(a.n + b.n, cap)
            ) AS test
        FROM described AS a JOIN described AS b ON a.item_a = b.item_a AND a.item_b = b.item_b
        WHERE a.grp = 1 AND b.grp = 2
    )
    SELECT *, true AS grp, (test).change AS change, (test).low AS change_low, (test).high AS change_high,
        coalesce((test).log10_p, 0) AS log10_p, pow(10, coalesce((test).log10_p, 0)) AS p_value,
        CASE WHEN is_mirror THEN 0 ELSE 1 END AS tests
    FROM solved;
