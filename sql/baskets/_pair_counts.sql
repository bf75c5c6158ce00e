-- The self-join, for any cells.
CREATE MACRO _coin_joint_counts(cells, per) AS TABLE
    SELECT a.id AS id_a, b.id AS id_b,
        _coin_sum(least(a.amount, b.amount)) AS n_ab,
        _coin_sum(_coin_lost(a.amount, b.unobserved)) AS lost_a,
        _coin_sum(_coin_lost(b.amount, a.unobserved)) AS lost_b,
        _coin_sum(least(a.unobserved, b.unobserved)) AS both_unobserved
    FROM query_table(cells) AS a
    JOIN query_table(cells) AS b ON _coin_same_group(per, a.grp, b.grp) AND a.block = b.block AND a.id < b.id
    WHERE a.in_focus
    GROUP BY a.id, b.id;

-- Joint counts, and zeros for the pairs that never meet.
CREATE MACRO _coin_with_zero_pairs(joint_counts, margins, per) AS TABLE
    SELECT a.id AS id_a, b.id AS id_b, coalesce(j.n_ab, 0) AS n_ab, coalesce(j.lost_a, 0) AS lost_a,
        coalesce(j.lost_b, 0) AS lost_b, coalesce(j.both_unobserved, 0) AS both_unobserved
    FROM query_table(margins) AS a
    JOIN query_table(margins) AS b ON _coin_same_group(per, a.grp, b.grp) AND a.id < b.id
    LEFT JOIN query_table(joint_counts) AS j ON j.id_a = a.id AND j.id_b = b.id
    WHERE a.in_focus;

-- Each pair once more, the other way round: all of them when `directed`, else those of two focus items.
-- `is_mirror` marks the added rows, which are no further tests.
CREATE MACRO _coin_mirrored(pairs, directed) AS TABLE
    SELECT p.* EXCLUDE (item_a, item_b, n_a, n_b, is_mirror),
        CASE WHEN turned THEN item_b ELSE item_a END AS item_a, CASE WHEN turned THEN item_a ELSE item_b END AS item_b,
        CASE WHEN turned THEN n_b ELSE n_a END AS n_a, CASE WHEN turned THEN n_a ELSE n_b END AS n_b,
        turned AS is_mirror
    FROM query_table(pairs) AS p, (SELECT false AS turned UNION ALL SELECT true) AS orders
    WHERE NOT turned OR directed OR both_in_focus;

-- Whether to count by sums over the general join. Weights and quantities cannot be packed into bits.
CREATE MACRO _coin_by_sums(has_amounts) AS
    has_amounts;

