-- The bound on a weight, within which its sums are exact.
CREATE MACRO _coin_weight_bound() AS
    '1e15';

-- A row a basket: its checked weight, and how many of its lines are present items.
CREATE MACRO _coin_baskets(lines, weighted) AS TABLE
    SELECT grp, basket, count(CASE WHEN present THEN item END) AS size,
        CASE
            WHEN NOT weighted THEN 1
            WHEN count(weight) < count(*) OR min(weight) < 0 OR NOT max(weight) < _coin_weight_bound()::DOUBLE
            THEN error(
                'Basket ' || _coin_shown(basket) || ' has a weight that is NULL, negative or beyond '
                || _coin_weight_bound() || ' (' || _coin_shown(CASE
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

-- Whether an item or a series is among the `focus`. Without one, all are.
CREATE MACRO _coin_in_focus(focus, name) AS
    focus IS NULL OR list_contains(_coin_texts(focus), name::VARCHAR);

-- The class of an item's lines, when items are `classed`.
CREATE MACRO _coin_class(classed, item, class) AS
    CASE WHEN classed AND 1 = CASE
        WHEN min(class) < max(class) THEN error(
            'Item ' || _coin_shown(item) || ' has two classes, ' || _coin_shown(min(class)) || ' and '
            || _coin_shown(max(class)) || '. across takes a column that gives each item one. Make them two items, by '
            || 'a column such as item || '' / '' || class, or give each its commonest: '
            || 'mode(class) OVER (PARTITION BY item).'
        )
        ELSE 1
    END THEN min(class) END;

-- Whether two items may form a pair. A NULL class is a class too.
CREATE MACRO _coin_differ(classed, class_a, class_b) AS
    NOT classed OR class_a IS DISTINCT FROM class_b;

-- A row an item of a group, with a number that stands for it in joins. Numbers follow the items' order, focus
-- items first, so `a.id < b.id` with a in focus forms each wanted pair once.
--
-- Selection:
--   focus NAME: Only the pairs of this item. May be repeated.
CREATE MACRO _coin_numbered_items(lines, focus, classed := false) AS TABLE
    WITH named AS (
        SELECT grp, item, count(CASE WHEN present THEN 1 END) AS present_lines,
            count(*) - count(present) AS unobserved_lines,
            _coin_in_focus(focus, item) AS in_focus, _coin_class(classed, item, class) AS class
        FROM query_table(lines)
        WHERE item IS NOT NULL
        GROUP BY grp, item
    )
    SELECT *, (row_number() OVER (ORDER BY grp ASC NULLS LAST, in_focus DESC, item ASC))::INTEGER AS id
    FROM named;

-- The weight of a basket's lines, if it can be summed. _coin_baskets reports the others.
CREATE MACRO _coin_sound_weight(weight) AS
    min(CASE WHEN abs(weight) < _coin_weight_bound()::DOUBLE THEN weight END);

-- What a basket adds to an item's count. Repeated lines count once, unless their quantities are wanted.
CREATE MACRO _coin_amount(present, weight, quantity, quantities) AS
    _coin_decimal(
        CASE WHEN present THEN weight * CASE WHEN quantities THEN greatest(quantity, 0) ELSE 1 END ELSE 0 END
    );

-- What a basket takes from an item's n.
CREATE MACRO _coin_unobserved(present, weight) AS
    _coin_decimal(CASE WHEN present IS NULL THEN weight ELSE 0 END);

-- What one item's count loses to a basket where the other is unobserved.
CREATE MACRO _coin_lost(amount, other_unobserved) AS
    CASE WHEN other_unobserved > 0 THEN amount ELSE 0 END;

-- A row for each item of each basket (`block`), with its `amount` and what is `unobserved`.
CREATE MACRO _coin_summed_cells(lines, numbered_items, quantities, per) AS TABLE
    WITH merged AS (
        SELECT l.basket AS block, i.id, bool_or(l.present) AS present, _coin_sound_weight(l.weight) AS weight,
            sum(CASE WHEN l.present THEN l.quantity END) AS quantity
        FROM query_table(lines) AS l
        JOIN query_table(numbered_items) AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item = i.item
        GROUP BY l.basket, i.id
    )
    SELECT block, id, _coin_amount(present, weight, quantity, quantities) AS amount,
        _coin_unobserved(present, weight) AS unobserved
    FROM merged;
