-- The SQL for the presence column: the one named, else a column called present, else true. In the default,
-- `present` means the source's column if there is one, and the alias beside it if not.
CREATE MACRO _coin_presence_column(present, other_roles) AS
    CASE
        WHEN present IS NOT NULL THEN _coin_column(present)
        WHEN list_contains(list_transform(other_roles, lambda name: lower(name)), 'present') THEN 'true'
        ELSE 'true AS present, present'
    END;

-- The SQL for the quantity of a line. The usual name is the source's column if there is one, and 1 if not.
CREATE MACRO _coin_quantity_column(quantity) AS
    CASE
        WHEN quantity = 'quantity' THEN '1 AS quantity, quantity'
        ELSE coalesce(_coin_column(nullif(quantity, '')), '1')
    END;

-- `lines` without the baskets that max_basket_size or listwise deletion leaves out.
CREATE MACRO _coin_screened_lines(lines, per, missing, max_basket_size) AS TABLE
    WITH basket_items AS (
        SELECT grp, basket, item, bool_or(present) AS present
        FROM query_table(lines)
        GROUP BY grp, basket, item
    ),
    kept_baskets AS (
        SELECT grp, basket
        FROM basket_items
        GROUP BY grp, basket
        HAVING (max_basket_size IS NULL OR count(CASE WHEN present THEN item END) <= max_basket_size)
            AND (missing <> 'listwise' OR count(CASE WHEN present IS NULL THEN item END) = 0)
    )
    SELECT l.*
    FROM query_table(lines) AS l
    JOIN kept_baskets AS k ON _coin_same_group(per, l.grp, k.grp) AND l.basket = k.basket;

-- The lines that an analysis counts, with a column of a fixed name for each role: grp, basket, item, weight, quantity,
-- class, stratum, customer, money and present. `grp` tells the analyses of `per` apart, and is true without it. A NULL
-- `present` is left only under pairwise deletion.
--
-- Input:
--   basket COLUMN: The column that names the basket: an order, a site, a respondent. Repeat it for several.
--   item COLUMN: The column that names the item.
--   weight COLUMN: Basket weights; counts become sums.
--   present COLUMN: True or above 0 is present, else absent; blank is not observed.
--   quantity COLUMN: How many of the item a line holds. Without such a column, each line is one.
--   amount COLUMN: Each line's amount of money; adds what an item or a pair is worth.
--   missing RULE: For items not observed: pairwise, listwise or absent.
-- Selection:
--   across COLUMN: Pair only items that differ in this column, such as a department; for a survey, field.
--   max_basket_size N: Leave out baskets with more items.
-- Statistics:
--   customer COLUMN: Allow for the habits of each value of this column: a household, a patient, an author.
CREATE MACRO _coin_lines(
    source, basket, item, per := NULL, weight := NULL, present := NULL, missing := 'pairwise', max_basket_size := NULL,
    quantity := NULL, across := NULL, within := NULL, customer := NULL, amount := NULL
) AS TABLE
    WITH all_lines AS (
        SELECT l.grp, l.line_basket AS basket, l.line_item AS item, l.line_weight::DOUBLE AS weight,
            l.line_quantity::DOUBLE AS quantity, l.line_class AS class, l.line_stratum AS stratum,
            l.line_customer AS customer, l.line_money AS money,
            CASE WHEN _coin_number(l.line_quantity) IS NOT NULL THEN _coin_is_present(l.presence, otherwise := error(
                'The present column holds ' || _coin_shown(l.presence) || '. It takes numbers, true, false, yes or no.'
            )) END AS present
        FROM _coin_select(source,
            _coin_label(_coin_basket_column(basket)) || ' AS line_basket, '
            || _coin_label(_coin_needed_column('item', item)) || ' AS line_item, '
            || _coin_label_column(per) || ' AS grp, '
            || coalesce(_coin_column(weight), '1') || ' AS line_weight, '
            || _coin_quantity_column(quantity) || ' AS line_quantity, '
            || _coin_label_column(across) || ' AS line_class, '
            || CASE WHEN within IS NULL THEN 'true' ELSE _coin_stratum_column(within) END || ' AS line_stratum, '
            || _coin_label_column(customer) || ' AS line_customer, '
            || coalesce(_coin_column(amount), 'true') || ' AS line_money, '
            || _coin_presence_column(present, flatten([
                _coin_texts(basket), _coin_texts(within),
                [item::VARCHAR, per::VARCHAR, weight::VARCHAR, customer::VARCHAR, amount::VARCHAR]
            ])) || ' AS presence'
        ) AS l
        WHERE l.line_basket IS NOT NULL
    ),
    screened_lines AS (
        FROM _coin_screened_lines('all_lines', per := per, missing := missing, max_basket_size := max_basket_size)
    )
    SELECT l.* REPLACE (CASE WHEN missing = 'pairwise' THEN l.present ELSE coalesce(l.present, false) END AS present)
    FROM query_table(
        _coin_require_choice('missing', missing, ['pairwise', 'listwise', 'absent'])
        || _coin_require_at_least('max_basket_size', coalesce(max_basket_size, 1), 1)
        || CASE WHEN max_basket_size IS NULL AND missing <> 'listwise' THEN 'all_lines' ELSE 'screened_lines' END
    ) AS l;