-- From lines to a row a pair: grp, item_a, item_b, n_ab, n_a, n_b, n, both_in_focus, and `family`: how many pairs the
-- group's kept items form, shown or not. Steps that the options do not choose are never bound.
-- `counter` names the macro that counts coded cells, so that one which needs Python is stored in no file.
-- One that takes `more_steps` as arguments chooses the pairs itself.
CREATE MACRO _coin_count_pairs(lines, per, selection, min_count, counter, more_steps := '') AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := (selection).weighted)),
    totals AS (FROM _coin_totals('baskets', by_sums := _coin_by_sums((selection).summed))),
    items AS (FROM _coin_numbered_items(lines, focus := (selection).focus, classed := (selection).across IS NOT NULL)),
    chosen_join AS (FROM _coin_choose_join('baskets', 'items', per := per)),
    summed_cells AS (FROM _coin_summed_cells(lines, 'items', quantities := (selection).quantities, per := per)),
    coded_cells AS (FROM _coin_coded_cells(lines, 'baskets', 'items', 'chosen_join', per := per)),
    cells AS (FROM query_table(CASE WHEN _coin_by_sums((selection).summed) THEN 'summed_cells' ELSE 'coded_cells' END)),
    kept_items AS (
        FROM _coin_margins(
            'cells', 'items', 'totals', per := per, min_item_count := (selection).min_item_count,
            max_items := (selection).max_items, only_items := (selection).only_items
        )
    ),
    margins AS (FROM _coin_with_family('kept_items', classed := (selection).across IS NOT NULL)),
    -- An item rarer than min_count is in no pair that reaches it.
    kept_cells AS (
        SELECT c.*, m.grp, (selection).focus IS NULL OR m.in_focus AS in_focus
        FROM cells AS c JOIN margins AS m ON c.id = m.id
        WHERE m.n_item >= min_count AND (c.amount > 0 OR c.unobserved > 0)
    ),
    guard AS (
        FROM _coin_guard('kept_cells', 'margins', 'baskets', min_count := min_count, max_pairs := (selection).max_pairs)
    ),
    allowed_cells AS NOT MATERIALIZED (FROM kept_cells WHERE (SELECT allowed FROM guard)),
    allowed_margins AS (FROM margins WHERE (SELECT allowed FROM guard)),
    summed_joint AS (FROM _coin_joint_counts('allowed_cells', per := per)),
    coded_joint AS (
        FROM query(format(
            'FROM {}(''allowed_cells'', ''chosen_join'', per := {}, min_count := {}{})',
            counter, CASE WHEN per IS NULL THEN 'NULL' ELSE 'true' END, coalesce(try_cast(min_count AS DOUBLE), 0),
            more_steps
        ))
    ),
    joint AS (FROM query_table(CASE WHEN _coin_by_sums((selection).summed) THEN 'summed_joint' ELSE 'coded_joint' END)),
    joint_and_zeros AS (FROM _coin_with_zero_pairs('joint', 'allowed_margins', per := per))
    SELECT a.grp, a.item AS item_a, b.item AS item_b, j.n_ab,
        a.n_item - j.lost_a AS n_a, b.n_item - j.lost_b AS n_b,
        a.total - a.unobserved - b.unobserved + j.both_unobserved AS n,
        a.family, b.in_focus AS both_in_focus
    FROM query_table(CASE WHEN min_count > 0 THEN 'joint' ELSE 'joint_and_zeros' END) AS j
    JOIN margins AS a ON j.id_a = a.id
    JOIN margins AS b ON j.id_b = b.id
    WHERE (j.n_ab >= min_count OR more_steps <> '') AND _coin_differ((selection).across IS NOT NULL, a.class, b.class);

-- The pairs of `lines` as they are shown: mirrored where that is wanted, and as DOUBLEs where they are sums.
--
-- Selection:
--   min_count N: Least number of baskets with both items; 0 adds pairs that never meet.
CREATE MACRO _coin_pair_counts(lines, per, selection, min_count, counter := '_coin_coded_joint_counts') AS TABLE
    WITH one_way AS (
        SELECT *, false AS is_mirror FROM _coin_count_pairs(lines, per, selection, min_count, counter := counter)
    ),
    both_ways AS (FROM _coin_mirrored('one_way', directed := (selection).directed)),
    counted AS (
        FROM query_table(
            CASE WHEN (selection).directed OR (selection).focus IS NOT NULL THEN 'both_ways' ELSE 'one_way' END
        )
    ),
    summed AS (
        SELECT * REPLACE (n_ab::DOUBLE AS n_ab, n_a::DOUBLE AS n_a, n_b::DOUBLE AS n_b, n::DOUBLE AS n) FROM counted
    )
    FROM query_table(
        _coin_require_selection(selection, min_count) || CASE WHEN (selection).summed THEN 'summed' ELSE 'counted' END
    );

-- One row: whether some pair's margins may differ from its items' own, because an item is not observed.
CREATE MACRO _coin_gaps(lines) AS TABLE
    SELECT count(*) > 0 AS any_gap FROM query_table(lines) WHERE present IS NULL AND item IS NOT NULL;

-- The pairs whose table does not follow from their items' counts: those that meet, or with `gaps` all.
CREATE MACRO _coin_known_pairs(lines, gaps, per, selection, may_have_gaps) AS TABLE
    WITH whole_lines AS (FROM query_table(lines) WHERE NOT (SELECT any_gap FROM query_table(gaps))),
    gappy_lines AS (FROM query_table(lines) WHERE (SELECT any_gap FROM query_table(gaps))),
    met AS (
        FROM _coin_count_pairs(
            CASE WHEN may_have_gaps THEN 'whole_lines' ELSE lines END, per, selection,
            min_count := CASE WHEN (selection).weighted THEN 1e-15 ELSE 1 END, counter := '_coin_kernel_joint_counts'
        )
    ),
    met_or_all AS (
        FROM met
        UNION ALL
        FROM _coin_count_pairs('gappy_lines', per, selection, min_count := 0, counter := '_coin_coded_joint_counts')
    )
    FROM query_table(_coin_require_selection(selection, 1) || CASE WHEN may_have_gaps THEN 'met_or_all' ELSE 'met' END);
