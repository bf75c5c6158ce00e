-- Counts made elsewhere, checked and in the form of _coin_pair_counts. `n_items` is SQL: a number, or a column.
CREATE MACRO _coin_given_counts(source, per, n_items, min_count, directed) AS TABLE
    WITH given AS (
        FROM _coin_select(source,
            _coin_label_column(per) || ' AS grp, ' || n_items || ' AS k, ' || _coin_label('item_a') || ' AS item_a, '
            || _coin_label('item_b') || ' AS item_b, n_ab, n_a, n_b, n'
        )
    ),
    sizes AS (
        SELECT grp, count(DISTINCT item) AS items
        FROM (SELECT grp, item_a AS item FROM given UNION ALL SELECT grp, item_b FROM given) AS ends
        GROUP BY grp
    ),
    numbered AS (
        SELECT g.*, s.items,
            count(*) OVER (PARTITION BY g.grp, g.item_a, g.item_b) AS copies,
            count(*) OVER (PARTITION BY g.grp, least(g.item_a, g.item_b), greatest(g.item_a, g.item_b)) AS orders
        FROM given AS g JOIN sizes AS s ON _coin_same_group(per, g.grp, s.grp)
    ),
    checked AS (
        SELECT grp, item_a, item_b, n_ab, n_a, n_b, n, _coin_pairs_among(k::DOUBLE, k::DOUBLE) AS family,
            orders = 2 AND item_a > item_b AS is_mirror, orders = 1 AS both_in_focus
        FROM numbered
        WHERE CASE
            WHEN copies > 1 OR item_a = item_b OR item_a IS NULL OR item_b IS NULL
                OR n_ab + n_a + n_b + n IS NULL THEN error(
                'The pair ' || _coin_shown(item_a) || ', ' || _coin_shown(item_b)
                || ' is given twice, has a blank, or is one item with itself. '
                || 'Give each pair one full row; if there are groups, name their column with per.'
            )
            WHEN k IS NULL OR k < items THEN error(
                'n_items is ' || _coin_shown(k) || ', but the pairs hold ' || items::VARCHAR
                || ' items. Give the number that was counted.'
            )
            ELSE _coin_checked(n_ab::DOUBLE, n_a::DOUBLE, n_b::DOUBLE, n::DOUBLE, n_ab >= min_count)
        END
    ),
    one_way AS (FROM checked WHERE NOT is_mirror),
    both_ways AS (FROM _coin_mirrored('one_way', directed := true))
    FROM query_table(
        _coin_require_at_least('min_count', min_count, 0) || CASE WHEN directed THEN 'both_ways' ELSE 'checked' END
    );
