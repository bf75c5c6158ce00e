-- DuckDB's fast way to count without weights: integer codes, and on dense data 64 baskets to a word.

-- Chooses the join. A basket of s items costs s^2 rows. A word of 64 baskets costs the square of the items that
-- any of them is likely to hold, at about twice the price a row. Unobserved items need the general join.
CREATE MACRO _coin_choose_join(baskets, numbered_items, per) AS TABLE
    WITH basket_costs AS (
        SELECT grp, count(*) AS n, sum(pow(size, 2)) AS cost FROM query_table(baskets) GROUP BY grp
    ),
    group_costs AS (
        SELECT b.cost AS sparse, sum(i.unobserved_lines) AS unobserved_lines, sum(i.present_lines) AS cells,
            count(*) AS items,
            2 * ceil(b.n / 64) * pow(sum(1 - pow(1 - least(i.present_lines / b.n, 1), least(b.n, 64))), 2) AS packed
        FROM query_table(numbered_items) AS i
        JOIN basket_costs AS b ON _coin_same_group(per, i.grp, b.grp)
        GROUP BY b.grp, b.n, b.cost
    )
    SELECT CASE
        WHEN sum(unobserved_lines) > 0 THEN 'general'
        WHEN sum(packed) < sum(sparse) THEN 'packed'
        ELSE 'sparse'
    END AS kind, sum(cells) AS cells, sum(sparse) / 2 AS meetings, sum(pow(items, 2)) / 2 AS pairs
    FROM group_costs;

-- As _coin_summed_cells, where a block is 64 baskets if the join is packed, and `bits` marks those with the item.
-- Grouping lines straight into words spares dense data a DISTINCT over every line.
CREATE MACRO _coin_coded_cells(lines, baskets, numbered_items, chosen_join, per) AS TABLE
    WITH numbered_baskets AS (
        SELECT grp, basket, CASE WHEN kind = 'packed' THEN 64 ELSE 1 END AS width,
            row_number() OVER (ORDER BY CASE WHEN per IS NOT NULL THEN grp END ASC NULLS LAST) - 1 AS place
        FROM query_table(baskets), query_table(chosen_join)
    ),
    placed AS (
        -- A word may span two groups. Their items share no bit, so they pair with a count of 0 and are dropped.
        SELECT grp, basket, (place // width)::INTEGER AS block,
            CASE WHEN place % width = 63 THEN -9223372036854775808 ELSE 1 << (place % width) END::BIGINT AS bit
        FROM numbered_baskets
    ),
    words AS (
        SELECT b.block, i.id, bit_or(b.bit * l.present::BIGINT) AS bits
        FROM query_table(lines) AS l
        JOIN query_table(numbered_items) AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item = i.item
        JOIN placed AS b ON _coin_same_group(per, l.grp, b.grp) AND l.basket = b.basket
        GROUP BY b.block, i.id
    )
    SELECT block, id, bits, coalesce(bit_count(bits), 0)::BIGINT AS amount, (bits IS NULL)::BIGINT AS unobserved
    FROM words;

-- As _coin_joint_counts, by the chosen join. The other two read nothing. Pairs below min_count may be left out.
CREATE MACRO _coin_coded_joint_counts(cells, chosen_join, per, min_count) AS TABLE
    WITH sparse_cells AS MATERIALIZED (
        -- In order, so that a basket's rows lie together in the join's hash table.
        SELECT block, id, in_focus FROM query_table(cells)
        WHERE (SELECT kind = 'sparse' FROM query_table(chosen_join))
        ORDER BY block ASC
    ),
    packed_cells AS (FROM query_table(cells) WHERE (SELECT kind = 'packed' FROM query_table(chosen_join))),
    general_cells AS (FROM query_table(cells) WHERE (SELECT kind = 'general' FROM query_table(chosen_join)))
    SELECT a.id AS id_a, b.id AS id_b, count(*) AS n_ab, 0 AS lost_a, 0 AS lost_b, 0 AS both_unobserved
    FROM sparse_cells AS a JOIN sparse_cells AS b ON a.block = b.block AND a.id < b.id
    WHERE a.in_focus
    GROUP BY a.id, b.id
    UNION ALL
    SELECT a.id, b.id, sum(bit_count(a.bits & b.bits))::BIGINT, 0, 0, 0
    FROM packed_cells AS a JOIN packed_cells AS b ON a.block = b.block AND a.id < b.id
    WHERE a.in_focus
    GROUP BY a.id, b.id
    UNION ALL
    FROM _coin_joint_counts('general_cells', per := per)
    UNION ALL
    -- No rows, but a large estimate. The planner expects a few dozen pairs, and would otherwise build the next
    -- joins' hash tables on the pairs instead of on the items.
    (SELECT 0, 0, 0, 0, 0, 0 FROM range(10000000) LIMIT (SELECT 0));
