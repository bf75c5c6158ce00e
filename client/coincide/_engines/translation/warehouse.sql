-- What a printed query uses in place of the macro of the same name. A warehouse computes a CTE anew wherever it is
-- named, so these steps name each one seldom, and recode nothing.

-- Counts from our own join are possible by construction.
CREATE MACRO _coin_checked(n_ab, n_a, n_b, n, value) AS
    value;

-- The lines that the screen keeps, one for each item of a basket. By windows, which read their input once.
CREATE MACRO _coin_screened_lines(lines, per, missing, max_basket_size) AS TABLE
    WITH basket_items AS (
        SELECT grp, basket, item, weight, class, bool_or(present) AS present,
            sum(CASE WHEN present THEN quantity END) AS quantity, sum(money::DECIMAL(27, 9)) AS money
        FROM query_table(lines)
        GROUP BY grp, basket, item, weight, class
    ),
    sized AS (
        SELECT *, count(CASE WHEN present THEN item END) OVER (PARTITION BY grp, basket) AS size,
            count(CASE WHEN present IS NULL THEN item END) OVER (PARTITION BY grp, basket) AS gaps
        FROM basket_items
    )
    FROM sized
    WHERE (max_basket_size IS NULL OR size <= max_basket_size) AND (missing <> 'listwise' OR gaps = 0);

-- As _coin_summed_cells, where an item stands for itself.
CREATE MACRO _coin_named_cells(lines, quantities, classed := false) AS TABLE
    WITH merged AS (
        SELECT grp, basket, item, bool_or(present) AS present, _coin_sound_weight(weight) AS weight,
            sum(CASE WHEN present THEN quantity END) AS quantity, _coin_class(classed, item, class) AS class
        FROM query_table(lines)
        WHERE item IS NOT NULL
        GROUP BY grp, basket, item
    )
    SELECT grp, basket, item, class, _coin_amount(present, weight, quantity, quantities) AS amount,
        _coin_unobserved(present, weight) AS unobserved
    FROM merged;

-- A row for each kept item.
CREATE MACRO _coin_named_margins(cells, min_item_count, max_items, classed := false, only_items := NULL) AS TABLE
    WITH item_counts AS (
        SELECT grp, item, sum(amount) AS n_item, sum(unobserved) AS unobserved, _coin_class(classed, item,
            class) AS class
        FROM query_table(cells)
        GROUP BY grp, item
    )
    FROM _coin_frequent_items('item_counts', min_item_count := min_item_count, max_items := max_items,
        only_items := only_items);

-- It reads the table twice.
CREATE MACRO _coin_count_items(lines, weighted, per, min_item_count, max_items, only_items := NULL) AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := weighted)),
    totals AS (FROM _coin_totals('baskets', by_sums := weighted)),
    cells AS (FROM _coin_named_cells(lines, quantities := false)),
    margins AS (FROM _coin_named_margins('cells', min_item_count := min_item_count, max_items := max_items,
        only_items := only_items))
    SELECT m.grp, m.item, m.n_item, t.total - m.unobserved AS n
    FROM margins AS m JOIN totals AS t ON _coin_same_group(per, m.grp, t.grp);

-- Whether a pair is formed with item a first: a is in focus, and comes first if b is too.
CREATE MACRO _coin_leads(focus, item_a, item_b) AS
    _coin_in_focus(focus, item_a) AND (item_a < item_b OR NOT _coin_in_focus(focus, item_b));

