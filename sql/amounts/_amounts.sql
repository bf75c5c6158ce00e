-- Adds `amount` to the `counted` items: the sum over all their lines, so that a return subtracts.
CREATE MACRO _coin_with_item_amounts(counted, lines, per, weighted) AS TABLE
    WITH item_sums AS (
        SELECT grp, item, _coin_from_units(sum(money)) AS money
        FROM _coin_priced_lines(lines, weighted) GROUP BY grp, item
    )
    SELECT c.*, s.money AS amount
    FROM query_table(counted) AS c JOIN item_sums AS s ON _coin_same_group(per, c.grp, s.grp) AND c.item = s.item;

-- Adds to `pairs` the sums, over the baskets that hold both items, of their own money and of the baskets' totals. Only
-- items that are in some pair join, and only with one that is in `focus`.
CREATE MACRO _coin_joined_amounts(pairs, lines, per, weighted, focus, min_count) AS TABLE
    WITH to_price AS MATERIALIZED (FROM query_table(pairs)),
    priced AS MATERIALIZED (FROM _coin_priced_lines(lines, weighted)),
    paired_items AS (SELECT grp, item_a AS item FROM to_price UNION SELECT grp, item_b FROM to_price),
    named AS (SELECT grp, item, _coin_in_focus(focus, item) AS in_focus FROM paired_items),
    ids AS MATERIALIZED (
        SELECT *, (row_number() OVER (ORDER BY grp ASC NULLS LAST, in_focus DESC, item ASC))::INTEGER AS id FROM named
    ),
    tills AS (SELECT grp, basket, sum(money) AS total FROM priced GROUP BY grp, basket),
    sold AS (
        SELECT l.grp, l.basket, i.id, i.in_focus, sum(l.money) AS money
        FROM priced AS l JOIN ids AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item = i.item
        GROUP BY l.grp, l.basket, i.id, i.in_focus
        HAVING bool_or(l.present)
    ),
    leading_items AS (
        SELECT s.grp, s.basket, s.id, s.money, t.total
        FROM sold AS s JOIN tills AS t ON _coin_same_group(per, s.grp, t.grp) AND s.basket = t.basket
        WHERE s.in_focus
    ),
    keyed AS (
        SELECT p.*, least(a.id, b.id) AS id_a, greatest(a.id, b.id) AS id_b
        FROM to_price AS p
        JOIN ids AS a ON _coin_same_group(per, p.grp, a.grp) AND p.item_a = a.item
        JOIN ids AS b ON _coin_same_group(per, p.grp, b.grp) AND p.item_b = b.item
    ),
    meetings AS (
        SELECT a.id AS id_a, b.id AS id_b, a.money + b.money AS own, a.total
        FROM leading_items AS a
        JOIN sold AS b ON _coin_same_group(per, a.grp, b.grp) AND a.basket = b.basket AND a.id < b.id
    ),
    -- Most pairs are rare, and are left out before they take room.
    asked_meetings AS (
        SELECT m.* FROM meetings AS m SEMI JOIN keyed AS k ON m.id_a = k.id_a AND m.id_b = k.id_b
    ),
    sums AS (
        SELECT id_a, id_b, sum(own) AS own, sum(total) AS whole
        FROM query_table(CASE WHEN min_count > 1 THEN 'asked_meetings' ELSE 'meetings' END)
        GROUP BY id_a, id_b
    )
    SELECT k.* EXCLUDE (id_a, id_b), coalesce(_coin_from_units(s.own), 0) AS amount_pair,
        coalesce(_coin_from_units(s.whole), 0) AS amount_baskets
    FROM keyed AS k LEFT JOIN sums AS s ON k.id_a = s.id_a AND k.id_b = s.id_b;

-- The same by a kernel, which sums floats. So it runs only if that is as exact as the column's own type, and if the
-- lines fit in memory.
CREATE MACRO _coin_kernel_amounts(pairs, lines, per, weighted, focus, min_count) AS TABLE
    WITH floats AS MATERIALIZED (
        SELECT *,
            CASE WHEN typeof(money) IN ('DOUBLE', 'FLOAT') THEN money::DOUBLE
                ELSE round(money::DOUBLE * 1e6) END AS units
        FROM _coin_priced_lines(lines, weighted)
    ),
    room AS MATERIALIZED (
        SELECT sum(money) AS any_sum, count(*) < 4e8 AND 100 * count(*) < _coin_memory_limit() / 2 AND (
            typeof(sum(money)) = 'DOUBLE' OR (bool_and(money = round(money, 6)) AND sum(abs(units)) < 1e15)
        ) AS is_enough
        FROM floats
    ),
    sold_ids AS MATERIALIZED (FROM _coin_item_codes('floats') WHERE (SELECT is_enough FROM room)),
    planned AS MATERIALIZED (
        SELECT _coin_udf_plan_amounts(
            list(b.code), list(i.code), list(l.units), list(coalesce(l.present, false)::INTEGER),
            (SELECT count(*) FROM query_table(pairs))
        ) AS ticket
        FROM floats AS l
        JOIN sold_ids AS i ON _coin_same_group(per, l.grp, i.grp) AND l.item IS NOT DISTINCT FROM i.name
        JOIN _coin_basket_codes('floats', per) AS b ON _coin_same_group(per, l.grp, b.grp) AND l.basket = b.name
    ),
    few_pairs AS (FROM query_table(pairs) WHERE (SELECT is_enough FROM room)),
    summed AS MATERIALIZED (
        SELECT p.*, _coin_udf_amounts((SELECT ticket FROM planned), a.code, b.code) AS sums
        FROM few_pairs AS p
        JOIN sold_ids AS a ON _coin_same_group(per, p.grp, a.grp) AND p.item_a = a.name
        JOIN sold_ids AS b ON _coin_same_group(per, p.grp, b.grp) AND p.item_b = b.name
    ),
    other_pairs AS (FROM query_table(pairs) WHERE NOT (SELECT is_enough FROM room)),
    other_lines AS (FROM query_table(lines) WHERE NOT (SELECT is_enough FROM room))
    SELECT * EXCLUDE (sums), cast_to_type((sums).own / 1e6, (SELECT any_sum FROM room)) AS amount_pair,
        cast_to_type((sums).whole / 1e6, (SELECT any_sum FROM room)) AS amount_baskets
    FROM summed
    UNION ALL
    FROM _coin_joined_amounts('other_pairs', 'other_lines', per, weighted, focus, min_count);

-- The part of a pair's amount that lies beyond chance. NULL if its items never meet.
CREATE MACRO _coin_amount_excess(amount_pair, n_ab, expected) AS
    amount_pair::DOUBLE * (1 - expected / nullif(n_ab::DOUBLE, 0));

-- The columns that `amount` adds to a row of a pair, each after a comma.
CREATE MACRO _coin_amount_columns(amount, expected := 'expected') AS
    CASE WHEN amount IS NULL THEN '' ELSE
        ', amount_pair, _coin_amount_excess(amount_pair, n_ab, ' || expected || ') AS amount_excess, amount_baskets'
    END;
