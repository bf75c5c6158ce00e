-- A row for each item that a basket holds, for `what` needs all of them observed.
CREATE MACRO _coin_held(lines, what) AS TABLE
    SELECT grp, basket, item
    FROM query_table(lines)
    WHERE item IS NOT NULL
    GROUP BY grp, basket, item
    HAVING CASE
        WHEN bool_or(present) IS NULL THEN error(
            what || ' needs the whole of each basket, and some items are not observed. '
            || 'Use missing := ''listwise'' or ''absent'', or test pairs against independence.'
        )
        ELSE bool_or(present)
    END;

-- As _coin_held, but quicker: a repeated line stays.
CREATE MACRO _coin_present_lines(lines, what) AS TABLE
    WITH unsaid AS (FROM query_table(lines) WHERE present IS NULL),
    in_doubt AS (
        SELECT l.* FROM query_table(lines) AS l
        SEMI JOIN unsaid AS u ON l.grp IS NOT DISTINCT FROM u.grp AND l.basket = u.basket AND l.item = u.item
    )
    SELECT grp, basket, item FROM query_table(lines) WHERE present AND item IS NOT NULL
    UNION ALL
    FROM _coin_held('in_doubt', what := what);

-- A row for each value of `name` in each group, with its `code`: from 0, in their order, group after group.
CREATE MACRO _coin_codes(named) AS TABLE
    SELECT grp, name, (row_number() OVER (ORDER BY grp ASC NULLS LAST, name ASC NULLS LAST) - 1)::INTEGER AS code
    FROM query_table(named)
    GROUP BY grp, name;

-- The codes of the items that `item_rows` has.
CREATE MACRO _coin_item_codes(item_rows) AS TABLE
    WITH item_names AS (SELECT grp, item AS name FROM query_table(item_rows))
    FROM _coin_codes('item_names');

-- As _coin_codes for the baskets of `lines`, in any order within a group.
CREATE MACRO _coin_basket_codes(lines, per) AS TABLE
    SELECT grp, basket AS name,
        (row_number() OVER (ORDER BY CASE WHEN per IS NOT NULL THEN grp END ASC NULLS LAST) - 1)::INTEGER AS code
    FROM query_table(lines)
    GROUP BY grp, basket;

-- One row: the cells of `held` as the blob that kernels take. Items without a code are left out.
CREATE MACRO _coin_packed(held, basket_codes, item_codes, per) AS TABLE
    WITH cells AS (
        SELECT list(b.code) AS baskets, list(i.code) AS items
        FROM query_table(held) AS h
        JOIN query_table(item_codes) AS i ON _coin_same_group(per, h.grp, i.grp) AND h.item = i.name
        JOIN query_table(basket_codes) AS b ON _coin_same_group(per, h.grp, b.grp) AND h.basket = b.name
    ),
    group_items AS (SELECT grp, count(*)::INTEGER AS items FROM query_table(item_codes) GROUP BY grp),
    group_baskets AS (
        SELECT grp, count(*)::INTEGER AS baskets, min(code) AS first FROM query_table(basket_codes) GROUP BY grp
    ),
    sizes AS (
        SELECT _coin_list_by(b.baskets, b.first) AS baskets, _coin_list_by(coalesce(i.items, 0), b.first) AS items
        FROM group_baskets AS b LEFT JOIN group_items AS i ON b.grp IS NOT DISTINCT FROM i.grp
    )
    SELECT _coin_udf_pack(c.baskets, c.items, s.baskets, s.items) AS blob FROM cells AS c, sizes AS s;