-- It reads the table five times: each side of the self-join, each side's margins, and the totals. Where only pairs
-- that meet are wanted, the margins join first, and so keep rare items out of the self-join.
CREATE MACRO _coin_count_pairs(lines, per, selection, min_count, counter, more_steps := '') AS TABLE
    WITH baskets AS (FROM _coin_baskets(lines, weighted := (selection).weighted)),
    totals AS (FROM _coin_totals('baskets', by_sums := (selection).weighted)),
    cells AS (FROM _coin_named_cells(lines, (selection).quantities, classed := (selection).across IS NOT NULL)),
    margins AS (
        FROM _coin_named_margins(
            'cells', (selection).min_item_count, (selection).max_items, classed := (selection).across IS NOT NULL,
            only_items := (selection).only_items
        )
    ),
    kept_cells AS (
        SELECT c.grp, c.basket, c.item, c.amount, c.unobserved, m.class, m.n_item, m.unobserved AS all_unobserved
        FROM cells AS c JOIN margins AS m ON _coin_same_group(per, c.grp, m.grp) AND c.item = m.item
        WHERE m.n_item >= min_count AND (c.amount > 0 OR c.unobserved > 0)
    ),
    all_cells AS (SELECT *, 0 AS n_item, 0 AS all_unobserved FROM cells WHERE amount > 0 OR unobserved > 0),
    joint AS (
        SELECT a.grp, a.item AS item_a, b.item AS item_b, sum(least(a.amount, b.amount)) AS n_ab,
            min(a.n_item) - sum(_coin_lost(a.amount, b.unobserved)) AS n_a,
            min(b.n_item) - sum(_coin_lost(b.amount, a.unobserved)) AS n_b,
            min(a.all_unobserved) + min(b.all_unobserved) - sum(least(a.unobserved, b.unobserved)) AS unobserved
        FROM query_table(CASE WHEN min_count > 0 THEN 'kept_cells' ELSE 'all_cells' END) AS a
        JOIN query_table(CASE WHEN min_count > 0 THEN 'kept_cells' ELSE 'all_cells' END) AS b
            ON _coin_same_group(per, a.grp, b.grp) AND a.basket = b.basket
            AND _coin_leads((selection).focus, a.item, b.item)
        WHERE min_count = 0 OR _coin_differ((selection).across IS NOT NULL, a.class, b.class)
        GROUP BY a.grp, a.item, b.item
    ),
    joint_and_zeros AS (
        SELECT a.grp, a.item AS item_a, b.item AS item_b, coalesce(j.n_ab, 0) AS n_ab,
            a.n_item + coalesce(j.n_a, 0) AS n_a, b.n_item + coalesce(j.n_b, 0) AS n_b,
            a.unobserved + b.unobserved + coalesce(j.unobserved, 0) AS unobserved
        FROM margins AS a
        JOIN margins AS b
            ON _coin_same_group(per, a.grp, b.grp) AND _coin_leads((selection).focus, a.item, b.item)
        LEFT JOIN joint AS j ON _coin_same_group(per, a.grp, j.grp) AND j.item_a = a.item AND j.item_b = b.item
        WHERE _coin_differ((selection).across IS NOT NULL, a.class, b.class)
    )
    SELECT j.grp, j.item_a, j.item_b, j.n_ab, j.n_a, j.n_b, t.total - j.unobserved AS n, NULL AS family,
        _coin_in_focus((selection).focus, j.item_b) AS both_in_focus
    FROM query_table(CASE WHEN min_count > 0 THEN 'joint' ELSE 'joint_and_zeros' END) AS j
    JOIN totals AS t ON _coin_same_group(per, j.grp, t.grp)
    WHERE j.n_ab >= min_count;

-- It reads the table twice more.
CREATE MACRO _coin_joined_amounts(pairs, lines, per, weighted, focus, min_count) AS TABLE
    WITH merged_money AS (
        SELECT grp, basket, item, bool_or(present) AS present, sum(money) AS money
        FROM _coin_priced_lines(lines, weighted)
        GROUP BY grp, basket, item
    ),
    sold AS (SELECT *, sum(money) OVER (PARTITION BY grp, basket) AS total FROM merged_money),
    sums AS (
        SELECT a.grp, a.item AS low, b.item AS high, sum(a.money + b.money) AS own, sum(a.total) AS whole
        FROM sold AS a JOIN sold AS b ON _coin_same_group(per, a.grp, b.grp) AND a.basket = b.basket AND a.item < b.item
        WHERE a.present AND b.present AND (_coin_in_focus(focus, a.item) OR _coin_in_focus(focus, b.item))
        GROUP BY a.grp, a.item, b.item
    )
    SELECT p.*, coalesce(s.own, 0) AS amount_pair, coalesce(s.whole, 0) AS amount_baskets
    FROM query_table(pairs) AS p
    LEFT JOIN sums AS s
        ON _coin_same_group(per, p.grp, s.grp) AND least(p.item_a, p.item_b) = s.low
            AND greatest(p.item_a, p.item_b) = s.high;
