-- The SQL for a line's stratum, which a list of columns may name together. NULL is a value like any other.
--
-- Statistics:
--   within COLUMN: Work out chance in each value of this column, such as a store, and add it up. May be repeated.
CREATE MACRO _coin_stratum_column(within) AS
    CASE
        WHEN len(_coin_texts(within)) > 1 THEN _coin_label('(' || list_aggregate(
            list_transform(_coin_texts(within), lambda name:
                'coalesce(''"'' || replace(' || _coin_column(name) || '::VARCHAR, ''"'', ''""'') || ''"'', ''NULL'')'
            ),
            'string_agg', ' || '
        ) || ')')
        ELSE _coin_label(_coin_needed_column('within', _coin_texts(within)[1]))
    END;

-- The one value that a basket's lines have in the column of a `role`, or an error.
CREATE MACRO _coin_of_basket(role, basket, value) AS
    CASE WHEN 1 = CASE
        WHEN min(value) < max(value) OR count(value) NOT IN (0, count(*)) THEN error(
            'Basket ' || _coin_shown(basket) || ' has lines that differ in the column of ' || role || ', or of which '
            || 'only some are blank. Name a column that describes whole baskets. If two baskets share this name, add '
            || 'that column to basket.'
        )
        ELSE 1
    END THEN min(value) END;

-- A row a basket, with a number for its `stratum` that no other group uses.
CREATE MACRO _coin_basket_strata(lines, per) AS TABLE
    WITH stratum_names AS MATERIALIZED (
        SELECT grp, basket, _coin_of_basket('within', basket, stratum) AS name
        FROM query_table(lines)
        GROUP BY grp, basket
    )
    SELECT b.grp, b.basket, c.code AS stratum
    FROM stratum_names AS b
    JOIN _coin_codes('stratum_names') AS c ON _coin_same_group(per, b.grp, c.grp)
        AND b.name IS NOT DISTINCT FROM c.name;

-- The lines with each stratum as an analysis of its own, as `per` would make it. Their group becomes `whole`.
CREATE MACRO _coin_lines_by_stratum(lines, per) AS TABLE
    SELECT s.stratum AS grp, l.grp AS whole, l.basket, l.item, l.weight, l.quantity, l.class, l.present
    FROM query_table(lines) AS l
    JOIN _coin_basket_strata(lines, per) AS s ON _coin_same_group(per, l.grp, s.grp) AND l.basket = s.basket;

-- The 2x2 tables of each stratum, as `grp`, for the items that `wanted` names.
CREATE MACRO _coin_tables_by_stratum(by_stratum, wanted, model, min_count) AS TABLE
    WITH wanted_items AS (
        SELECT item_a AS item FROM query_table(wanted) UNION SELECT item_b FROM query_table(wanted)
    ),
    wanted_lines AS MATERIALIZED (
        SELECT l.* REPLACE (i.item AS item) FROM query_table(by_stratum) AS l
        LEFT JOIN wanted_items AS i ON l.item = i.item
    ),
    wholes AS (SELECT grp, whole FROM query_table(by_stratum) GROUP BY grp, whole)
    SELECT w.whole, t.grp, t.item_a, t.item_b, t.n_ab::DOUBLE AS n_ab, t.n_a::DOUBLE AS n_a, t.n_b::DOUBLE AS n_b,
        t.n::DOUBLE AS n
    FROM _coin_count_pairs(
        'wanted_lines', 'stratum', _coin_selection(weight := CASE WHEN (model).weighted THEN 'weight' END), min_count,
        counter := '_coin_kernel_joint_counts'
    ) AS t
    JOIN wholes AS w ON t.grp = w.grp;

-- `problems` with the numbers that `ids` gives their items, as id_a and id_b.
CREATE MACRO _coin_keyed(problems, ids) AS TABLE
    SELECT p.*, a.code AS id_a, b.code AS id_b
    FROM query_table(problems) AS p
    LEFT JOIN query_table(ids) AS a ON p.grp IS NOT DISTINCT FROM a.grp AND p.item_a = a.name
    LEFT JOIN query_table(ids) AS b ON p.grp IS NOT DISTINCT FROM b.grp AND p.item_b = b.name;
