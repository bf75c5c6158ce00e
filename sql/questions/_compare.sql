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

-- Every group of `lines` as side 2, to be compared with the rest.
CREATE MACRO _coin_each_group(lines) AS TABLE
    WITH every_group AS (SELECT grp FROM query_table(lines) GROUP BY grp),
    guard AS (
        SELECT CASE WHEN count(*) = 1 THEN error(
            'compare needs two groups or more, and per has only ' || _coin_shown(min(grp)) || '. Name another column.'
        ) ELSE true END AS allowed
        FROM every_group
    )
    SELECT grp, 2 AS side FROM every_group WHERE (SELECT allowed FROM guard);

-- As _coin_count_pairs, with a row on each of the `sides` for every pair whose counts sum to min_count. Items are
-- kept by their count in all, and the family is of all their pairs, on each side 2.
CREATE MACRO _coin_counts_in_both(lines, sides, per, selection, min_count, may_have_gaps) AS TABLE
    WITH by_group AS MATERIALIZED (
        FROM _coin_count_items(lines, weighted := (selection).weighted, per := per, min_item_count := 0,
            max_items := NULL)
    ),
    pooled AS (SELECT true AS grp, item, sum(n_item) AS n_item, sum(n) AS n FROM by_group GROUP BY item),
    frequent AS (FROM _coin_frequent_items('pooled', (selection).min_item_count, (selection).max_items,
        only_items := (selection).only_items)),
    pooled_lines AS (SELECT true AS grp, item, present, class FROM query_table(lines)),
    items AS MATERIALIZED (FROM _coin_pairable_items('frequent', 'pooled_lines', NULL, selection)),
    kept_lines AS MATERIALIZED (
        SELECT l.* REPLACE (i.item AS item)
        FROM query_table(lines) AS l LEFT JOIN (FROM items WHERE n_item >= min_count) AS i ON l.item = i.item
    ),
    gaps AS (FROM _coin_gaps('kept_lines')),
    known AS MATERIALIZED (
        FROM _coin_known_pairs(
            'kept_lines', 'gaps', per, _coin_of_all_items(selection, (selection).weighted),
                may_have_gaps := may_have_gaps
        )
    ),
    often_met AS (SELECT item_a, item_b FROM known GROUP BY item_a, item_b HAVING sum(n_ab) >= min_count),
    one_of_each AS (SELECT grp, id AS basket, item, 1 AS weight, 1 AS quantity, class, true AS present FROM items),
    every_pair AS (
        SELECT item_a, item_b FROM _coin_count_pairs(
            'one_of_each', NULL, _coin_of_all_items(selection), min_count := 0, counter := '_coin_coded_joint_counts'
        )
    ),
    compared_baskets AS (FROM _coin_baskets(lines, weighted := (selection).weighted)),
    totals AS (
        SELECT s.grp, s.side, t.total
        FROM _coin_totals('compared_baskets', by_sums := _coin_by_sums((selection).weighted)) AS t
        JOIN query_table(sides) AS s ON t.grp IS NOT DISTINCT FROM s.grp
    ),
    wanted AS MATERIALIZED (FROM query_table(CASE WHEN min_count > 0 THEN 'often_met' ELSE 'every_pair' END)),
    comparisons AS (SELECT count(*) AS count FROM totals WHERE side = 2),
    guard AS (
        SELECT CASE WHEN count(*) * min(c.count) > (selection).max_pairs::DOUBLE THEN error(
            count(*)::VARCHAR || ' pairs in each of ' || min(c.count)::VARCHAR || ' groups are more than max_pairs. '
            || 'Narrow the analysis with min_count, max_items or focus, or raise max_pairs.'
        ) ELSE true END AS allowed
        FROM wanted, comparisons AS c
    ),
    one_way AS (
        SELECT t.grp, t.side, p.item_a, p.item_b, coalesce(k.n_ab, 0) AS n_ab, coalesce(k.n_a, a.n_item, 0) AS n_a,
            coalesce(k.n_b, b.n_item, 0) AS n_b, coalesce(k.n, a.n, b.n, t.total) AS n,
            i.family * (SELECT count FROM comparisons) AS family,
            (selection).focus IS NOT NULL AND i.in_focus AS both_in_focus, false AS is_mirror
        FROM (FROM wanted WHERE (SELECT allowed FROM guard)) AS p
        CROSS JOIN totals AS t
        JOIN items AS i ON p.item_b = i.item
        LEFT JOIN known AS k ON t.grp IS NOT DISTINCT FROM k.grp AND p.item_a = k.item_a AND p.item_b = k.item_b
        LEFT JOIN by_group AS a ON t.grp IS NOT DISTINCT FROM a.grp AND p.item_a = a.item
        LEFT JOIN by_group AS b ON t.grp IS NOT DISTINCT FROM b.grp AND p.item_b = b.item
    ),
    summed AS (
        SELECT * REPLACE (n_ab::DOUBLE AS n_ab, n_a::DOUBLE AS n_a, n_b::DOUBLE AS n_b, n::DOUBLE AS n) FROM one_way
    )
    FROM _coin_mirrored(CASE WHEN (selection).weighted THEN 'summed' ELSE 'one_way' END, (selection).directed);

-- A selection without its limits on items, for lines that have only the kept ones.
CREATE MACRO _coin_of_all_items(selection, weighted := false) AS
    _coin_selection(
        weight := CASE WHEN weighted THEN 'weight' END, across := (selection).across, focus := (selection).focus,
        max_pairs := (selection).max_pairs
    );

-- coin_compare, from the lines of all groups.
CREATE MACRO _coin_compared(every_line, per, groups, selection, min_count, model, estimate, may_have_gaps) AS TABLE
    WITH two_sides AS (FROM _coin_two_groups(every_line, groups := groups)),
    many_sides AS (FROM _coin_each_group(every_line)),
    sides AS MATERIALIZED (FROM query_table(CASE WHEN (model).against_rest THEN 'many_sides' ELSE 'two_sides' END)),
    lines AS MATERIALIZED (
        SELECT l.* FROM query_table(every_line) AS l JOIN sides AS s ON l.grp IS NOT DISTINCT FROM s.grp
    ),
    counts AS MATERIALIZED (
        FROM _coin_counts_in_both(
            'lines', 'sides', per, selection, min_count, may_have_gaps := may_have_gaps AND _coin_takes_gaps(model)
        )
    ),
    fit AS (FROM _coin_fit('lines', per, model))
    FROM _coin_evidence('counts', 'lines', 'fit', per, model, estimate := estimate);
