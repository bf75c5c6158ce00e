-- A row a group: its baskets, counted or weighted.
CREATE MACRO _coin_totals(baskets, by_sums) AS TABLE
    WITH summed_totals AS (SELECT grp, sum(_coin_decimal(weight)) AS total FROM query_table(baskets) GROUP BY grp),
    counted_totals AS (SELECT grp, count(*) AS total FROM query_table(baskets) GROUP BY grp)
    FROM query_table(CASE WHEN by_sums THEN 'summed_totals' ELSE 'counted_totals' END);

-- The rows of `counted` that only_items, min_item_count and max_items keep. A tie at the cut goes to the earlier item.
--
-- Selection:
--   min_item_count N: Keep the items in at least this many baskets.
--   only_items NAME: Keep only this item, and all baskets with their sizes. May be repeated; @FILE has one a line.
--   max_items N: Keep only this many of the most frequent items.
CREATE MACRO _coin_frequent_items(counted, min_item_count, max_items, only_items := NULL) AS TABLE
    WITH frequent AS (
        FROM query_table(counted) WHERE n_item >= min_item_count::DOUBLE AND _coin_in_focus(only_items, item)
    ),
    ranked AS (SELECT *, row_number() OVER (PARTITION BY grp ORDER BY n_item DESC, item ASC) AS place FROM frequent),
    most_frequent AS (FROM ranked WHERE place <= max_items::DOUBLE)
    FROM query_table(
        _coin_require_at_least('min_item_count', min_item_count, 0)
        || _coin_require_at_least('max_items', coalesce(max_items::VARCHAR, '1'), 1)
        || CASE WHEN max_items IS NULL THEN 'frequent' ELSE 'most_frequent' END
    );

-- A row for each kept item: its count, the baskets where it is unobserved, and its group's total.
CREATE MACRO _coin_margins(cells, numbered_items, totals, per, min_item_count, max_items, only_items := NULL) AS TABLE
    WITH sums AS (
        SELECT id, _coin_sum(amount) AS n_item, _coin_sum(unobserved) AS unobserved
        FROM query_table(cells)
        GROUP BY id
    ),
    described AS (
        SELECT i.grp, i.item, i.id, i.in_focus, i.class, s.n_item, s.unobserved, t.total
        FROM sums AS s
        JOIN query_table(numbered_items) AS i ON s.id = i.id
        JOIN query_table(totals) AS t ON _coin_same_group(per, i.grp, t.grp)
    )
    FROM _coin_frequent_items('described', min_item_count, max_items, only_items := only_items);

-- How many pairs k items form that hold at least one of f focus items among them.
CREATE MACRO _coin_pairs_among(k, f) AS
    f * (k - (f + 1) / 2);

-- Adds `family` to `margins`: how many pairs the items of the group form, shown or not.
CREATE MACRO _coin_with_family(margins, classed) AS TABLE
    WITH any_pairs AS (
        SELECT *, _coin_pairs_among(
            count(*) OVER (PARTITION BY grp), count(CASE WHEN in_focus THEN 1 END) OVER (PARTITION BY grp)
        ) AS family
        FROM query_table(margins)
    ),
    -- A focus item pairs with each item of another class. A pair of two focus items is shared between them.
    shares AS (
        SELECT *, sum(CASE WHEN in_focus THEN 1 ELSE 2 END) OVER (PARTITION BY grp)
            - sum(CASE WHEN in_focus THEN 1 ELSE 2 END) OVER (PARTITION BY grp, class) AS halves
        FROM query_table(margins)
    ),
    pairs_across AS (
        SELECT *, sum(CASE WHEN in_focus THEN halves END) OVER (PARTITION BY grp) / 2 AS family FROM shares
    )
    FROM query_table(CASE WHEN classed THEN 'pairs_across' ELSE 'any_pairs' END);

-- From lines to grp, item, n_item and n.
CREATE MACRO _coin_count_items(lines, weighted, per, min_item_count, max_items, only_items := NULL) AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := weighted)),
    totals AS (FROM _coin_totals('baskets', by_sums := _coin_by_sums(weighted))),
    items AS (FROM _coin_numbered_items(lines, focus := NULL)),
    chosen_join AS (FROM _coin_choose_join('baskets', 'items', per := per)),
    summed_cells AS (FROM _coin_summed_cells(lines, 'items', quantities := false, per := per)),
    coded_cells AS (FROM _coin_coded_cells(lines, 'baskets', 'items', 'chosen_join', per := per)),
    cells AS (FROM query_table(CASE WHEN _coin_by_sums(weighted) THEN 'summed_cells' ELSE 'coded_cells' END))
    SELECT m.grp, m.item, m.n_item, m.total - m.unobserved AS n
    FROM _coin_margins(
        'cells', 'items', 'totals', per := per, min_item_count := min_item_count, max_items := max_items,
    only_items := only_items
    ) AS m;
