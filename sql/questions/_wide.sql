-- One row: the cells of the items that a selection keeps, as lists. `items` are those, numbered in the order of names.
CREATE MACRO _coin_wide_cells(lines, items) AS TABLE
    SELECT list(b.code) AS baskets, list(i.id) AS ids
    FROM query_table(lines) AS l
    JOIN query_table(items) AS i ON l.item = i.item
    JOIN _coin_basket_codes(lines, NULL) AS b ON l.basket = b.name
    WHERE l.present;

-- The kept items of lines that have one group, no weights and no gaps, each with its `id` and their `family`.
CREATE MACRO _coin_wide_items(lines, selection) AS TABLE
    SELECT *, (row_number() OVER (ORDER BY item ASC))::INTEGER AS id,
        _coin_pairs_among(count(*) OVER (), count(*) OVER ()) AS family
    FROM _coin_count_items(
        lines, false, NULL, (selection).min_item_count, (selection).max_items, only_items := (selection).only_items
    );

-- The evidence of each distinct table whose n_ab reaches min_count, for very many items in few baskets. No step has a
-- row for each pair. Chance must depend on the table alone.
CREATE MACRO _coin_wide_tables(lines, items, cells, model, min_count) AS TABLE
    WITH planned AS MATERIALIZED (
        SELECT _coin_udf_plan_wide(baskets, ids, []::BIGINT[], 0, _coin_part_count()) AS ticket FROM query_table(cells)
    ),
    parts AS (SELECT unnest(_coin_udf_wide_tables(ticket, part)) AS own FROM _coin_parts_of_job('planned')),
    counted_tables AS (
        SELECT true AS grp, own.n_ab, own.n_rarer, own.n_commoner, (SELECT min(n) FROM query_table(items)) AS n,
            (SELECT min(family) FROM query_table(items)) AS family, own.tests
        FROM parts
        WHERE own.n_ab >= min_count
    ),
    fit AS (FROM _coin_fit(lines, NULL, model))
    FROM _coin_evidence('counted_tables', lines, 'fit', NULL, model, are_tables := true);

-- Each item's `top` pairs on each `side` of the `wanted` tables, by their `standing` and then by name, with their
-- evidence.
CREATE MACRO _coin_wide_best(wanted, items, cells, top) AS TABLE
    WITH listed AS (
        -- A list cannot spill to disk, so a table's counts and side share one number.
        SELECT coalesce(
            list(((side::BIGINT * 8192 + n_ab::BIGINT) * 8192 + n_rarer::BIGINT) * 8192 + n_commoner::BIGINT)
                || list(standing), []
        ) AS numbers
        FROM query_table(wanted)
    ),
    planned AS MATERIALIZED (
        SELECT _coin_udf_plan_wide(baskets, ids, numbers, coalesce(top, 1000000000), _coin_part_count()) AS ticket
        FROM query_table(cells), listed
    ),
    parts AS (SELECT unnest(_coin_udf_wide_best(ticket, part)) AS own FROM _coin_parts_of_job('planned')),
    every_end AS (SELECT own.id, own.other, own.n_ab FROM parts),
    one_end AS (FROM every_end WHERE id < other),
    both_ends AS (SELECT DISTINCT least(id, other) AS id, greatest(id, other) AS other, n_ab FROM every_end),
    -- Stored, since the planner would otherwise join the tables by n_ab alone, before the items give their counts.
    named AS MATERIALIZED (
        SELECT a.item AS item_a, b.item AS item_b, a.n_item AS n_a, b.n_item AS n_b, e.n_ab,
            least(a.n_item, b.n_item) AS n_rarer, greatest(a.n_item, b.n_item) AS n_commoner
        FROM query_table(CASE WHEN top IS NULL THEN 'one_end' ELSE 'both_ends' END) AS e
        JOIN query_table(items) AS a ON e.id = a.id
        JOIN query_table(items) AS b ON e.other = b.id
    )
    SELECT item_a, item_b, n_a, n_b, w.* FROM named JOIN query_table(wanted) AS w USING (n_ab, n_rarer, n_commoner);

