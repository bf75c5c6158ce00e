-- A row a basket: its checked weight, and how many of its lines are present items.
CREATE MACRO _coin_baskets(lines, weighted) AS TABLE
    SELECT grp, basket, count(CASE WHEN present THEN item END) AS size,
        CASE
            WHEN NOT weighted THEN 1
            WHEN count(weight) < count(*) OR min(weight) < 0 OR NOT max(weight) < 1e15 THEN error(
                'Basket ' || _coin_shown(basket) || ' has a weight that is NULL, negative or beyond 1e15 ('
                || _coin_shown(CASE
                    WHEN count(weight) < count(*) THEN NULL WHEN min(weight) < 0 THEN min(weight) ELSE max(weight)
                END)
                || '). Correct the weight, or leave the basket out.'
            )
            WHEN min(weight) < max(weight) THEN error(
                'Basket ' || _coin_shown(basket) || ' has different weights, ' || min(weight)::VARCHAR || ' and '
                || max(weight)::VARCHAR
                || '. A weight belongs to a whole basket; for amounts of items, use coin_occurrences.'
            )
            ELSE min(weight)
        END AS weight
    FROM query_table(lines)
    GROUP BY grp, basket;

-- A row an item of a group, with a number that stands for it in joins. Numbers follow the items' order, focus
-- items first, so `a.id < b.id` with a in focus forms each wanted pair once.
CREATE MACRO _coin_numbered_items(lines, focus) AS TABLE
    WITH named AS (
        SELECT grp, item, count(CASE WHEN present THEN 1 END) AS present_lines,
            count(*) - count(present) AS unobserved_lines,
            focus IS NULL OR list_contains(_coin_texts(focus), item::VARCHAR) AS in_focus
        FROM query_table(lines)
        WHERE item IS NOT NULL
        GROUP BY grp, item
    )
    SELECT *, (row_number() OVER (ORDER BY grp, in_focus DESC, item))::INTEGER AS id
    FROM named;

-- A row for each item of each basket (`block`). `amount` is what it adds to the item's count, and `unobserved`
-- what it takes from the item's n. Repeated lines count once, unless their quantities are wanted.
CREATE MACRO _coin_plain_cells(lines, numbered_items, quantities, per) AS TABLE
    WITH merged AS (
        SELECT l.basket AS block, i.id, bool_or(l.present) AS present,
            min(CASE WHEN abs(l.weight) < 1e15 THEN l.weight END) AS weight,  -- _coin_baskets reports the others
            sum(CASE WHEN l.present THEN l.quantity END) AS quantity
        FROM query_table(lines) AS l
        JOIN query_table(numbered_items) AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item = i.item
        GROUP BY l.basket, i.id
    )
    SELECT block, id,
        _coin_decimal(
            CASE WHEN present THEN weight * CASE WHEN quantities THEN greatest(quantity, 0) ELSE 1 END ELSE 0 END
        ) AS amount,
        _coin_decimal(CASE WHEN present IS NULL THEN weight ELSE 0 END) AS unobserved
    FROM merged;
