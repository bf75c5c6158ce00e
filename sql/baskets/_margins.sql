-- A row a group: its baskets, counted or weighted.
CREATE MACRO _coin_totals(baskets, plain) AS TABLE
    WITH summed_totals AS (SELECT grp, sum(_coin_decimal(weight)) AS total FROM query_table(baskets) GROUP BY grp),
    counted_totals AS (SELECT grp, count(*) AS total FROM query_table(baskets) GROUP BY grp)
    FROM query_table(CASE WHEN plain THEN 'summed_totals' ELSE 'counted_totals' END);

-- A row for each item that min_item_count and max_items keep. A tie at the cut goes to the earlier item.
CREATE MACRO _coin_margins(cells, numbered_items, totals, per, min_item_count, max_items) AS TABLE
    WITH sums AS (
        SELECT id, _coin_sum(amount) AS n_item, _coin_sum(unobserved) AS unobserved
        FROM query_table(cells)
        GROUP BY id
    ),
    frequent AS (
        SELECT i.grp, i.item, i.id, i.in_focus, s.n_item, s.unobserved, t.total
        FROM sums AS s
        JOIN query_table(numbered_items) AS i ON s.id = i.id
        JOIN query_table(totals) AS t ON _coin_same_group(per, i.grp, t.grp)
        WHERE s.n_item >= min_item_count
    ),
    most_frequent AS (
        FROM frequent QUALIFY row_number() OVER (PARTITION BY grp ORDER BY n_item DESC, item) <= max_items
    )
    FROM query_table(
        _coin_require_at_least('min_item_count', min_item_count, 0)
        || _coin_require_at_least('max_items', coalesce(max_items, 1), 1)
        || CASE WHEN max_items IS NULL THEN 'frequent' ELSE 'most_frequent' END
    );

-- How many pairs k items form that hold at least one of f focus items among them.
CREATE MACRO _coin_pairs_among(k, f) AS
    f * (k - (f + 1) / 2);