-- Some rows of coin_pairs, among which are the `top` strongest whose q_value is at most max_q. Either may be NULL.
CREATE MACRO _coin_wide_pairs(lines, selection, model, measures, min_count, top, max_q) AS TABLE
    WITH items AS MATERIALIZED (FROM _coin_wide_items(lines, selection)),
    cells AS MATERIALIZED (FROM _coin_wide_cells(lines, 'items')),
    passing AS MATERIALIZED (
        SELECT n_ab, n_rarer, n_commoner, n, expected, p_value, log10_p, q_value
        FROM _coin_wide_tables(lines, 'items', 'cells', model, min_count)
        WHERE max_q IS NULL OR q_value <= max_q
    ),
    -- Each table has a pair, so no later one than this can be needed.
    last AS (SELECT max(log10_p) AS log10_p FROM (FROM passing ORDER BY log10_p ASC NULLS LAST LIMIT top)),
    wanted AS MATERIALIZED (
        SELECT *, 0 AS side, dense_rank() OVER (ORDER BY log10_p ASC NULLS LAST, n_ab DESC) AS standing
        FROM passing
        WHERE log10_p <= (FROM last)
    ),
    strongest AS (FROM _coin_wide_best('wanted', 'items', 'cells', top))
    FROM _coin_result('strongest', NULL, _coin_require_selection(selection, min_count)
        || _coin_pair_columns(model, measures));

-- Of the `wanted` tables, those of each side's `surest` pairs and their ties, unless the ties are a hundred times more.
CREATE MACRO _coin_leading_tables(wanted, surest) AS TABLE
    WITH firsts AS (
        (FROM query_table(wanted) WHERE side = 0 ORDER BY standing ASC LIMIT surest) UNION ALL
        (FROM query_table(wanted) WHERE side = 1 ORDER BY standing ASC LIMIT surest)
    ),
    needed AS (
        FROM firsts
        QUALIFY sum(tests) OVER (PARTITION BY side ORDER BY standing ASC ROWS UNBOUNDED PRECEDING) - tests < surest
    ),
    last AS (SELECT side, max(standing) AS standing FROM needed GROUP BY side)
    SELECT w.* FROM query_table(wanted) AS w JOIN last AS l ON w.side = l.side AND w.standing <= l.standing
    QUALIFY sum(w.tests) OVER (PARTITION BY w.side ORDER BY w.standing ASC) <= 100 * surest;

-- coin_partners, with a last column n_found: how many pairs have that row's relation. With `surest`, also so many of
-- each relation's surest pairs, whose ranks beyond `top` mean nothing.
CREATE MACRO _coin_wide_partners(lines, selection, model, min_count, top, surest) AS TABLE
    WITH items AS MATERIALIZED (FROM _coin_wide_items(lines, selection)),
    cells AS MATERIALIZED (FROM _coin_wide_cells(lines, 'items')),
    wanted AS MATERIALIZED (
        SELECT grp, n_ab, n_rarer, n_commoner, n, expected, log10_p, q_value, relation, tests,
            (relation = 'apart')::INTEGER AS side, dense_rank() OVER (ORDER BY log10_p ASC) AS standing,
            (sum(tests) OVER (PARTITION BY relation))::BIGINT AS n_found
        FROM _coin_wide_tables(lines, 'items', 'cells', model, 0)
        WHERE relation = 'apart' OR n_ab >= min_count
    ),
    of_each AS (SELECT * EXCLUDE (standing) FROM _coin_wide_best('wanted', 'items', 'cells', top)),
    leading_tables AS MATERIALIZED (FROM _coin_leading_tables('wanted', surest)),
    of_all AS (
        FROM of_each UNION SELECT * EXCLUDE (standing) FROM _coin_wide_best('leading_tables', 'items', 'cells', NULL)
    )
    FROM _coin_ranked_partners(
        CASE WHEN surest > 0 THEN 'of_all' ELSE 'of_each' END, NULL, CASE WHEN surest = 0 THEN top END, (model).max_q,
        min_count, more_columns := ', n_found'
    );
